#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

#include "input/tables/csv_columns.hpp"
#include "input/tables/csv_records.hpp"

namespace pmsm_synth {

/// How a CSV file is laid out: all that comes before its first motor.
struct CsvLayout {
  char delimiter = ',';
  CsvRecord heading;
  std::vector<CsvColumn> columns;
  CsvRecord units;              ///< empty unless the units have a row of their own
  std::size_t heading_row = 0;  ///< counted from 1, as in a spreadsheet
  std::size_t last_row = 0;     ///< the heading's, or that of the units below it
  std::size_t length = 0;       ///< in bytes, up to the end of that row

  /// Whether `record` has a unit for some numeric column, and a value for none.
  [[nodiscard]] bool is_unit_row(const CsvRecord& record) const;
  /// Tables that were joined or printed have their heading and their units more than once.
  [[nodiscard]] bool is_repeated_by(const CsvRecord& record) const;
  /// Whether `record` is a heading or a row of units of its own.
  [[nodiscard]] bool is_replaced_by(const CsvRecord& record,
                                    const std::vector<ColumnRule>& rules) const;
};

/// The heading is the row that names the most keys among the first of `text`, with the delimiter
/// that makes it do so. Empty if no row names any.
std::optional<CsvLayout> find_layout(std::string_view text, const std::vector<ColumnRule>& rules);

}  // namespace pmsm_synth
