#include "cli/tables.hpp"

#include "input/drives/readers/drive_files.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth::cli {

bool may_be_table(const fs::path& path) { return lowered(path.extension().native()) != ".json"; }

bool is_table(const fs::path& path, const Source& content, const std::vector<ColumnRule>& rules) {
  const std::string ending = lowered(path.extension().native());
  return may_be_table(path) && !is_drive_file(content) &&
         is_csv_table(content, ending == ".csv" || ending == ".tsv", rules);
}

std::string stem_from_name(std::string_view name) {
  constexpr std::size_t longest = 100;
  std::string stem;
  bool gap = false;
  while (!name.empty() && stem.size() < longest) {
    // One character of UTF-8.
    std::size_t length = 1;
    while (length < name.size() && character_count(name.substr(length, 1)) == 0) ++length;
    const std::string_view character = name.substr(0, length);
    const char c = name.front();
    const bool joins = (c == '.' || c == '-' || c == '_') && !stem.empty() && !gap &&
                       !(c == '.' && stem.ends_with('.'));
    const bool foreign =
        length > 1 && leading_space(name) == 0 && printable(character) == character;
    if (is_alphanumeric(c) || foreign || joins) {
      if (gap && !stem.ends_with('-')) stem += '-';
      stem += character;
      gap = false;
    } else {
      gap = !stem.empty();
    }
    name.remove_prefix(length);
  }
  stem.erase(stem.find_last_not_of(".-_") + 1);
  return stem.empty() ? "motor" : stem;
}

}  // namespace pmsm_synth::cli
