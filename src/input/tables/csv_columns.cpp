#include "input/tables/csv_columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "input/keys/statements.hpp"
#include "input/tables/csv_decimals.hpp"
#include "input/tables/csv_headings.hpp"
#include "input/text/words.hpp"
#include "input/units/measure.hpp"
#include "input/units/unit_grammar.hpp"
#include "pmsm_synth/input/motor_file.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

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

/// A table has no sections, so a key may stand without its own. A tolerance cannot.
CsvColumn column_named(const std::string& name) {
  if (const KeyMatch match = match_key(name); match.field != nullptr)
    return {.field = match.field, .key = name, .loose = match.name == KeyMatch::Name::loose};
  for (const Field& field : fields()) {
    if (field.section() != "tolerance" && squeezed_key(field.leaf()) == squeezed_key(name))
      return {.field = &field, .key = std::string(field.key)};
  }
  return {};
}

/// Only numbers that count something go without a unit.
bool takes_unit(const Field& field) {
  return is_numeric(field) && field.dimension != Dimension::number;
}

void refuse_unit(CsvColumn& column, std::string_view cause) {
  column.fault = fmt::format("{}; {}", cause, unit_cure(column));
}

void take_bracketed_unit(CsvColumn& column, const std::string& text) {
  if (!is_numeric(*column.field) || means_no_unit(text)) return;
  if (std::optional<std::string> unit = as_unit(*column.field, text)) {
    column.unit = std::move(*unit);
  } else {
    refuse_unit(column,
                fmt::format("{} is no unit of {}", quoted_excerpt(text), column.field->key));
  }
}

CsvColumn column_from_heading(const std::string& heading) {
  if (CsvColumn column = column_named(heading); column.field != nullptr) return column;
  const std::optional<HeadingParts> bracketed = cut_at_brackets(heading);
  if (CsvColumn column = bracketed ? column_named(bracketed->name) : CsvColumn{};
      column.field != nullptr) {
    column.heading = heading;
    take_bracketed_unit(column, bracketed->unit);
    if (column.fault.empty() || !column.loose) return column;
  }
  for (const auto& [name, text] : cuts_at_separators(heading)) {
    CsvColumn column = column_named(name);
    if (column.field == nullptr || !takes_unit(*column.field)) continue;
    column.unit = as_unit(*column.field, text).value_or("");
    if (!column.unit.empty()) return column;
  }
  return {.key = bracketed ? bracketed->name : heading};
}

/// Finds the unit in a heading of any wording. One that is overlooked would change every value of
/// the column, so whatever else may bear on it is a fault.
void take_foreign_unit(CsvColumn& column, const std::string& heading) {
  const Field& field = *column.field;
  std::string rest = heading;
  if (const std::optional<HeadingParts> bracketed = cut_at_brackets(heading)) {
    take_bracketed_unit(column, bracketed->unit);
    rest = bracketed->name;
  }
  for (const auto& [name, text] : cuts_at_separators(heading)) {
    if (!column.unit.empty()) break;
    column.unit = as_unit(field, text).value_or("");
    if (column.unit.empty()) continue;
    column.fault.clear();
    rest = name;
  }
  std::ranges::replace_if(
      rest, [](char c) { return contains("_,()[]", c); }, ' ');
  for (const std::string_view word : words_of(rest)) {
    const bool like_unit = contains(word, '/') || (word.size() > 1 && as_unit(field, word));
    const bool matters =
        (like_unit && column.unit.empty()) || lowered(word) == "rms" || contains(word, "10");
    if (matters && column.fault.empty())
      refuse_unit(column, quoted_excerpt(word) + " may be part of its unit");
  }
}

ColumnRule read_column_rule(const std::string& setting) {
  const std::size_t equals = setting.rfind('=');
  if (equals == std::string::npos || trimmed(setting.substr(0, equals)).empty())
    throw ValueError("is not HEADING=KEY; write one like \"Inductance=L_ll [mH]\"");
  ColumnRule rule{.heading = single_spaced(setting.substr(0, equals))};
  const std::string key = single_spaced(setting.substr(equals + 1));
  if (key.empty()) return rule;
  const CsvColumn column = read_heading(key, {});
  if (column.field == nullptr) {
    const std::string_view meant = near_miss(column.key);
    throw ValueError("names no key; " + (find_field(meant) == nullptr
                                             ? "\"pmsm-synth schema motor\" lists the keys"
                                             : fmt::format("did you mean \"{}\"?", meant)));
  }
  if (!column.fault.empty()) {
    throw ValueError(fmt::format("names no unit of {}; write one as in {}", column.field->key,
                                 column.field->example));
  }
  rule.field = column.field;
  rule.has_unit = !column.unit.empty() || cut_at_brackets(key).has_value();
  rule.unit = column.unit;
  return rule;
}

}  // namespace

bool ColumnRule::fits(std::string_view text) const {
  const std::string typed = lowered(single_spaced(text));
  const std::optional<HeadingParts> bracketed = cut_at_brackets(typed);
  return lowered(heading) == typed || (bracketed && lowered(heading) == bracketed->name);
}

std::vector<ColumnRule> read_column_rules(const std::vector<std::string>& settings) {
  std::vector<ColumnRule> rules;
  std::vector<std::string> faults;
  for (const std::string& setting : settings) {
    try {
      rules.push_back(read_column_rule(as_utf8(setting)));
    } catch (const ValueError& error) {
      faults.push_back(
          fmt::format("--column: {} {}", quoted_excerpt(as_utf8(setting)), error.what()));
    }
  }
  if (!faults.empty()) throw InputError(faults);
  return rules;
}

CsvColumn read_heading(const std::string& heading, const std::vector<ColumnRule>& rules) {
  if (heading.size() > longest_heading) return {.heading = heading};
  const std::string text = single_spaced(heading);
  const auto rule = std::find_if(rules.rbegin(), rules.rend(),
                                 [&](const ColumnRule& candidate) { return candidate.fits(text); });
  if (rule == rules.rend()) {
    // Numerical programs write their heading as a comment.
    CsvColumn column = column_from_heading(text.starts_with('#') ? trimmed(text.substr(1)) : text);
    column.heading = text;
    return column;
  }
  CsvColumn column{.heading = text, .field = rule->field, .unit = rule->unit, .mapped = true};
  if (column.field == nullptr) return column;
  column.key = column.field->key;
  if (!rule->has_unit && takes_unit(*column.field)) take_foreign_unit(column, text);
  return column;
}

std::string unit_cure(const CsvColumn& column) {
  const std::string_view unit = base_unit(column.field->dimension);
  return fmt::format(
      "correct it, or state the unit as in --column \"{0}={1} [{2}]\", or leave the column out "
      "with --column \"{0}=\"",
      printable(column.heading), column.field->key, unit.empty() ? "-" : unit);
}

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
