#pragma once

#include <array>

#include "analysis/simulation/simulated_motor.hpp"
#include "control/interrupt.hpp"

namespace pmsm_synth {

/// The share of a stator-frame `vector` that each phase has.
Phases phases_of(std::complex<double> vector);

/// What an inverter is told: three duties, as the vector that they make and what they have in
/// common.
struct Modulated {
  std::complex<double> vector;  ///< the stator-frame voltage over the supply
  double centre = 0.5;
};

Modulated modulated(const Phases& duties);

struct Switching {
  long long half_periods = 2;  ///< of the carrier, to a sample
  double dead_time = 0;        ///< the real one, s
  double first_turn = 0;       ///< when the carrier turns with all legs low, s
};

/// Three legs on one centre-aligned carrier, stepped from edge to edge.
class SwitchedInverter {
 public:
  /// A carrier with more half periods to a sample is simulated with this many, and its ripple and
  /// dead time are scaled to keep their size.
  static constexpr long long most_half_periods = 64;

  SwitchedInverter(const Switching& switching, double sampling_period);

  /// Drives `motor` for `duration`.
  void run(SimulatedMotor& motor, const Modulated& command, double supply, double duration);

 private:
  struct Leg {
    bool high = false;   ///< as the timer asks
    double arrives = 0;  ///< when the output gets there
  };

  /// Switches what is due now, and brings `next` forward to the leg's next edge. Returns its
  /// voltage over the supply.
  double switch_leg(std::size_t k, double duty, const SimulatedMotor& motor, double& next);

  double half_period_;
  double ripple_scale_;
  double dead_time_;
  double turned_;  ///< when the carrier turned last
  double now_ = 0;
  bool rising_ = true;
  std::array<Leg, 3> legs_{};
};

}  // namespace pmsm_synth
