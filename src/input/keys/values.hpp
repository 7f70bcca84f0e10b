#pragma once

#include "input/keys/statements.hpp"

namespace pmsm_synth {

/// Reads one value and checks it against its field. Throws ValueError.
Statement read_value(const Field& field, const RawValue& value);

/// A spread for a message: "±10 %" or "-10 % to +40 %".
std::string spread_text(const Spread& spread);

/// The value of a statement with its unit, for a message.
std::string value_text(const Statement& statement);

}  // namespace pmsm_synth
