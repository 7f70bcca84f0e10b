#pragma once

#include <optional>
#include <vector>

#include "pmsm_synth/analysis/hardware.hpp"

namespace pmsm_synth {

inline constexpr std::size_t lever_count = static_cast<std::size_t>(Lever::acceleration_max) + 1;

/// The significant digits to which its value is sought; 0 if only whole steps will do.
int digits_of(Lever lever);

/// Empty where `spec` has nothing for the lever to change.
std::optional<double> value_of(Lever lever, const Specification& spec);

/// `spec` with the lever at `value`. A given PWM frequency keeps its ratio to the sampling
/// frequency.
Specification with(Specification spec, Lever lever, double value);

/// The lever's value eased by `factor`, which is above 1, but no further than a motor file allows
/// beside the other keys. `design` is that of `spec`, and tells which way a frequency has to go.
double eased(Lever lever, const Specification& spec, const Design& design, double factor);

/// The keys in which `after` differs from `before`.
std::vector<WayOut> changes(const Specification& before, const Specification& after);

}  // namespace pmsm_synth
