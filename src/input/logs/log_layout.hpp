#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

#include "input/logs/log_columns.hpp"

namespace pmsm_synth {

/// How a log is laid out: all that comes before its first sample.
struct LogLayout {
  char delimiter = ',';
  bool decimal_comma = false;
  bool one_line = false;      ///< it is one channel, with the delimiter between its samples
  bool only_numbers = false;  ///< in its first row
  std::vector<LogColumn> columns;
  std::vector<std::string> heading_cells;  ///< as they come again where captures were joined
  std::size_t length = 0;                  ///< in bytes
  std::size_t lines = 0;

  [[nodiscard]] bool has_heading() const { return !heading_cells.empty(); }
};

/// Takes the first line off `text`, however it ends.
std::string_view take_line(std::string_view& text);

/// From the start of a log. The heading is the row above the numbers that names the most channels.
/// The columns are as their headings and `rules` have them, so two may have one key. Empty if there
/// are no rows of numbers.
std::optional<LogLayout> find_log_layout(std::string_view text, const std::vector<LogRule>& rules);

}  // namespace pmsm_synth
