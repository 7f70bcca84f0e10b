#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

// Lines, cells and numbers of a log. The usual ones are read in place, as there may be millions;
// any other goes the way of a table's.
namespace pmsm_synth {

/// Splits lines into cells. A space for a delimiter stands for any run of spaces and tabs.
class LogSplitter {
 public:
  explicit LogSplitter(char delimiter) : delimiter_(delimiter) {}

  /// Trimmed and unquoted, up to the last that is not empty, and without the colours and time
  /// stamps that a terminal adds. They last until the next call.
  const std::vector<std::string_view>& cells(std::string_view line);

 private:
  std::string_view without_terminal_marks(std::string_view line);

  char delimiter_;
  std::string line_;
  std::vector<std::string> quoted_;
  std::vector<std::string_view> cells_;
};

/// The number in `cell`, or the seconds of a time of day. NaN for a gap, such as "" or "nan", and
/// empty for anything else.
std::optional<double> log_number(std::string_view cell, bool decimal_comma);

}  // namespace pmsm_synth
