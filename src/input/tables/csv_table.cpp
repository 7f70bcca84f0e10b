#include "input/tables/csv_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>
#include <span>

#include "input/tables/csv_columns.hpp"
#include "input/text/json_entries.hpp"
#include "input/text/words.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

/// What tables hold in place of a figure that is not known, or a limit that does not exist.
bool is_gap(const Field& field, std::string_view cell) {
  if (cell.empty() || field.kind == Field::Kind::text) return cell.empty();
  const std::string typed = lowered(cell);
  return is_among(typed, "- -- – — n/a n.a. na nan null none inf") &&
         std::ranges::count(field.choices, typed) == 0;
}

/// A tolerance with two limits, typed as in a motor file.
bool is_limit_list(const Field& field, std::string_view cell) {
  return field.kind == Field::Kind::spread && cell.starts_with('[');
}

std::string json_quoted(std::string_view text) {
  std::string json = "\"";
  for (const char c : text) {
    const bool special = c == '"' || c == '\\' || static_cast<unsigned char>(c) < 0x20;
    json += special ? fmt::format("\\u{:04x}", static_cast<int>(c)) : std::string(1, c);
  }
  return json + '"';
}

/// Whether two neighbours could be the halves of a number with a decimal comma.
bool are_halves(const std::string& whole, const std::string& fraction) {
  return !whole.empty() && std::ranges::all_of(whole, is_digit) && !fraction.empty() &&
         is_digit(fraction.front()) && !contains(fraction, '.');
}

/// Whether the row sums up those above it. Its figures would make a motor that does not exist.
bool is_total(const CsvRecord& record) {
  static constexpr std::array<std::string_view, 8> words{
      "total", "totals", "subtotal", "grand total", "sum", "summe", "average", "mean"};
  const auto first = std::ranges::find_if_not(record.cells, &std::string::empty);
  return first != record.cells.end() &&
         std::ranges::count(words, replaced(lowered(*first), ":", "")) > 0;
}

std::string short_list(const std::vector<std::string>& items) {
  const std::span shown(items.data(), std::min<std::size_t>(items.size(), 20));
  const std::size_t more = items.size() - shown.size();
  return fmt::format("{}{}", fmt::join(shown, ", "),
                     more > 0 ? fmt::format(" and {} more", more) : "");
}

std::string column_label(const std::vector<CsvColumn>& columns, std::size_t k) {
  return columns[k].heading.empty() ? column_letters(k) + " (no heading)"
                                    : quoted_excerpt(columns[k].heading);
}

}  // namespace

bool is_csv_table(const Source& file, bool named_so, const std::vector<ColumnRule>& rules) {
  try {
    read_entries(file);
    return false;
  } catch (const InputError&) {
    if (named_so || is_workbook(file.bytes)) return true;
  }
  const std::string text = decode_text(file.bytes).value_or("");
  const std::optional<CsvLayout> layout = find_layout(text, rules);
  const auto is_known = [](const CsvColumn& column) { return column.field != nullptr; };
  return layout && std::ranges::count_if(layout->columns, is_known) >= 2 &&
         !trimmed(text).starts_with('{');
}

CsvTable::CsvTable(const Source& file, const std::vector<ColumnRule>& rules)
    : origin_(file.origin) {
  if (is_workbook(file.bytes)) refuse("this is a workbook or an archive; save the sheet as CSV");
  if (file.bytes.size() > max_table_bytes)
    refuse(fmt::format("the table is larger than {} MiB; split it", max_table_bytes >> 20));
  std::optional<std::string> text = decode_text(file.bytes);
  if (!text) refuse("this is not readable text; save the table as CSV in UTF-8");
  text_ = std::move(*text);
  if (text_.ends_with('\x1A')) text_.pop_back();  // DOS's end of file
  text_.shrink_to_fit();
  if (const bool japanese = is_shift_jis(file.bytes); japanese || has_other_code_page(file.bytes)) {
    add_to(warnings_, "The table was read as {}, which may garble its texts. Save it as UTF-8.",
           japanese ? "Shift-JIS" : "Windows-1252");
  }

  std::optional<CsvLayout> layout = find_layout(text_, rules);
  if (!layout) {
    refuse(
        "no row is a heading with keys such as name, R, L and n_p between commas, semicolons or "
        "tabs; add one, or map the table's own with --column HEADING=KEY");
  }
  layout_ = std::move(*layout);
  marks_ = DecimalMarks(layout_.delimiter);
  check_heading();
  index_rows(rules);
  warn_of_unknown();
  if (rows_.empty()) {
    refuse(fmt::format("row {}: no motor follows this heading; add a row for each",
                       layout_.heading_row));
  }
}

