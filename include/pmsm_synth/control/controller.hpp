#pragma once

#include <functional>

#include "pmsm_synth/model/motor.hpp"

// Where a controller meets a simulated motor.
namespace pmsm_synth {

/// What a controller is told at each sample.
struct Measurement {
  Dq reference;
  Dq current;
  double omega = 0;  ///< electrical, rad/s
  double alpha = 0;  ///< electrical, rad/s²
};

/// Returns the voltage in the rotor's frame at the instant of the sample.
using Controller = std::function<Dq(const Measurement&)>;

/// A DC link so high that no voltage is ever cut, V.
inline constexpr double unlimited_dc_link = 1e18;

/// Makes a controller that has been holding the current `start`, on a DC link of `v_dc`.
using ControllerFactory = std::function<Controller(Dq start, double v_dc)>;

}  // namespace pmsm_synth
