#pragma once

#include <cstddef>
#include <map>
#include <set>
#include <string>
#include <string_view>

#include "pmsm_synth/input/units.hpp"

namespace pmsm_synth {

/// Whether `cell` holds nothing that a number does not.
bool is_bare_number(std::string_view cell);

/// What the numbers of a table show of its decimal mark. That settles those such as 1,234 and
/// 1.234, whose mark could as well set off thousands.
class DecimalMarks {
 public:
  explicit DecimalMarks(char delimiter = ',') : delimiter_(delimiter) {}

  /// Takes note of a cell that holds a quantity.
  void learn(std::size_t column, std::string_view cell);

  /// `cell`, with each such number written so that it has one reading. Throws ValueError if the
  /// table leaves room for doubt.
  [[nodiscard]] std::string settled(std::size_t column, std::string_view cell,
                                    Dimension dimension) const;

 private:
  using Seen = std::set<char>;

  char delimiter_;
  Seen anywhere_;
  /// A spreadsheet formats the cells that hold a number alone, whatever was typed into the others.
  Seen in_bare_numbers_;
  std::map<std::size_t, Seen> by_column_;
};

}  // namespace pmsm_synth
