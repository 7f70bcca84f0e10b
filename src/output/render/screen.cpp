#include "output/render/screen.hpp"

#include <algorithm>

#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {

constexpr std::size_t label_width = 13;

void Screen::command(std::string_view label, std::string_view words) {
  text += fmt::format("  {:<{}} {}\n", label, label_width - 3, words);
}

void Screen::line(std::string_view label, std::string_view words) {
  if (words.empty()) return;
  text += fmt::format("  {:<{}} ", label, label_width - 3);
  std::size_t column = label_width;
  while (!words.empty()) {
    std::size_t end = words.find(' ');
    // A number stays on one line with its unit.
    if (end > 0 && end < words.size() && is_digit(words[end - 1])) end = words.find(' ', end + 1);
    // So does a name with its value.
    if (end < words.size() && words.substr(end).starts_with(" = ")) end = words.find(' ', end + 3);
    const std::string_view word = words.substr(0, end);
    words.remove_prefix(std::min(word.size() + 1, words.size()));
    if (column > label_width) {
      const bool fits = column + 1 + character_count(word) <= width;
      text += fits ? " " : "\n" + std::string(label_width, ' ');
      column = fits ? column + 1 : label_width;
    }
    text += word;
    column += character_count(word);
  }
  text += '\n';
}

void Screen::lines(std::string_view label, const std::vector<std::string>& items) {
  for (const std::string& item : items) line(&item == items.data() ? label : "", item);
}

void Screen::warnings(const std::vector<std::string>& items) {
  for (const std::string& item : items) line("Warning", item);
}

}  // namespace pmsm_synth
