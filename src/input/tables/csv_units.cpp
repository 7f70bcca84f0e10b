#include "input/tables/csv_units.hpp"

#include <fmt/core.h>

#include <cmath>

#include "input/keys/values.hpp"
#include "input/tables/csv_decimals.hpp"
#include "input/text/words.hpp"
#include "input/units/measure.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

std::string unbracketed(std::string_view text) {
  const bool enclosed = (text.starts_with('[') && text.ends_with(']')) ||
                        (text.starts_with('(') && text.find(')') == text.size() - 1);
  return trimmed(enclosed ? text.substr(1, text.size() - 2) : text);
}

std::optional<Statement> statement_if_any(const Field& field, const std::string& text) {
  return if_valid(read_value, field, RawValue{.type = RawValue::Type::string, .text = text});
}

/// What `unit` says besides its size, if it is one that `field` takes.
std::optional<unsigned> marks_of_unit(const Field& field, const std::string& unit) {
  for (const Dimension dimension : {field.dimension, field.other_dimension}) {
    const auto one = if_valid(read_measure, "1 " + unit, dimension);
    if (!one || !one->has_unit || one->has(mark::prefix_only)) continue;
    // Text such as "100 rpm" or "-5 mH" would run together with the number before it.
    const auto two = if_valid(read_measure, "2 " + unit, dimension);
    if (two && std::abs(two->value / one->value - 2) < 1e-9) return one->marks;
  }
  return std::nullopt;
}

/// Under "Arms", it is anyone's guess whether "10 A" is rms too.
void require_same_convention(const Statement& cell, const std::string& unit) {
  const unsigned of_column = marks_of_unit(*cell.field, unit).value_or(0) & ~cell.field->convention;
  for (const unsigned choice : {mark::rms | mark::peak_to_peak, mark::line | mark::phase}) {
    const unsigned answers = (choice & mark::rms) != 0 ? choice | mark::peak : choice;
    if ((of_column & choice) == 0 || (cell.marks & answers) != 0) continue;
    throw ValueError(fmt::format(
        "has a unit that says less than its column's, {}; leave the unit out of the cell", unit));
  }
}

}  // namespace

bool is_numeric(const Field& field) {
  return field.kind != Field::Kind::text && field.kind != Field::Kind::choice;
}

std::optional<std::string> as_unit(const Field& field, std::string_view text) {
  std::string unit = unbracketed(text);
  if (unit.starts_with("in ")) unit.erase(0, 3);
  unit = replaced(unit, "\u039C", "µ");  // what becomes of it in capitals
  return marks_of_unit(field, unit) ? std::optional{unit} : std::nullopt;
}

bool means_no_unit(std::string_view text) {
  const std::string unit = unbracketed(text);
  return unit.empty() || is_among(unit, "- – — 1");
}

std::string with_unit(const Field& field, const std::string& cell, const std::string& unit) {
  const std::size_t first_digit = cell.find_first_of("0123456789");
  if (unit.empty() || first_digit == std::string::npos) return cell;
  std::string appended = cell + " " + unit;
  if (field.kind == Field::Kind::spread) return contains(cell, '%') ? cell : appended;

  const std::optional<Statement> alone = statement_if_any(field, cell);
  if (alone && alone->has_unit) {
    require_same_convention(*alone, unit);
    return cell;
  }
  // The unit goes before a test condition, or else before a tolerance.
  for (const std::size_t place : {cell.size(), cell.find_first_of("@(", first_digit),
                                  cell.find_first_not_of("0123456789.,", first_digit)}) {
    if (place == std::string::npos) continue;
    std::string text = trimmed(
        fmt::format("{} {} {}", trimmed(cell.substr(0, place)), unit, trimmed(cell.substr(place))));
    if (statement_if_any(field, text).value_or(Statement{}).has_unit) return text;
  }
  // The reader refuses either. This is the one whose message fits.
  return alone || is_bare_number(cell) ? appended : cell;
}

}  // namespace pmsm_synth
