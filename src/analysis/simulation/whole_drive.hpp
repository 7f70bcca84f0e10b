#pragma once

#include "analysis/simulation/error_bench.hpp"
#include "pmsm_synth/analysis/verification.hpp"

// The other experiments take the angle as exact, or hold the speed still. This one does neither.
namespace pmsm_synth {

inline constexpr double one_degree = pi / 180;

/// The most by which a tracker may lag, in electrical rad. It costs 6 % of the torque.
inline constexpr double most_tracker_lag = 20 * one_degree;
/// No faster tracker is tried: it would pass the sensor's steps on nearly as they are.
inline constexpr double samples_per_tracker_period = 10;

WholeDrive run_whole_drive(const Design& design, const Coefficients& coefficients);

/// Its `lag` alone, which is cheap.
double tracker_lag(const Design& design, const Coefficients& coefficients);

std::vector<Check> whole_drive_checks(const Specification& spec, const WholeDrive& figures);

/// For a tracker in a file that gives no acceleration: a round one at which the design still
/// passes, mechanical, rad/s².
std::optional<double> tolerated_acceleration(Design design);

}  // namespace pmsm_synth
