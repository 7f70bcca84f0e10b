#pragma once

#include <array>
#include <functional>
#include <optional>

#include "pmsm_synth/control/coefficients.hpp"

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

/// What the interrupt is asked for.
struct Demand {
  Dq current;
  std::optional<double> torque;  ///< N·m; the header's `reference` then chooses the current
};

struct Duties {
  Phases legs{};
  bool saturated = false;
  bool lost = false;  ///< the tracker is not locked, or its speed is beyond the controller's range
  Dq reference;
};

/// One sample of the header's self-test, as firmware/replay.h lays it out.
struct Replayed {
  std::array<float, 9> in{};
  std::array<float, 10> out{};
};

using Interrupt = std::function<Duties(const Demand&, const SensorReadings&)>;

/// The header's tracker alone, from the angle read to the one tracked. It has been following a
/// rotor that is at `theta` and `omega` when it is first called.
std::function<double(double)> hosted_tracker(const Coefficients& coefficients, double theta,
                                             double omega);

}  // namespace pmsm_synth
