#pragma once

#include <array>
#include <functional>

#include "pmsm_synth/model/motor.hpp"

// Where the whole interrupt meets a simulated drive.
namespace pmsm_synth {

using Phases = std::array<double, 3>;

/// What the interrupt is told at each sample.
struct SensorReadings {
  Phases currents{};
  double theta = 0;  ///< electrical, as the sensor gives it, rad
  double omega = 0;  ///< electrical, rad/s; a tracker only starts from it
  double v_dc = 0;
};

struct Duties {
  Phases legs{};
  bool saturated = false;
  bool lost = false;  ///< the tracker is not locked, or its speed is beyond the controller's range
};

using Interrupt = std::function<Duties(Dq reference, const SensorReadings&)>;

}  // namespace pmsm_synth
