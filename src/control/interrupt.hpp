#pragma once

#include <array>
#include <functional>

#include "pmsm_synth/model/motor.hpp"

// Where the whole interrupt meets a simulated inverter.
namespace pmsm_synth {

using Phases = std::array<double, 3>;

/// What the interrupt is told at each sample.
struct SensorReadings {
  Dq reference;
  Phases currents{};
  double theta = 0;  ///< electrical, as the sensor gives it, rad
  double omega = 0;  ///< electrical, rad/s; a tracker only starts from it
};

struct Duties {
  Phases legs{};
  bool saturated = false;
};

using Interrupt = std::function<Duties(const SensorReadings&)>;

}  // namespace pmsm_synth
