#include "output/render/shell_word.hpp"

#include <algorithm>

#include "input/text/words.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {

std::string shell_word(std::string_view path) {
  const std::string word = (path.starts_with('-') ? "./" : "") + std::string(path);
  const bool plain =
      std::ranges::all_of(word, [](char c) { return is_alphanumeric(c) || contains("_-+./", c); });
  return plain ? word : "'" + replaced(printable(as_utf8(word)), "'", "'\\''") + "'";
}

}  // namespace pmsm_synth