void CsvTable::refuse(std::string_view cause) const {
  throw InputError({fmt::format("{}: {}", origin_, cause)});
}

void CsvTable::check_heading() const {
  std::vector<std::string> faults;
  for (const CsvColumn& column : columns()) {
    if (column.fault.empty()) continue;
    add_to(faults, "{}: row {}: column {}: {}", origin_, layout_.heading_row,
           quoted_excerpt(column.heading), column.fault);
  }
  if (!faults.empty()) throw InputError(faults);
}

void CsvTable::index_rows(const std::vector<ColumnRule>& rules) {
  std::set<std::size_t> widths;
  std::vector<std::string> totals;
  std::string_view rest = std::string_view(text_).substr(layout_.length);
  for (std::size_t number = layout_.last_row + 1; !rest.empty(); ++number) {
    const std::size_t offset = text_.size() - rest.size();
    const CsvRecord record = take_record(rest, layout_.delimiter);
    if (record.is_blank() || layout_.is_repeated_by(record)) continue;
    // The rows below it would be read in the wrong columns or units.
    if (layout_.is_replaced_by(record, rules)) {
      refuse(fmt::format(
          "row {}: this is another heading than that of row {}; keep one table to a file", number,
          layout_.heading_row));
    }
    if (rows_.size() + totals.size() == max_table_motors)
      refuse(fmt::format("the table has more than {} motors; split it", max_table_motors));
    if (is_total(record)) {
      totals.push_back(std::to_string(number));
      continue;
    }
    learn_from(record);
    rows_.push_back({offset, number});
    widths.insert(record.width);
  }
  rows_equally_wide_ = widths.size() == 1;
  if (!totals.empty())
    add_to(warnings_, "Rows that were ignored as totals: {}.", short_list(totals));
}

void CsvTable::learn_from(const CsvRecord& record) {
  for (std::size_t k = 0; k < std::min(record.cells.size(), columns().size()); ++k) {
    CsvColumn& column = layout_.columns[k];
    const std::string& cell = record.cells[k];
    if (cell.empty()) continue;
    column.filled = true;
    if (column.field != nullptr && is_numeric(*column.field) &&
        !is_limit_list(*column.field, cell)) {
      marks_.learn(k, plain_typography(cell));
    }
  }
}

void CsvTable::warn_of_unknown() {
  std::vector<std::string> labels;
  for (std::size_t k = 0; k < columns().size(); ++k) {
    CsvColumn& column = layout_.columns[k];
    if (column.field != nullptr || column.mapped) continue;
    // What resembles a key, or stands in a section, is the reader's to judge.
    const std::string section = lowered(column.key.substr(0, column.key.find('.')));
    if (!near_miss(column.key).empty() || std::ranges::count(sections(), section) > 0) continue;
    column.key.clear();
    if (column.filled) labels.push_back(column_label(columns(), k));
  }
  if (labels.empty()) return;
  add_to(
      warnings_,
      "Columns that were ignored: {}. --column HEADING=KEY maps one, and --column HEADING= leaves "
      "it out.",
      short_list(labels));
}

CsvRecord CsvTable::record_of(std::size_t motor) const {
  std::string_view rest = std::string_view(text_).substr(rows_.at(motor).offset);
  return take_record(rest, layout_.delimiter);
}

std::string CsvTable::origin(std::size_t motor) const {
  return fmt::format("{}: row {}", origin_, rows_.at(motor).number);
}

std::string CsvTable::name(std::size_t motor) const {
  const CsvRecord record = record_of(motor);
  for (std::size_t k = 0; k < columns().size(); ++k) {
    const Field* field = columns()[k].field;
    if (field != nullptr && field->key == "name" && !record.cell(k).empty()) return record.cells[k];
  }
  return fmt::format("motor-{}", motor + 1);
}

