#include "input/tables/csv_headings.hpp"

#include <algorithm>

#include "input/text/words.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {

std::string unbracketed(std::string_view text) {
  const bool enclosed = (text.starts_with('[') && text.ends_with(']')) ||
                        (text.starts_with('(') && text.find(')') == text.size() - 1);
  return trimmed(enclosed ? text.substr(1, text.size() - 2) : text);
}

std::string single_spaced(std::string_view text) {
  std::string plain = plain_typography(text);
  const auto both_spaces = [](char a, char b) { return a == ' ' && b == ' '; };
  plain.erase(std::unique(plain.begin(), plain.end(), both_spaces), plain.end());
  return plain;
}

std::optional<HeadingParts> cut_at_brackets(std::string_view heading) {
  if (!heading.ends_with(']') && !heading.ends_with(')')) return std::nullopt;
  const char opening = heading.back() == ']' ? '[' : '(';
  int depth = 0;
  for (std::size_t k = heading.size(); k-- > 0;) {
    if (heading[k] == heading.back()) ++depth;
    if (heading[k] == opening && --depth == 0)
      return HeadingParts{trimmed(heading.substr(0, k)), std::string(heading.substr(k))};
  }
  return std::nullopt;
}

std::vector<HeadingParts> cuts_at_separators(std::string_view heading) {
  constexpr std::string_view separators = " /,_";
  std::vector<HeadingParts> cuts;
  for (std::size_t end = heading.find_first_of(separators); end != std::string_view::npos;) {
    const std::size_t start = heading.find_first_not_of(separators, end);
    if (start == std::string_view::npos) break;
    // The h of L_h is a subscript.
    const bool subscript = start + 1 == heading.size() && heading[start - 1] == '_' &&
                           heading[start] >= 'a' && heading[start] != 's';
    if (!subscript)
      cuts.push_back({std::string(heading.substr(0, end)), std::string(heading.substr(start))});
    end = heading.find_first_of(separators, start);
  }
  return cuts;
}

}  // namespace pmsm_synth
