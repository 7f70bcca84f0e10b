#include "pmsm_synth/input/text.hpp"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

#include "input/text/words.hpp"

namespace pmsm_synth {
namespace {

using namespace std::string_view_literals;

constexpr std::array spaces{" "sv,      "\t"sv,     "\n"sv,     "\r"sv,     "\u00A0"sv, "\u2007"sv,
                            "\u2009"sv, "\u200B"sv, "\u202F"sv, "\u3000"sv, "\uFEFF"sv};

bool is_continuation(char c) { return (static_cast<unsigned char>(c) & 0xC0U) == 0x80; }

/// The length of the UTF-8 character that `bytes` start with; 0 if it is not a valid one.
std::size_t utf8_length(std::string_view bytes) {
  const auto lead = static_cast<unsigned char>(bytes.front());
  if (lead < 0x80) return 1;
  const auto length = static_cast<std::size_t>(std::countl_one(lead));
  if (lead < 0xC2 || lead > 0xF4 || bytes.size() < length ||
      !std::ranges::all_of(bytes.substr(1, length - 1), is_continuation)) {
    return 0;
  }
  // Overlong forms, surrogates, and what lies past U+10FFFF.
  const auto next = static_cast<unsigned char>(bytes[1]);
  const bool forbidden = (lead == 0xE0 && next < 0xA0) || (lead == 0xF0 && next < 0x90) ||
                         (lead == 0xED && next >= 0xA0) || (lead == 0xF4 && next >= 0x90);
  return forbidden ? 0 : length;
}

bool is_mostly_utf8(std::string_view bytes) {
  std::size_t valid = 0;
  std::size_t stray = 0;
  while (!bytes.empty()) {
    const std::size_t length = utf8_length(bytes);
    if (length > 1) valid += length;
    if (length == 0) ++stray;
    bytes.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return stray == 0 || valid > 2 * stray;
}

/// Kana and the common kanji are pairs that start with a byte from 0x81 to 0x9F. In Windows-1252,
/// those are quotes and dashes, a few letters that come singly, or unused.
bool has_japanese_pairs(std::string_view bytes) {
  const auto is_plain = [&](char c) {
    return static_cast<unsigned char>(c) < 0x80 ||
           contains("\x84\x85\x91\x92\x93\x94\x95\x96\x97", c);
  };
  bool after_pair = false;
  for (std::size_t k = 0; k + 1 < bytes.size(); ++k) {
    const auto byte = static_cast<unsigned char>(bytes[k]);
    const bool leads = byte >= 0x81 && byte <= 0x9F;
    if (contains("\x81\x83\x8D\x8F\x90\x9D", bytes[k]) ||
        (leads && after_pair && !std::ranges::all_of(bytes.substr(k - 2, 4), is_plain))) {
      return true;
    }
    after_pair = leads;
    if (leads || byte >= 0xE0) ++k;
  }
  return false;
}

std::string_view windows_1252(char byte) {
  static const std::array<std::string, 256> table = [] {
    std::array<std::string, 256> characters;
    for (std::size_t k = 0x80; k < characters.size(); ++k) {
      characters[k] =
          decode_as(std::string(1, static_cast<char>(k)), "WINDOWS-1252").value_or("\uFFFD");
    }
    return characters;
  }();
  return table[static_cast<unsigned char>(byte)];
}

std::string recased(std::string_view text, char from, char to) {
  std::string result(text);
  for (char& c : result) {
    if (c >= from && c < from + 26) c = static_cast<char>(c - from + to);
  }
  return result;
}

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

const char* wide_encoding(std::string_view bytes) {
  if (bytes.size() < 4) return nullptr;
  if (bytes.starts_with("\0\0"sv)) return "UTF-32BE";
  if (bytes.substr(2).starts_with("\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == 0) return "UTF-16BE";
  if (bytes.starts_with("\xFF\xFE") || bytes[1] == 0) return "UTF-16LE";
  return nullptr;
}

bool is_workbook(std::string_view bytes) {
  return bytes.starts_with("PK\x03\x04") || bytes.starts_with("\xD0\xCF\x11\xE0");
}

std::optional<std::string> decode_as(std::string_view bytes, const char* from) {
  iconv_t converter = iconv_open("UTF-8", from);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string input(bytes);
  std::string output(4 * input.size(), '\0');
  char* in = input.data();
  char* out = output.data();
  std::size_t in_left = input.size();
  std::size_t out_left = output.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left > 0) return std::nullopt;
  output.resize(output.size() - out_left);
  return output;
}

bool is_shift_jis(std::string_view bytes) {
  return wide_encoding(bytes) == nullptr && !is_mostly_utf8(bytes) && has_japanese_pairs(bytes) &&
         decode_as(bytes, "CP932");
}

std::optional<std::string> decode_text(std::string_view bytes) {
  // A byte-order mark comes out as U+FEFF, which counts as a space.
  if (const char* encoding = wide_encoding(bytes)) return decode_as(bytes, encoding);
  if (bytes.starts_with("\uFEFF")) bytes.remove_prefix(3);
  return is_shift_jis(bytes) ? decode_as(bytes, "CP932") : as_utf8(bytes);
}

std::string as_utf8(std::string_view bytes) {
  std::string text;
  while (!bytes.empty()) {
    const std::size_t length = utf8_length(bytes);
    text += length > 0 ? bytes.substr(0, length) : windows_1252(bytes.front());
    bytes.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return text;
}

bool has_other_code_page(std::string_view bytes) {
  if (wide_encoding(bytes) != nullptr || as_utf8(bytes) == bytes || is_shift_jis(bytes))
    return false;
  // Western words rarely have four bytes beyond ASCII in a row; those of other scripts do.
  const auto is_high = [](char c, int /*unused*/) { return static_cast<unsigned char>(c) >= 0x80; };
  return std::search_n(bytes.begin(), bytes.end(), 4, 0, is_high) != bytes.end();
}

std::size_t leading_space(std::string_view text) {
  const auto* space = std::ranges::find_if(spaces, [&](auto s) { return text.starts_with(s); });
  return space == spaces.end() ? 0 : space->size();
}

std::string trimmed(std::string_view text) {
  while (const std::size_t length = leading_space(text)) text.remove_prefix(length);
  for (;;) {
    const auto* space = std::ranges::find_if(spaces, [&](auto s) { return text.ends_with(s); });
    if (space == spaces.end()) return std::string(text);
    text.remove_suffix(space->size());
  }
}

std::string lowered(std::string_view text) { return recased(text, 'A', 'a'); }

std::string uppered(std::string_view text) { return recased(text, 'a', 'A'); }

std::size_t character_count(std::string_view text) {
  return text.size() - static_cast<std::size_t>(std::ranges::count_if(text, is_continuation));
}

std::string replaced(std::string text, std::string_view from, std::string_view to) {
  std::size_t at = text.find(from);
  if (at == std::string::npos) return text;
  std::string result;
  std::size_t done = 0;
  for (; at != std::string::npos; at = text.find(from, done)) {
    result.append(text, done, at - done).append(to);
    done = at + from.size();
  }
  return result.append(text, done);
}

std::vector<std::string_view> words_of(std::string_view list) { return parts_of(list, " "); }

std::string printable(std::string_view text) {
  std::string result;
  for (std::size_t k = 0; k < text.size(); ++k) {
    const auto byte = static_cast<unsigned char>(text[k]);
    const auto next = static_cast<unsigned char>(k + 1 < text.size() ? text[k + 1] : 0);
    if (byte == '\n') {
      result += "\\n";
    } else if (byte < 0x20 || byte == 0x7F) {
      result += fmt::format("\\x{:02x}", byte);
    } else if (byte == 0xC2 && next >= 0x80 && next < 0xA0) {
      result += fmt::format("\\x{:02x}", next);
      ++k;
    } else {
      result += text[k];
    }
  }
  return result;
}

std::string quoted_excerpt(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 60);
  while (length > 0 && length < text.size() && is_continuation(text[length])) --length;
  return fmt::format("\"{}{}\"", printable(text.substr(0, length)),
                     length < text.size() ? "…" : "");
}

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<std::size_t> above = row;
  std::vector<std::size_t> two_above = row;
  for (std::size_t i = 1; i <= a.size(); ++i) {
    two_above.swap(above);
    above.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] =
          std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        row[j] = std::min(row[j], two_above[j - 2] + 1);
    }
  }
  return row.back();
}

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
