#include "input/tables/csv_layout.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "input/text/words.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

/// The heading is looked for among this many rows that are not empty, and this many bytes.
constexpr int most_title_rows = 50;
constexpr std::size_t most_title_bytes = std::size_t{256} << 10;

/// A possible heading, and the row above it.
struct HeadingCandidate {
  std::size_t keys = 0;
  CsvLayout layout;
  CsvRecord above;
};

bool starts_like_value(std::string_view plain) {
  if (plain.starts_with("10^") || plain.starts_with("1/")) return false;
  const std::size_t start = plain.find_first_not_of("±≈~+-., ");
  return start != std::string_view::npos && is_digit(plain[start]);
}

std::size_t count_keys(const CsvRecord& record, const std::vector<ColumnRule>& rules) {
  return static_cast<std::size_t>(std::ranges::count_if(record.cells, [&](const std::string& cell) {
    return !cell.empty() && read_heading(cell, rules).field != nullptr;
  }));
}

void search_heading(std::string_view text, char delimiter, const std::vector<ColumnRule>& rules,
                    HeadingCandidate& best) {
  std::string_view rest = text;
  CsvRecord above;
  int filled = 0;
  for (std::size_t row = 1;
       !rest.empty() && filled < most_title_rows && text.size() - rest.size() < most_title_bytes;
       ++row) {
    CsvRecord record = take_record(rest, delimiter);
    if (record.cells.empty()) continue;
    ++filled;
    const std::size_t keys = record.fault.empty() ? count_keys(record, rules) : 0;
    if (keys > best.keys) {
      best = {.keys = keys,
              .layout = {.delimiter = delimiter,
                         .heading = record,
                         .heading_row = row,
                         .last_row = row,
                         .length = text.size() - rest.size()},
              .above = above};
    }
    above = std::move(record);
  }
}

/// A column that a rule gives to a key displaces those that only have its name.
void prefer_mapped_columns(std::vector<CsvColumn>& columns) {
  for (const CsvColumn& winner : columns) {
    if (!winner.mapped || winner.field == nullptr) continue;
    for (CsvColumn& column : columns) {
      if (!column.mapped && column.field == winner.field) column = {.heading = column.heading};
    }
  }
}

void apply_unit_row(CsvLayout& layout) {
  for (std::size_t k = 0; k < layout.columns.size(); ++k) {
    CsvColumn& column = layout.columns[k];
    const std::string_view text = layout.units.cell(k);
    if (column.field == nullptr || !is_numeric(*column.field) || means_no_unit(text) ||
        column.field->dimension == Dimension::number || (column.mapped && !column.unit.empty())) {
      continue;
    }
    const std::optional<std::string> unit = as_unit(*column.field, text);
    if (unit && (column.unit.empty() || column.unit == unit)) {
      column.unit = *unit;
    } else {
      column.fault =
          fmt::format("{} in the row of units is {}; {}", quoted_excerpt(text),
                      unit ? "not the heading's" : fmt::format("no unit of {}", column.field->key),
                      unit_cure(column));
    }
  }
}

}  // namespace

bool CsvLayout::is_unit_row(const CsvRecord& record) const {
  bool has_unit = false;
  for (std::size_t k = 0; k < columns.size(); ++k) {
    const Field* field = columns[k].field;
    const std::string_view text = record.cell(k);
    if (field == nullptr || !is_numeric(*field) || means_no_unit(text)) continue;
    const std::string plain = plain_typography(text);
    if (starts_like_value(plain)) return false;
    has_unit = has_unit || as_unit(*field, plain);
  }
  return has_unit;
}

bool CsvLayout::is_repeated_by(const CsvRecord& record) const {
  return record.fault.empty() && (record.cells == heading.cells || record.cells == units.cells);
}

bool CsvLayout::is_replaced_by(const CsvRecord& record,
                               const std::vector<ColumnRule>& rules) const {
  const bool has_number = std::ranges::any_of(record.cells, starts_like_value);
  return is_unit_row(record) || (!has_number && count_keys(record, rules) >= 2);
}

std::optional<CsvLayout> find_layout(std::string_view text, const std::vector<ColumnRule>& rules) {
  HeadingCandidate best;
  for (const char delimiter : {',', ';', '\t'}) search_heading(text, delimiter, rules, best);
  if (best.keys == 0) return std::nullopt;

  CsvLayout& layout = best.layout;
  for (const std::string& cell : layout.heading.cells)
    layout.columns.push_back(read_heading(cell, rules));
  prefer_mapped_columns(layout.columns);

  std::string_view rest = text.substr(layout.length);
  std::size_t row = layout.heading_row;
  CsvRecord below;
  for (; !rest.empty() && below.is_blank(); ++row) below = take_record(rest, layout.delimiter);
  if (layout.is_unit_row(below)) {
    layout.units = below;
    layout.last_row = row;
    layout.length = text.size() - rest.size();
  } else if (layout.is_unit_row(best.above)) {
    layout.units = best.above;
  }
  apply_unit_row(layout);
  return std::move(layout);
}

}  // namespace pmsm_synth
