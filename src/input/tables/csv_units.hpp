#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "input/keys/fields.hpp"

// The unit that a heading gives to the cells below it.
namespace pmsm_synth {

/// Whether the values of `field` are numbers.
bool is_numeric(const Field& field);

/// `text`, with or without brackets, as a unit to write after a value of `field`, if it is one.
std::optional<std::string> as_unit(const Field& field, std::string_view text);

/// Whether `text` says that there is no unit, as "-" does.
bool means_no_unit(std::string_view text);

/// `cell` with `unit`, unless it has its own. Throws ValueError if that drops a word such as rms.
std::string with_unit(const Field& field, const std::string& cell, const std::string& unit);

}  // namespace pmsm_synth
