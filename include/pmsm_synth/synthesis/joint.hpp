#pragma once

#include <optional>

#include "pmsm_synth/model/specification.hpp"

// Step 0: from a flexible joint's requirement to the current loop's bandwidth.
namespace pmsm_synth {

/// The lowest bandwidth, in Hz, above which the joint's requirement is met, each bandwidth taken
/// with the delay of its own design. Empty if no bandwidth meets it. `spec` must have a joint.
std::optional<double> required_bandwidth(const Specification& spec);

/// The delay, in seconds, up to which `joint` meets its requirement with a current loop of that
/// `bandwidth` (Hz; it may be infinite). Empty if it does not even without delay.
std::optional<double> largest_delay(const Joint& joint, double bandwidth);

/// The lowest bandwidth that would do if there were no delay at all, Hz.
std::optional<double> bandwidth_without_delay(const Joint& joint);

}  // namespace pmsm_synth
