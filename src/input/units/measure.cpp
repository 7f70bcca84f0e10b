#include "input/units/measure.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "input/text/words.hpp"
#include "input/units/number.hpp"
#include "input/units/unit_grammar.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

using D = Dimension;
constexpr std::size_t nowhere = std::string_view::npos;

/// `text` without any of `characters` at either end.
std::string_view stripped(std::string_view text, std::string_view characters = " ,()[]") {
  const std::size_t first = text.find_first_not_of(characters);
  if (first == nowhere) return {};
  return text.substr(first, text.find_last_not_of(characters) - first + 1);
}

/// `text` without the first of `words` that it starts with, in any letter case.
std::string_view after_any(std::string_view text, std::initializer_list<std::string_view> words) {
  for (const std::string_view word : words) {
    if (lowered(text.substr(0, word.size())) == word) return text.substr(word.size());
  }
  return text;
}

Measure measure_of(const TypedNumber& number, Dimension dimension) {
  const Scale scale = scale_of(number.rest, dimension);
  return {.value = number.value(scale.shift) * scale.factor,
          .has_unit = scale.has_unit,
          .marks = scale.marks};
}

/// Reads two numbers that belong together. A unit after the second also serves the first.
std::pair<Measure, Measure> read_pair(TypedNumber a, const TypedNumber& b, Dimension dimension) {
  if (a.rest.empty()) a.rest = b.rest;
  Measure first = measure_of(a, dimension);
  const Measure second = measure_of(b, dimension);
  if (first.has_unit != second.has_unit || first.has(mark::rms) != second.has(mark::rms) ||
      first.has(mark::electrical) != second.has(mark::electrical)) {
    throw ValueError("leaves open what one of its numbers is in; give both the same unit");
  }
  first.marks |= second.marks;
  return {first, second};
}

/// `nominal`, with `by` as its spread to both sides.
Measure plus_or_minus(TypedNumber nominal, const TypedNumber& by, Dimension dimension) {
  Measure measure;
  double share = 0;
  if (by.rest.starts_with('%') && dimension != D::ratio) {
    nominal.rest = trimmed(nominal.rest + " " + std::string(stripped(by.rest.substr(1))));
    measure = measure_of(nominal, dimension);
    share = by.value(-2);
  } else {
    const auto [middle, deviation] = read_pair(nominal, by, dimension);
    measure = middle;
    share = measure.value > 0 ? without_noise(deviation.value / measure.value) : -1;
  }
  if (share < 0) throw ValueError("has a sign too many or no size; write it like \"5 ±10 %\"");
  measure.spread = Spread{0 - share, share};
  return measure;
}

/// The place of a sign that starts a number, and is no part of "1e-3" or "min-1".
std::size_t sign_position(std::string_view text, char sign) {
  for (std::size_t k = 1; k + 1 < text.size(); ++k) {
    const char before = text[k - 1];
    const bool in_power = before == 'e' || before == 'E' || before == '^' || before == 'n';
    if (text[k] == sign && !in_power && is_digit(text[k + 1])) return k;
  }
  return nowhere;
}

/// "750 ±20 µH", "1.5 ±10 % Ω" or "0.72 Ω +10/-5 %".
std::optional<Measure> read_tolerance(std::string_view text, Dimension dimension) {
  constexpr std::string_view both = "±";
  if (const std::size_t at = text.find(both); at != nowhere && at > 0) {
    return plus_or_minus(split_number(stripped(text.substr(0, at))),
                         split_number(stripped(text.substr(at + both.size()))), dimension);
  }
  const std::size_t plus = sign_position(text, '+');
  const std::size_t minus = sign_position(text, '-');
  if (plus == nowhere || minus == nowhere) return std::nullopt;
  const std::size_t from = std::min(plus, minus);
  const std::size_t to = std::max(plus, minus);
  const TypedNumber nominal = split_number(stripped(text.substr(0, from)));
  TypedNumber first = split_number(stripped(text.substr(from + 1, to - from - 1), " /,.~to"));
  const TypedNumber second = split_number(stripped(text.substr(to + 1)));
  if (first.rest.empty() || second.rest.starts_with(first.rest)) first.rest = second.rest;
  Measure measure = plus_or_minus(nominal, plus > minus ? second : first, dimension);
  const Measure below = plus_or_minus(nominal, plus > minus ? first : second, dimension);
  if (measure.value != below.value) throw ValueError("mixes units; give all its numbers the same");
  measure.spread =
      Spread{below.spread.value_or(Spread{}).low, measure.spread.value_or(Spread{}).high};
  return measure;
}

