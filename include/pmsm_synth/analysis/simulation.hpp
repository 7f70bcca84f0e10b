#pragma once

#include <array>
#include <functional>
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
/// stays still in the stator frame. Runge-Kutta steps keep the error under 1e-6 of the larger of
/// the current and the short-circuit current.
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
  /// A voltage on its way to the inverter, and the rotor's angle at its sample.
  struct Command {
    Dq voltage;
    double theta = 0;
  };

  /// The true current and the current filter's output, in the rotor's frame.
  struct State {
    Dq current;
    Dq filtered;
  };

  [[nodiscard]] RotorMotion rotor() const;
  /// The command given `age` samples before the coming one.
  [[nodiscard]] const Command& command(std::size_t age) const;
  /// What the controller reads of `state`, before any dq filter.
  [[nodiscard]] Dq reading(const State& state, const RotorMotion& rotor) const;
  /// The state after `duration` seconds of `command`.
  [[nodiscard]] State held(State state, const RotorMotion& rotor, const Command& command,
                           double duration) const;
  /// The same, where `next` takes over from `last` after `change` seconds.
  [[nodiscard]] State across(const State& state, const RotorMotion& rotor, const Command& last,
                             const Command& next, double change, double duration) const;
  [[nodiscard]] State steady_state() const;

  SimulationSetup setup_;
  Controller controller_;
  std::size_t whole_delay_ = 0;  ///< from a measurement to its voltage, in periods
  double extra_delay_ = 0;       ///< the rest of that, s
  State state_;
  Dq reading_;
  std::vector<Command> in_flight_;
  std::size_t count_ = 0;
};

}  // namespace pmsm_synth
