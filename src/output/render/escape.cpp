#include "output/render/escape.hpp"

#include <fmt/core.h>

#include <array>

#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

bool is_one_of(char c, std::string_view set) { return set.find(c) != std::string_view::npos; }

}  // namespace

std::string markdown_text(std::string_view text) {
  const std::string line = printable(replaced(replaced(std::string(text), "\r\n", " "), "\n", " "));
  std::string result;
  for (std::size_t k = 0; k < line.size(); ++k) {
    const char c = line[k];
    // An underscore inside a word, as in f_s, starts no emphasis.
    const bool in_word = k > 0 && k + 1 < line.size() && is_alphanumeric(line[k - 1]) &&
                         is_alphanumeric(line[k + 1]);
    if (is_one_of(c, "<>&")) {
      result += xml_text({&c, 1});
      continue;
    }
    if (is_one_of(c, "\\`*[]|#~$") || (c == '_' && !in_word)) result += '\\';
    result += c;
  }
  return result;
}

std::string xml_text(std::string_view text) {
  // XML has no way to write most control characters, or U+FFFE and U+FFFF.
  std::string result = printable(replaced(replaced(std::string(text), "\r\n", " "), "\n", " "));
  static constexpr std::array<std::pair<std::string_view, std::string_view>, 6> entities{
      {{"&", "&amp;"},
       {"<", "&lt;"},
       {">", "&gt;"},
       {"\"", "&quot;"},
       {"\xEF\xBF\xBE", "\uFFFD"},
       {"\xEF\xBF\xBF", "\uFFFD"}}};
  for (const auto& [from, to] : entities) result = replaced(std::move(result), from, to);
  return result;
}

std::string c_string(std::string_view text) {
  std::string result = "\"";
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    const bool plain = byte >= 0x20 && byte <= 0x7E && !is_one_of(c, "\"\\?*");
    result += plain ? std::string{c} : fmt::format("\\{:03o}", byte);
  }
  return result + "\"";
}

std::string csv_field(std::string_view text) {
  const bool formula = !text.empty() && is_one_of(text.front(), "=+-@\t\r");
  std::string field = (formula ? "'" : "") + replaced(std::string(text), {"\0", 1}, "\\x00");
  if (field.find_first_of(",;\"\t\r\n") == std::string::npos) return field;
  return "\"" + replaced(field, "\"", "\"\"") + "\"";
}

std::string url_path(std::string_view path) {
  std::string result;
  for (const char c : path) {
    const bool plain = is_alphanumeric(c) || is_one_of(c, "-._/");
    result += plain ? std::string{c} : fmt::format("%{:02X}", static_cast<unsigned char>(c));
  }
  return result;
}

}  // namespace pmsm_synth