Measure middle_of(const TypedNumber& from, const TypedNumber& to, Dimension dimension) {
  if (from.exponent == 0 && to.exponent != 0 && from.rest.empty())
    throw ValueError("leaves open whether its exponent is for both ends; give each its own");
  auto [measure, upper] = read_pair(from, to, dimension);
  const double low = measure.value;
  if (low > upper.value)
    throw ValueError("is no range, as it falls; put the lower end first, or write a power as 1e-4");
  if (low <= 0)
    throw ValueError("is a span from zero, whose middle is hardly meant; give one value");
  measure.value = without_noise(low / 2 + upper.value / 2);
  const double share = without_noise((upper.value - low) / 2 / measure.value);
  measure.spread = Spread{0 - share, share};
  return measure;
}

/// "22-25 mΩ" or "22 mΩ to 25 mΩ".
std::optional<Measure> read_range(std::string_view text, Dimension dimension) {
  for (const std::string_view dash : {"...", "..", "~", " to ", "-"}) {
    for (std::size_t at = text.find(dash, 1); at != nowhere; at = text.find(dash, at + 1)) {
      const auto from = if_valid(split_number, stripped(text.substr(0, at)));
      const auto to = if_valid(split_number, text.substr(at + dash.size()));
      if (from && to && (from->rest.empty() || if_valid(measure_of, *from, dimension)))
        return middle_of(*from, *to, dimension);
    }
  }
  return std::nullopt;
}

Measure read_spread_value(std::string_view text, Dimension dimension) {
  if (const std::optional<Measure> measure = read_tolerance(text, dimension)) return *measure;
  if (const std::optional<Measure> measure = read_range(text, dimension)) return *measure;
  return measure_of(split_number(text), dimension);
}

bool is_temperature(std::string_view text) {
  static constexpr std::array<std::string_view, 4> names{"rt", "ambient", "room temp",
                                                         "room temperature"};
  if (std::ranges::count(names, lowered(text)) > 0) return true;
  const auto number = if_valid(split_number, text.substr(text.find('=') + 1));
  if (!number) return false;
  const std::string unit = replaced(lowered(plain_unit(number->rest)), " ", "");
  return is_among(unit, "c degc degf degcambient");
}

/// Whether `text` lists temperatures, and quantities of another kind than the value's. Anything
/// else could bear on the value's meaning.
bool is_condition(std::string_view text, Dimension dimension) {
  const std::size_t cut = std::min(text.find(", "), text.find('/'));
  if (cut != nowhere && is_condition(stripped(text.substr(0, cut)), dimension) &&
      is_condition(stripped(text.substr(cut + 1)), dimension)) {
    return true;
  }
  if (is_temperature(text)) return true;
  if (dimension == D::bandwidth && replaced(lowered(text), " ", "") == "-3db") return true;
  const auto number =
      if_valid(split_number, replaced(std::string(text.substr(text.find('=') + 1)), "Vrms", "V"));
  const auto is = [&](Dimension kind) {
    return number && if_valid(measure_of, *number, kind).value_or(Measure{}).has_unit;
  };
  return !is(dimension) &&
         std::ranges::any_of(std::array{D::frequency, D::current, D::voltage, D::speed, D::time},
                             is);
}

