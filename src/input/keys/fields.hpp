#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "pmsm_synth/input/units.hpp"

namespace pmsm_synth {

/// One key of a motor file. The reader, its messages, the schema and the starter file all come
/// from the table of these.
struct Field {
  enum class Kind { text, quantity, integer, choice, spread };

  std::string_view key;  ///< with its section: "target.bandwidth"
  Kind kind = Kind::quantity;
  Dimension dimension = Dimension::number;
  double min = 0;  ///< in the base unit
  double max = 0;
  std::string_view help;
  std::string_view example;   ///< as JSON
  std::string_view fallback;  ///< the default, as it would be typed; empty if there is none
  bool zero_allowed = false;  ///< although it is below `min`
  /// Keys of one group are different ways to state the same thing.
  std::string_view group;
  /// Of a key that states only a part of that thing, and so shuts out only keys of the same part.
  std::string_view part;
  /// Other names, separated by spaces, that can mean nothing else. They count as the key itself.
  std::string_view aliases;
  /// Names that a file may also use for a note of its own. One counts only if its value can be read
  /// and no other key states the same thing, and is never an error. The key may list itself here.
  std::string_view loose_names;
  std::span<const std::string_view> choices;
  /// `mark::phase`, `mark::line` or `mark::peak_to_peak`, if the value has to be that.
  unsigned convention = 0;
  /// What the value may be given as instead. The table in conversions.cpp says what becomes of it.
  Dimension other_dimension = Dimension::number;
  /// A word that may stand in place of the number, such as "highest".
  std::string_view word;
  /// A key that only resembles this one gets a warning and not an error, because files with such a
  /// key were valid before this one was known.
  bool lenient = false;

  [[nodiscard]] std::string_view section() const;
  [[nodiscard]] std::string_view leaf() const;
  [[nodiscard]] bool allows(double value) const;
  /// The key that a tolerance within the value stands for; empty if there is none.
  [[nodiscard]] std::string_view tolerance_key() const;
  /// A value in the base unit, with that unit, for a message.
  [[nodiscard]] std::string show(double value) const;
  /// The allowed range, for a message.
  [[nodiscard]] std::string range() const;
};

const std::vector<Field>& fields();

/// The sections, in the order of the table.
std::vector<std::string_view> sections();

/// A key without what it may be typed with freely: capitals, and the marks that join words.
std::string squeezed_key(std::string_view key);

struct KeyMatch {
  enum class Name { own, alias, loose };

  const Field* field = nullptr;  ///< null if the key is unknown
  Name name = Name::own;
};

/// What a dotted key stands for. The other names of a field need no section, except a tolerance's.
KeyMatch match_key(std::string_view key);

/// The field of a key under any of its names, or null.
const Field* find_field(std::string_view key);

/// The key or section that an unknown `key` was probably meant to be; empty if it is unrelated.
std::string_view near_miss(std::string_view key);

/// What to tell the user about an unknown `key` whose near miss is `meant`.
std::string key_advice(std::string_view key, std::string_view meant);

}  // namespace pmsm_synth
