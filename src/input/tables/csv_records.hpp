#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace pmsm_synth {

/// One row of a CSV file.
struct CsvRecord {
  std::vector<std::string> cells;  ///< trimmed and unquoted, up to the last that is not empty
  std::size_t width = 0;           ///< the number of cells, with the empty ones at the end
  std::string fault;               ///< cause and cure, if the row cannot be split

  /// Empty past the last one.
  [[nodiscard]] std::string_view cell(std::size_t column) const;
  /// Whether it is empty, a rule of dashes, a comment after "#" or the fence of a code block.
  [[nodiscard]] bool is_blank() const;
};

/// Takes the first row off `text`. Quotes are as in RFC 4180, and are plain text where they do not
/// enclose a whole cell. One that is never closed spoils its own line only.
CsvRecord take_record(std::string_view& text, char delimiter);

/// What a spreadsheet calls the column with this index: A, B, ..., AA.
std::string column_letters(std::size_t column);

}  // namespace pmsm_synth
