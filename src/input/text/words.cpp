#include "input/text/words.hpp"

#include <algorithm>
#include <array>

#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

// clang-format off
constexpr std::array<std::pair<std::string_view, std::string_view>, 25> look_alikes{{
    {"\u2010", "-"}, {"\u2011", "-"}, {"\u2013", "-"}, {"\u2014", "-"}, {"\u2212", "-"},
    {"…", "..."}, {"\u301C", "~"}, {"\u223C", "~"}, {"\u2215", "/"}, {"\u2044", "/"},
    {"\u00BA", "°"}, {"\u02DA", "°"}, {"\u2103", "°C"}, {"\u2109", "°F"},
    {"\u2022", "·"}, {"\u2219", "·"}, {"\u30FB", "·"}, {"\uFF65", "·"},
    {"\u338F", "kg"}, {"\u339D", "cm"}, {"\u339C", "mm"}, {"\u33A1", "m^2"}, {"\u33A0", "cm^2"},
    {"+/-", "±"}, {"+-", "±"},
}};
constexpr std::array<std::string_view, 12> superscripts{
    "⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹", "⁻", "⁺"};
// clang-format on

/// The ASCII character of the full-width form, U+FF01 to U+FF5E, that `text` starts with; else 0.
char narrowed(std::string_view text) {
  if (text.size() < 3 || text[0] != '\xEF') return 0;
  const int offset = (static_cast<unsigned char>(text[1]) - 0xBC) * 64 +
                     (static_cast<unsigned char>(text[2]) - 0x80);
  return offset >= 1 && offset <= 0x5E ? static_cast<char>(' ' + offset) : '\0';
}

}  // namespace

std::string plain_typography(std::string_view text) {
  std::string plain;
  bool raised = false;
  while (!text.empty()) {
    const auto* superscript =
        std::ranges::find_if(superscripts, [&](auto sign) { return text.starts_with(sign); });
    std::size_t length = leading_space(text);
    if (length > 0) {
      plain += ' ';
    } else if (superscript != superscripts.end()) {
      if (!raised) plain += '^';
      plain += "0123456789-+"[superscript - superscripts.begin()];
      length = superscript->size();
    } else {
      const char narrow = narrowed(text);
      plain += narrow != 0 ? narrow : text.front();
      length = narrow != 0 ? 3 : 1;
    }
    raised = superscript != superscripts.end();
    text.remove_prefix(length);
  }
  for (const auto& [from, to] : look_alikes) plain = replaced(std::move(plain), from, to);
  return trimmed(plain);
}

bool is_among(std::string_view word, std::string_view list) {
  return std::ranges::count(words_of(list), word) > 0;
}

std::vector<std::string_view> parts_of(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> parts;
  while (!text.empty()) {
    parts.push_back(text.substr(0, text.find_first_of(separators)));
    text.remove_prefix(std::min(parts.back().size() + 1, text.size()));
  }
  return parts;
}

}  // namespace pmsm_synth
