#pragma once

#include <vector>

#include "pmsm_synth/model/bound.hpp"
#include "pmsm_synth/model/specification.hpp"

// Step 2: the lower bounds on the sampling frequency, all taken at top speed.
namespace pmsm_synth {

/// The bounds that follow from the bandwidth: acquisition, bandwidth, response and, with a delay
/// budget, delay.
std::vector<Bound> loop_bounds(const Specification& spec);

/// The bounds that follow from the torque ripple: park_ripple and exact_ripple.
std::vector<Bound> ripple_bounds(const Specification& spec);

/// Both sets, in the order of `BoundKind`. The tolerance bound is `tolerance_bound`'s.
std::vector<Bound> sampling_bounds(const Specification& spec);

/// The sampling frequency at which `motor` ripples by just the allowed amount; 0 at standstill.
double exact_ripple_bound(const Specification& spec, const Motor& motor);

}  // namespace pmsm_synth
