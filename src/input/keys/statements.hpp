#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "input/keys/fields.hpp"
#include "input/text/json_entries.hpp"
#include "input/text/words.hpp"
#include "pmsm_synth/model/specification.hpp"

namespace pmsm_synth {

/// Starts the provenance of a value that `import` did not find in the drive's file.
inline constexpr std::string_view assumed_mark = "assumed: ";

/// The text that each file of measured values holds.
inline constexpr std::string_view measured_mark = "Measured by pmsm-synth";

/// What a file or a setting says about one field.
struct Statement {
  enum class State { valid, faulty, withdrawn };

  const Field* field = nullptr;
  std::string origin;
  int line = 0;
  State state = State::valid;  ///< withdrawn by a null
  double number = 0;           ///< in the base unit, or the index of a choice
  bool is_word = false;        ///< the field's word stands in place of a number
  bool has_unit = false;
  double divisor = 0;  ///< of a gain that is typed as a fraction, "4000/512"
  unsigned marks = 0;  ///< of its unit
  /// `number` is still electrical, or in the field's other dimension.
  bool relative = false;
  Spread spread;
  std::optional<Spread> own_spread;  ///< a tolerance or a range within the value
  std::string text;                  ///< of a text, or a number as it was typed
  std::string alias;                 ///< the key as typed, if that is not the field's own name
  bool loose = false;                ///< under one of the field's loose names
  bool assumed = false;  ///< the `provenance` of an imported file says that nobody stated it
  std::string fault;     ///< the whole message, if it is faulty
  std::vector<std::string> notes;  ///< how the value was arrived at, for the echo

  /// Whether its fault stops only those commands that use the `gains` block.
  [[nodiscard]] bool is_deferred() const {
    return field->section() == "gains" && origin != "--set";
  }
  /// What the source calls it.
  [[nodiscard]] std::string_view name() const { return alias.empty() ? field->key : alias; }
};

/// All that one source says, each value read and checked on its own.
struct Statements {
  std::map<std::string_view, Statement> by_key;
  std::set<std::string_view> misspelt;  ///< keys and sections that were meant, and already reported
  /// Why a value under a loose name was passed over, in case that its key turns out to be missing.
  std::map<std::string_view, std::string> unread;
  std::vector<std::string> faults;        ///< those that a stronger source cannot mend
  std::vector<std::string> gains_faults;  ///< the same in `gains`, which a design passes over
  std::vector<std::string> warnings;
  std::set<std::string> ignored_keys;

  /// The faults of the values, in the order of their lines, and then all others.
  [[nodiscard]] std::vector<std::string> all_faults() const;

  /// The statement of `key`; null if there is none or it is withdrawn.
  [[nodiscard]] const Statement* find(std::string_view key) const;
  [[nodiscard]] bool has(std::string_view key) const { return find(key) != nullptr; }
  /// Whether any key of `section` is stated. A gear ratio alone makes no joint.
  [[nodiscard]] bool has_section(std::string_view section) const;

  /// Whether both keys are stated, and by the same source.
  [[nodiscard]] bool is_beside(std::string_view key, std::string_view other) const;

  /// Whether `gains.unconfirmed` puts the value of `key` in doubt. A value that has replaced the
  /// one beside that list is not meant.
  [[nodiscard]] bool is_unconfirmed(std::string_view key) const;

  /// The magnet constant that counts: the first in the table, loose names last. Null if none.
  [[nodiscard]] const Statement* magnet() const;

  /// Adds what `weaker` says about anything that this leaves open. A key also shuts out the other
  /// keys of its group, so that R here replaces R_ll there.
  void fill_from(const Statements& weaker);
};

Statements read_statements(const std::vector<Entry>& entries, const std::string& origin);

/// From KEY=VALUE settings; a later one replaces an earlier one of the same key.
Statements read_settings(const std::vector<std::string>& settings);

/// Reads one value and checks it against its field. Throws ValueError.
Statement read_value(const Field& field, const RawValue& value);

/// A spread for a message: "±10 %" or "-10 % to +40 %".
std::string spread_text(const Spread& spread);

/// The value of a statement with its unit, for a message.
std::string value_text(const Statement& statement);

/// The flux linkage that a statement of flux_linkage, Ke, Kv or k_t stands for, Wb.
double flux_linkage_of(const Statement& magnet, int n_p);

}  // namespace pmsm_synth
