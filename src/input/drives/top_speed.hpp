#pragma once

#include "input/drives/drive_input.hpp"
#include "input/keys/statements.hpp"

namespace pmsm_synth {

/// Sets the speed that a drive is judged at, and whether it is in doubt. A speed that the user
/// states counts as it is. A drive's speed limit counts only as far as the motor gets on its
/// supply, its battery or its trip voltage.
void settle_top_speed(DriveInput& input, const Statements& statements, const AnyFile& file);

}  // namespace pmsm_synth
