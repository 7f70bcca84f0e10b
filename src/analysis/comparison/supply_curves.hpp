#pragma once

#include "pmsm_synth/analysis/curves.hpp"

namespace pmsm_synth {

/// Adds the DC links at `curves.speed`, and the torque curves of a given supply.
void add_supply_curves(const Design& design, Curves& curves);

}  // namespace pmsm_synth
