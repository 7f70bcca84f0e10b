#pragma once

#include "pmsm_synth/analysis/simulation.hpp"
#include "pmsm_synth/synthesis/coefficients.hpp"

namespace pmsm_synth {

/// The controller of the generated header, compiled from the same source. It takes the
/// accelerating step whenever it is told of an acceleration.
ControllerFactory shipped_controller(const Coefficients& coefficients);

/// `coefficients` as the header holds them: with the compensation of the design's dead time, which
/// depends on its PWM. Only the header's `update` uses that.
Coefficients with_compensation(Coefficients coefficients, const Design& design);

}  // namespace pmsm_synth
