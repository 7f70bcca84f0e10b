#pragma once

#include <any>
#include <complex>
#include <optional>
#include <vector>

#include "pmsm_synth/control/controller.hpp"
#include "pmsm_synth/model/acceleration.hpp"
#include "pmsm_synth/model/motor.hpp"
#include "pmsm_synth/model/specification.hpp"

// A controller in closed loop with the motor's differential equations. Nothing here uses the
// sampled plant that the design is made from.
namespace pmsm_synth {

/// The current after `duration` seconds, during which `voltage` (as the rotor sees it at the start)
/// stays still in the stator frame. The error stays under 1e-6 of the larger of the current and the
/// short-circuit current.
Dq integrate_motor(const Motor& motor, const RotorMotion& rotor, Dq current, Dq voltage,
                   double duration);

struct SimulationSetup {
  Motor motor;
  double period = 0;  ///< s
  int delay_samples = 1;
  RotorMotion rotor;
  /// At the start; the controller is taken to have been holding it. Behind a current filter it is
  /// what the controller holds, (1 + jωτ) times the reading. The filter smooths the ripple within a
  /// period, so at speed the true current of a sample is a little off it.
  Dq current;
  /// From a sample until its voltage takes effect, s. It replaces `delay_samples`.
  std::optional<double> update_delay;
  /// With a `current_delay`, the run's instants are those at which the current is measured, and the
  /// controller gets the current and the angle that much later.
  Sensing sensing;
};

/// One sample of a run.
struct Sample {
  Dq current;  ///< the true one, at the instant when it is measured
  Dq voltage;  ///< as asked for in reply
};

class Simulation {
 public:
  Simulation(const SimulationSetup& setup, Controller controller);

  /// Takes a sample, calls the controller and moves on by one period.
  Sample step(Dq reference);

  /// `count` steps with the same reference.
  std::vector<Sample> run(Dq reference, int count);

  /// The current at `intervals` + 1 instants across the coming period. Where the delay is under a
  /// period, the command that is still to be given is taken to repeat the latest.
  [[nodiscard]] std::vector<Dq> coming_period(int intervals) const;

 private:
  std::any drive_;  ///< the library's simulated drive, whose type is not public
  Controller controller_;
  double filter_pole_ = 0;        ///< of the dq filter
  std::complex<double> reading_;  ///< its output
  std::complex<double> voltage_;  ///< the latest that was asked for
};

}  // namespace pmsm_synth