/// Splits "0.72 Ω @ 25 °C" into the value and its condition, which is empty if there is none.
std::pair<std::string, std::string> split_condition(std::string_view text, Dimension dimension) {
  for (std::size_t k = text.find_first_of(" @(/", 1); k != nowhere;
       k = text.find_first_of(" @(/", k + 1)) {
    const std::string_view value = stripped(text.substr(0, k), " ,");
    const std::string_view rest = stripped(text.substr(k), " ,()/");
    const std::string_view condition = stripped(after_any(rest, {"@", "at ", "bei "}));
    const bool announced = text[k] == '(' || condition.size() < rest.size();
    if ((announced || contains(condition, "°")) && is_condition(condition, dimension))
      return {std::string(value), std::string(condition)};
    // In "0.72 Ω @ 25 °C ±10 %" the tolerance is the value's.
    const std::size_t tolerance = condition.find("±");
    const std::string_view before = stripped(condition.substr(0, tolerance));
    if (announced && tolerance != nowhere && condition.ends_with('%') && is_temperature(before))
      return {fmt::format("{} {}", value, condition.substr(tolerance)), std::string(before)};
  }
  return {std::string(text), ""};
}

Measure read_with_condition(std::string_view text, Dimension dimension) {
  const auto [value, condition] = split_condition(text, dimension);
  if (contains(value, '@'))
    throw ValueError("has a condition that may change its meaning; give the value alone");
  // "6.7 V @ 1000 rpm" is a quotient.
  if (dimension == D::back_emf && !contains(value, '/') && lowered(condition).ends_with("rpm"))
    return read_spread_value(value + "/" + condition, dimension);
  Measure measure = read_spread_value(value, dimension);
  if (!condition.empty() && !is_temperature(condition) &&
      (!measure.has_unit || dimension == D::ratio)) {
    throw ValueError("may be relative to its condition; give the value alone, with its unit");
  }
  measure.condition = condition;
  return measure;
}

/// Whether `text` counts the cells of a battery: "3S", "6s LiPo", "12S4P", "4 cells".
bool counts_cells(std::string_view text) {
  const std::string folded = replaced(lowered(text), " ", "") + " ";
  for (std::size_t k = 1; k + 1 < folded.size(); ++k) {
    const bool series = folded[k] == 's' && folded[k + 1] != 'e';
    if (is_digit(folded[k - 1]) && (series || folded.compare(k, 4, "cell") == 0)) return true;
  }
  return false;
}

/// `text` without what may stand around a number and leaves it as it is.
std::string without_preamble(std::string_view text, Dimension dimension) {
  text = after_any(text, {"~", "≈", "approx.", "approx", "about", "ca.", "ca", "typ.", "typ"});
  if (dimension == D::speed_constant)
    text = after_any(stripped(text, " "), {"kv =", "kv=", "kv:", "kv-", "kv"});
  if (dimension == D::number && text.ends_with(":1")) text.remove_suffix(2);
  text = stripped(text, " ");
  return (text.starts_with("10^") ? "1 x" : "") + std::string(text);
}

}  // namespace

Measure read_measure(std::string_view text, Dimension dimension) {
  const std::string plain = without_preamble(plain_typography(text), dimension);
  if (dimension == D::voltage && counts_cells(plain)) {
    throw ValueError(
        "counts battery cells, whose voltage falls as they drain; give the pack's lowest voltage "
        "under load, in V");
  }
  if (after_any(plain, {"<", ">", "≤", "≥"}).size() < plain.size())
    throw ValueError("is a limit and not a value; give the value to design for");
  if (plain.size() > 200) return measure_of(split_number(plain), dimension);
  if (const auto number = if_valid(split_number, plain)) {
    if (const auto measure = if_valid(measure_of, *number, dimension)) return *measure;
  }
  return read_with_condition(plain, dimension);
}

Quantity parse_quantity(std::string_view text, Dimension dimension) {
  const Measure measure = read_measure(text, dimension);
  if (measure.has(mark::electrical) && dimension != D::flux)
    throw ValueError("is an electrical speed; give the shaft's speed in rpm, rad/s or rev/s");
  if (measure.has(mark::peak_to_peak) && dimension == D::current)
    throw ValueError("is peak to peak; give the peak, which is half of it");
  return {.value = measure.value, .has_unit = measure.has_unit};
}

}  // namespace pmsm_synth
