#pragma once

#include "pmsm_synth/control/coefficients.hpp"
#include "pmsm_synth/model/specification.hpp"

// The firmware's constants that are the same for every law.
namespace pmsm_synth {

/// Those of the timing, the voltage limit, the modulation, the reading's correction, the dq filter
/// and the tracker. `voltage_range` is the phase peak that one volt of DC link gives.
Coefficients common_coefficients(const Specification& spec, double f_s, double K,
                                 double voltage_range);

/// Sets those of a tracker whose natural frequency is `frequency`, in Hz.
void set_tracker(Coefficients& coefficients, double frequency, double sampling_frequency);

/// Sets those that add `duty` to a leg whose current is `band` amps or more.
void set_compensation(Coefficients& coefficients, const Specification& spec,
                      double sampling_frequency, double duty, double band);

}  // namespace pmsm_synth
