#pragma once

#include "input/keys/statements.hpp"

namespace pmsm_synth {

/// Brings each value that is stated relative to another key into its own key's unit: an electrical
/// speed, a period, a share. Also snaps a rounded loop rate to the PWM's. What cannot be converted
/// becomes a faulty statement.
void convert_relative_values(Statements& statements);

}  // namespace pmsm_synth