/// A delimiter inside a value moves all later cells into the wrong columns.
std::string CsvTable::shape_fault(const CsvRecord& record) const {
  if (!record.fault.empty()) return record.fault;
  const std::string_view cure = "put a value that holds the delimiter in double quotes";
  if (record.cells.size() > columns().size()) {
    return fmt::format("{} stands in column {}, past the last heading; {}, or add a heading",
                       quoted_excerpt(record.cells.back()), column_letters(record.cells.size() - 1),
                       cure);
  }
  if (record.width > layout_.heading.width && !rows_equally_wide_ && layout_.delimiter == ',' &&
      std::ranges::adjacent_find(record.cells, are_halves) != record.cells.end()) {
    return fmt::format("it has {} cells, and the heading {}; {}, or remove the spare comma",
                       record.width, layout_.heading.width, cure);
  }
  return "";
}

std::string CsvTable::json_value(std::size_t column, const std::string& cell) const {
  const Field* field = columns()[column].field;
  const std::string& unit = columns()[column].unit;
  if (field == nullptr || !is_numeric(*field)) return json_quoted(cell);
  if (!is_limit_list(*field, cell)) {
    const std::string value = marks_.settled(column, plain_typography(cell), field->dimension);
    return json_quoted(with_unit(*field, value, unit));
  }
  RawValue list = read_setting(cell);
  if (list.type != RawValue::Type::list) return json_quoted(cell);
  for (std::string& item : list.items) item = json_quoted(with_unit(*field, item, unit));
  return fmt::format("[{}]", fmt::join(list.items, ","));
}

Source CsvTable::motor_file(std::size_t motor) const {
  const CsvRecord record = record_of(motor);
  const std::string place = origin(motor);
  if (const std::string fault = shape_fault(record); !fault.empty())
    throw InputError({place + ": " + fault});
  std::vector<std::string> members;
  std::vector<std::string> faults;
  std::map<const Field*, std::size_t> given;
  for (std::size_t k = 0; k < record.cells.size(); ++k) {
    const CsvColumn& column = columns()[k];
    const std::string& cell = record.cells[k];
    if (column.key.empty() || cell.empty()) continue;
    if (column.field != nullptr && is_gap(*column.field, cell)) continue;
    if (column.field != nullptr && !column.loose && !given.emplace(column.field, k).second) {
      add_to(faults, "{}: {}: given twice, in the columns {} and {}; empty or rename one of them",
             place, column.field->key, column_letters(given.at(column.field)), column_letters(k));
    }
    try {
      members.push_back(json_quoted(column.key) + ":" + json_value(k, cell));
    } catch (const ValueError& error) {
      add_to(faults, "{}: {}: {} {}", place, printable(column.key), quoted_excerpt(cell),
             error.what());
    }
  }
  if (!faults.empty()) throw InputError(faults);
  return {place, fmt::format("{{{}}}", fmt::join(members, ",\n"))};
}

MotorFile CsvTable::read(std::size_t motor, const MotorReader& reader) const {
  return read_with(motor, [&](const Source& file, const std::string& default_name) {
    return reader.read(file, default_name);
  });
}

MotorFile CsvTable::read_with(std::size_t motor, const RowReading& reading) const {
  const Source source = motor_file(motor);
  try {
    MotorFile file = reading(source, name(motor));
    if (const std::size_t width = record_of(motor).width; width < columns().size()) {
      file.warnings.insert(
          file.warnings.begin(),
          fmt::format(
              "The row has {} cells, and the heading {}. If one is missing in the middle, the "
              "values after it were read in the wrong columns. If not, pad the row with empty "
              "cells.",
              width, columns().size()));
    }
    file.warnings.insert(file.warnings.end(), warnings_.begin(), warnings_.end());
    return file;
  } catch (const InputError& error) {
    std::vector<std::string> faults;
    for (const std::string_view line : parts_of(error.what(), "\n"))
      faults.push_back(row_fault(source.origin, line));
    throw InputError(faults);
  }
}

/// A fault that is blamed on --spec or --set does not name the row yet, and one of an unknown or a
/// missing key lacks the cure that a table has.
std::string CsvTable::row_fault(const std::string& place, std::string_view fault) const {
  if (fault.starts_with(place + ": ")) fault.remove_prefix(place.size() + 2);
  for (const CsvColumn& column : columns()) {
    if (column.field != nullptr || column.key.empty() || !fault.starts_with(column.key + ": "))
      continue;
    return fmt::format(
        "{0}: {1} (--column \"{2}=KEY\" maps the column, and --column \"{2}=\" leaves it out)",
        place, fault, printable(column.heading));
  }
  const bool is_missing = contains(fault, ": missing; add \"");
  return fmt::format("{}: {}{}", place, fault,
                     is_missing ? " (in a table, the key heads a column)" : "");
}

}  // namespace pmsm_synth
