#pragma once

#include <map>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "input/fields.hpp"
#include "input/json_entries.hpp"
#include "pmsm_synth/model/specification.hpp"

namespace pmsm_synth {

/// What a file or a setting says about one field.
struct Statement {
  enum class State { valid, faulty, withdrawn };

  const Field* field = nullptr;
  std::string origin;
  int line = 0;
  State state = State::valid;  ///< withdrawn by a null
  double number = 0;           ///< in the base unit, or the index of a choice
  bool has_unit = false;
  Spread spread;
  std::string text;
};

/// All that one source says, each value read and checked on its own.
struct Statements {
  std::map<std::string_view, Statement> by_key;
  std::set<std::string_view> misspelt;  ///< keys and sections that were meant, and already reported
  std::vector<std::string> faults;
  std::vector<std::string> warnings;

  /// The statement of `key`; null if there is none or it is withdrawn.
  [[nodiscard]] const Statement* find(std::string_view key) const;

  /// Adds what `weaker` says about anything that this leaves open. A key also shuts out the other
  /// keys of its group, so that R here replaces R_ll there.
  void fill_from(const Statements& weaker);
};

Statements read_statements(const std::vector<Entry>& entries, const std::string& origin);

/// From KEY=VALUE settings; a later one replaces an earlier one of the same key.
Statements read_settings(const std::vector<std::string>& settings);

/// Throws ValueError.
Statement read_value(const Field& field, const RawValue& value);

}  // namespace pmsm_synth
