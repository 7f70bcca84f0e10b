#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "input/keys/fields.hpp"

// What the headings of a table stand for.
namespace pmsm_synth {

struct CsvColumn {
  std::string heading;
  const Field* field = nullptr;  ///< null if the column is unknown or left out
  std::string key;               ///< as a motor file would have it
  std::string unit;              ///< of the cells that have none; may be empty
  bool loose = false;            ///< under one of its field's loose names
  bool mapped = false;           ///< by a rule
  bool filled = false;           ///< in some row
  std::string fault;             ///< cause and cure, if the heading names a key but not its unit
};

/// One --column HEADING=KEY. The key may have a unit, and an empty one leaves the column out.
struct ColumnRule {
  std::string heading;
  const Field* field = nullptr;
  bool has_unit = false;
  std::string unit;

  /// In any letter case, and with or without the unit that `text` has in brackets.
  [[nodiscard]] bool fits(std::string_view text) const;
};

/// Throws InputError.
std::vector<ColumnRule> read_column_rules(const std::vector<std::string>& settings);

/// The last of `rules` that fits decides; without one, the heading itself does.
CsvColumn read_heading(const std::string& heading, const std::vector<ColumnRule>& rules);

/// The cure for a column whose unit is not known.
std::string unit_cure(const CsvColumn& column);

}  // namespace pmsm_synth
