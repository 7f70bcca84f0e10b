#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "input/tables/csv_decimals.hpp"
#include "input/tables/csv_layout.hpp"
#include "pmsm_synth/input/motor_file.hpp"

namespace pmsm_synth {

/// Larger tables are refused.
inline constexpr std::size_t max_table_bytes = std::size_t{64} << 20;
inline constexpr std::size_t max_table_motors = 200'000;

/// Whether `file` is a table and no motor file. One that is not `named_so` has to show it by a
/// heading with two keys.
bool is_csv_table(const Source& file, bool named_so, const std::vector<ColumnRule>& rules);

/// A catalog with a motor to a row. It keeps the text and where each row starts, and makes a motor
/// file of a row when asked. It may be used from several threads at once.
class CsvTable {
 public:
  /// Throws InputError for a fault that bears on all rows.
  CsvTable(const Source& file, const std::vector<ColumnRule>& rules);

  /// The number of motors, at least 1.
  [[nodiscard]] std::size_t size() const { return rows_.size(); }
  [[nodiscard]] const std::vector<CsvColumn>& columns() const { return layout_.columns; }
  /// Those about the table as a whole. Each motor has them too.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  /// "motors.csv: row 7", numbered as in a spreadsheet.
  [[nodiscard]] std::string origin(std::size_t motor) const;
  /// What the row calls it, or else "motor-3" for the third.
  [[nodiscard]] std::string name(std::size_t motor) const;
  /// Throws InputError, with the row's origin on each line.
  [[nodiscard]] MotorFile read(std::size_t motor, const MotorReader& reader) const;
  /// The same for any other use of the row's motor file, which `reading` gets with its default
  /// name.
  using RowReading = std::function<MotorFile(const Source&, const std::string&)>;
  [[nodiscard]] MotorFile read_with(std::size_t motor, const RowReading& reading) const;

 private:
  struct Row {
    std::size_t offset;
    std::size_t number;
  };

  [[noreturn]] void refuse(std::string_view cause) const;
  void check_heading() const;
  void index_rows(const std::vector<ColumnRule>& rules);
  void learn_from(const CsvRecord& record);
  void warn_of_unknown();
  [[nodiscard]] CsvRecord record_of(std::size_t motor) const;
  [[nodiscard]] std::string shape_fault(const CsvRecord& record) const;
  [[nodiscard]] std::string json_value(std::size_t column, const std::string& cell) const;
  [[nodiscard]] Source motor_file(std::size_t motor) const;
  [[nodiscard]] std::string row_fault(const std::string& place, std::string_view fault) const;

  std::string origin_;
  std::string text_;
  CsvLayout layout_;
  DecimalMarks marks_;
  std::vector<Row> rows_;
  bool rows_equally_wide_ = true;
  std::vector<std::string> warnings_;
};

}  // namespace pmsm_synth
