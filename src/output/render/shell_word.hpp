#pragma once

#include <string>
#include <string_view>

namespace pmsm_synth {

/// `path` as one word for a POSIX shell, which no program takes for an option.
std::string shell_word(std::string_view path);

}  // namespace pmsm_synth
