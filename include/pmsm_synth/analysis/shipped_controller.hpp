#pragma once

#include <functional>

#include "pmsm_synth/analysis/simulation.hpp"
#include "pmsm_synth/synthesis/coefficients.hpp"

namespace pmsm_synth {

/// A DC link so high that no voltage is ever cut, V.
inline constexpr double unlimited_dc_link = 1e18;

/// Makes a controller that has been holding the current `start`, on a DC link of `v_dc`.
using ControllerFactory = std::function<Controller(Dq start, double v_dc)>;

/// The controller of the generated header, compiled from the same source. It takes the
/// accelerating step whenever it is told of an acceleration.
ControllerFactory shipped_controller(const Coefficients& coefficients);

}  // namespace pmsm_synth
