#pragma once

#include <vector>

#include "pmsm_synth/synthesis/design.hpp"

namespace pmsm_synth {

/// Holds a design against its bounds, the hardware given, the tolerances and the joint.
std::vector<Check> design_checks(const Design& design);

}  // namespace pmsm_synth
