#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "pmsm_synth/input/motor_file.hpp"

namespace pmsm_synth {

/// The most levels that any input may have.
inline constexpr int max_nesting = 32;

/// A JSON value, as far as a motor file has any use for it. Numbers stay as they were typed.
struct RawValue {
  enum class Type { null, boolean, number, string, list, object };

  Type type = Type::null;
  std::string text;
  std::vector<std::string> items;  ///< of a list; empty text for what is no number or string
};

/// A key of the top-level object, or of an object directly inside it.
struct Entry {
  std::string section;  ///< empty at the top level
  std::string key;
  int line = 0;
  RawValue value;
};

/// The entries of a JSON file with comments, in their order, duplicates included. Throws
/// InputError if the file is too large, too deep, not text, not JSON, or not an object.
std::vector<Entry> read_entries(const Source& file);

/// The same for the values at any depth, each under its whole dotted key. What is inside a list is
/// left out.
std::vector<Entry> read_leaves(const Source& file);

/// The value of a KEY=VALUE setting: JSON if it is valid JSON, and a string otherwise.
RawValue read_setting(std::string_view text);

}  // namespace pmsm_synth
