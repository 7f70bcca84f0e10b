#include "input/logs/log_cells.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "input/tables/csv_records.hpp"
#include "input/text/words.hpp"
#include "input/units/measure.hpp"
#include "input/units/number.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

constexpr std::size_t longest_number = 64;

std::string_view without_blanks(std::string_view text) {
  const auto is_blank = [](char c) { return static_cast<unsigned char>(c) <= ' '; };
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

std::optional<double> plain_number(std::string_view text, bool decimal_comma) {
  if (text.starts_with('+')) text.remove_prefix(1);
  // NOLINTNEXTLINE(*-member-init): it is filled as far as it is read
  std::array<char, longest_number> copy;
  if (decimal_comma) {
    if (contains(text, '.')) return std::nullopt;
    std::ranges::replace_copy(text, copy.begin(), ',', '.');
    text = {copy.data(), text.size()};
  }
  double value = 0;
  const auto [end, fault] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (fault != std::errc{} || end != text.data() + text.size()) return std::nullopt;
  // Oscilloscopes write 9.9E37 for a sample that they do not have.
  return std::abs(value) < 1e30 ? value : NAN;
}

/// "14:03:27.125", with or without a date before it.
std::optional<double> time_of_day(std::string_view text) {
  if (text.ends_with('Z')) text.remove_suffix(1);
  const std::vector<std::string_view> parts =
      parts_of(text.substr(text.find_last_of("T ") + 1), ":");
  if (parts.size() < 2 || parts.size() > 3) return std::nullopt;
  double total = 0;
  for (const std::string_view part : parts) {
    const std::optional<double> value = plain_number(part, contains(part, ','));
    if (!value) return std::nullopt;
    total = 60 * total + *value;
  }
  return total;
}

/// With thousands set off, or signs from a word processor.
std::optional<double> typeset_number(std::string_view cell, bool decimal_comma) {
  std::string text = plain_typography(as_utf8(cell));
  const char thousands = decimal_comma ? '.' : ',';
  // A decimal mark after the last group leaves one reading.
  if (text.size() > 4 && text[text.size() - 4] == thousands &&
      !contains(text, decimal_comma ? ',' : '.') && !text.starts_with('0') &&
      !text.starts_with("-0")) {
    text += decimal_comma ? ",0" : ".0";
  }
  const std::optional<TypedNumber> number = if_valid(split_number, text);
  if (!number || !number->rest.empty()) return std::nullopt;
  return if_valid([&] { return number->value(0); });
}

}  // namespace

std::string_view LogSplitter::without_terminal_marks(std::string_view line) {
  if (contains(line, '\x1B')) {
    line_.clear();
    bool in_sequence = false;
    for (const char c : line) {
      if (!in_sequence && c != '\x1B') line_ += c;
      in_sequence = c == '\x1B' || (in_sequence && !is_letter(c));
    }
    line = line_;
  }
  // "[14:03:27.125] " and "14:03:27.125 -> "
  const std::size_t colon = line.substr(0, 24).find(':');
  if (colon != std::string_view::npos && colon > 0 && is_digit(line[colon - 1])) {
    const std::string_view end = line.starts_with('[') ? "]" : " -> ";
    const std::size_t at = line.substr(0, 40).find(end);
    if (at != std::string_view::npos) line.remove_prefix(at + end.size());
  }
  return line;
}

const std::vector<std::string_view>& LogSplitter::cells(std::string_view line) {
  cells_.clear();
  line = without_terminal_marks(line);
  if (contains(line, '"')) {
    quoted_ = take_record(line, delimiter_).cells;
    if (delimiter_ == ' ') std::erase(quoted_, "");
    cells_.assign(quoted_.begin(), quoted_.end());
    return cells_;
  }
  while (!line.empty()) {
    const std::size_t end = delimiter_ == ' ' ? line.find_first_of(" \t") : line.find(delimiter_);
    const std::string_view cell = without_blanks(line.substr(0, end));
    if (delimiter_ != ' ' || !cell.empty()) cells_.push_back(cell);
    line.remove_prefix(end == std::string_view::npos ? line.size() : end + 1);
  }
  while (!cells_.empty() && cells_.back().empty()) cells_.pop_back();
  return cells_;
}

std::optional<double> log_number(std::string_view cell, bool decimal_comma) {
  if (cell.empty()) return NAN;
  if (cell.size() > longest_number) return std::nullopt;
  if (const std::optional<double> value = plain_number(cell, decimal_comma)) return value;
  constexpr char full_width_start = '\xEF';  // the first byte of such a digit in UTF-8
  if (std::ranges::none_of(cell, is_digit) && !contains(cell, full_width_start)) {
    const std::string word = lowered(trimmed(cell));
    const bool is_gap = word.empty() || is_among(word, "- -- – — n/a #n/a na null none ovf");
    return is_gap ? std::optional<double>(NAN) : std::nullopt;
  }
  return contains(cell, ':') ? time_of_day(cell) : typeset_number(cell, decimal_comma);
}

}  // namespace pmsm_synth
