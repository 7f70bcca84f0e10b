#pragma once

#include "pmsm_synth/analysis/verification.hpp"

// The header's `reference` and `update` together, on the design's DC link, timing and filters.
namespace pmsm_synth {

/// The reference runs along the circle of i_max, so any transient adds to it. This is over i_max.
inline constexpr double most_weakened_current = 1.1;
/// The supply sags by this share, unless the motor could then not turn without torque.
inline constexpr double deepest_sag = 0.2;

inline bool is_manoeuvre(CheckId id) {
  return id >= CheckId::weakening_torque && id <= CheckId::weakening_corners;
}

/// About how many samples they take at least.
long long expected_manoeuvre_samples(const Design& design);

Manoeuvres run_manoeuvres(const Design& design, const Coefficients& coefficients);

std::vector<Check> manoeuvre_checks(const Design& design, const Manoeuvres& figures);

}  // namespace pmsm_synth
