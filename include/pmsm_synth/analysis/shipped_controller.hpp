#pragma once

#include "pmsm_synth/analysis/simulation.hpp"
#include "pmsm_synth/synthesis/coefficients.hpp"

namespace pmsm_synth {

/// The controller of the generated header, compiled from the same source. It takes the
/// accelerating step whenever it is told of an acceleration.
ControllerFactory shipped_controller(const Coefficients& coefficients);

}  // namespace pmsm_synth
