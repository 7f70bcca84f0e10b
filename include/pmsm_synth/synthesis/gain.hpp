#pragma once

#include "pmsm_synth/control/cancelling.hpp"
#include "pmsm_synth/control/gains.hpp"

// Step 1: the loop gain K.
namespace pmsm_synth {

/// The K for the target's bandwidth at `sampling_frequency`. Where that loop would be at or near
/// instability, it is the response's limit instead, and the bandwidth falls short.
double nominal_gain(const Specification& spec, double sampling_frequency);

/// All that follows from the loop gain `K` on the nominal motor.
/// The predictive law has no closed form for its margins, which are NaN here; `synthesize` finds
/// them.
Gains gains_for(const Specification& spec, double sampling_frequency, double K);

}  // namespace pmsm_synth
