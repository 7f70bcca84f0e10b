#include "input/units/number.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <cmath>

#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/input/units.hpp"

namespace pmsm_synth {
namespace {

/// Whether `whole` is one to three digits, not starting with 0, and then groups of three, each
/// after the same separator.
bool is_grouped(std::string_view whole) {
  const std::size_t first = whole.find_first_not_of("0123456789");
  if (first == 0 || first > 3 || whole[0] == '0' || (whole.size() - first) % 4 != 0) return false;
  for (std::size_t k = first; k < whole.size(); ++k) {
    if ((k - first) % 4 == 0 ? whole[k] != whole[first] : !is_digit(whole[k])) return false;
  }
  return true;
}

/// Drops the thousands separators and writes the decimal mark as a point.
std::string plain_digits(std::string_view typed) {
  // The last point or comma is the decimal mark, unless the same character came before it.
  std::size_t mark = typed.find_last_of(".,");
  if (mark != std::string_view::npos && typed.find(typed[mark]) != mark)
    mark = std::string_view::npos;
  std::string whole(typed.substr(0, mark));
  const std::string_view fraction = mark == std::string_view::npos ? "" : typed.substr(mark + 1);

  const bool separated = !std::ranges::all_of(whole, is_digit);
  if ((separated && !is_grouped(whole)) || !std::ranges::all_of(fraction, is_digit)) {
    throw ValueError(
        "has separators in odd places; write the digits with one decimal point at most");
  }
  if (!separated && !fraction.empty() && typed[mark] == ',' && is_grouped(typed)) {
    throw ValueError(fmt::format(
        "is ambiguous, as its comma may mark thousands or decimals; write {0}{1} or {0}.{1}", whole,
        fraction));
  }
  std::erase_if(whole, [](char c) { return !is_digit(c); });
  return fmt::format("0{}.{}0", whole, fraction);
}

/// Takes a leading sign off `text`, and tells whether it was a minus.
bool take_sign(std::string_view& text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  return negative;
}

/// Takes an exponent such as "e-5" off `text`; 0 if there is none.
int take_exponent(std::string_view& text) {
  if (!text.starts_with('e') && !text.starts_with('E')) return 0;
  std::string_view rest = text.substr(1);
  const bool negative = take_sign(rest);
  if (rest.empty() || !is_digit(rest.front())) return 0;
  int exponent = 0;
  for (; !rest.empty() && is_digit(rest.front()); rest.remove_prefix(1))
    exponent = std::min(10 * exponent + (rest.front() - '0'), 100'000'000);
  text = rest;
  return negative ? -exponent : exponent;
}

}  // namespace

double without_noise(double value) {
  const std::string text = fmt::format("{:.11e}", value);
  double rounded = value;
  std::from_chars(text.data(), text.data() + text.size(), rounded);
  return std::abs(rounded - value) <= 2e-15 * std::abs(value) ? rounded : value;
}

double TypedNumber::value(int shift) const {
  const std::string text = fmt::format("{}e{}", digits, exponent + shift);
  double result = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), result).ec != std::errc{})
    throw ValueError("is out of range for any number; check its exponent");
  return result;
}

TypedNumber split_number(std::string_view text) {
  const std::string plain = replaced(trimmed(text), "\u2019", "'");
  std::string_view rest = plain;
  const bool negative = take_sign(rest);
  std::size_t length = 0;
  for (; length < rest.size(); ++length) {
    const char c = rest[length];
    const bool before_digit = length + 1 < rest.size() && is_digit(rest[length + 1]);
    const bool separates = (c == ' ' || c == '\'') && length > 0 && before_digit;
    // The 1 of "1/min" and the 10 of "10^-4 kg m2" belong to the unit.
    const std::string_view after = rest.substr(length + 1);
    if (separates && (after.starts_with("1/") || after.starts_with("10^"))) break;
    if (!is_digit(c) && c != '.' && c != ',' && !separates) break;
  }
  const std::string_view typed = rest.substr(0, length);
  if (std::ranges::none_of(typed, is_digit))
    throw ValueError("is not a finite number; write digits, then a unit if you like");
  rest.remove_prefix(length);
  const int exponent = take_exponent(rest);
  return {.digits = (negative ? "-" : "") + plain_digits(typed),
          .exponent = exponent,
          .rest = trimmed(rest)};
}

}  // namespace pmsm_synth
