#pragma once

#include "model/loop_equation.hpp"

// What any law makes of a reading that is filtered, late, or taken between two loads of the duties.
namespace pmsm_synth {

/// (1 + jωτ) exp(jω `current_delay`), which turns a steady reading back into the current.
Matrix reading_correction(const LoopSetting& setting);

/// `form` with that correction in front of it.
ControllerForm with_correction(ControllerForm form, const LoopSetting& setting);

/// `plant_inverse` is for the current at the instants when duties load. The current bends in
/// between, so a sample taken there or through a filter shows another. This is the same inverse for
/// the corrected reading: `holding` gives the command under which that reading stays as it is.
PlantInverse reading_inverse(const Motor& motor, const LoopSetting& setting);

}  // namespace pmsm_synth
