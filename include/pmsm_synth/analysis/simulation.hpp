#pragma once

#include <array>
#include <functional>
#include <vector>

#include "pmsm_synth/control/controller.hpp"
#include "pmsm_synth/model/acceleration.hpp"
#include "pmsm_synth/model/motor.hpp"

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
  Dq current;  ///< at the start; the controller is taken to have been holding it
};

/// One sample of a run.
struct Sample {
  Dq current;  ///< as measured
  Dq voltage;  ///< as asked for in reply
};

class Simulation {
 public:
  Simulation(const SimulationSetup& setup, Controller controller);

  /// Takes a sample, calls the controller and moves on by one period.
  Sample step(Dq reference);

  /// `count` steps with the same reference.
  std::vector<Sample> run(Dq reference, int count);

  /// The current at `intervals` + 1 instants across the coming period.
  [[nodiscard]] std::vector<Dq> coming_period(int intervals) const;

 private:
  /// A voltage on its way to the inverter, and the rotor's angle at its sample.
  struct Command {
    Dq voltage;
    double theta = 0;
  };

  [[nodiscard]] RotorMotion rotor() const;
  [[nodiscard]] Dq applied_voltage(double theta) const;

  SimulationSetup setup_;
  Controller controller_;
  Dq current_;
  std::vector<Command> in_flight_;
  std::size_t count_ = 0;
};

}  // namespace pmsm_synth
