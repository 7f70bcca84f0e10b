#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "input/keys/fields.hpp"

// What the headings of a table stand for, and the units that they give to the cells below.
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

/// Whether the values of `field` are numbers.
bool is_numeric(const Field& field);

/// `text`, with or without brackets, as a unit to write after a value of `field`, if it is one.
std::optional<std::string> as_unit(const Field& field, std::string_view text);

/// Whether `text` says that there is no unit, as "-" does.
bool means_no_unit(std::string_view text);

/// `cell` with `unit`, unless it has its own. Throws ValueError if that drops a word such as rms.
std::string with_unit(const Field& field, const std::string& cell, const std::string& unit);

}  // namespace pmsm_synth
