#include "pmsm_synth/analysis/simulation.hpp"

#include <boost/numeric/odeint/stepper/runge_kutta4.hpp>
#include <cmath>
#include <utility>

namespace pmsm_synth {
namespace {

/// The radians or time constants that one Runge-Kutta step may span.
constexpr double step_span = 0.08;

Dq turned(Dq v, double angle) {
  const double c = std::cos(angle);
  const double s = std::sin(angle);
  return {c * v.d - s * v.q, s * v.d + c * v.q};
}

}  // namespace

Dq integrate_motor(const Motor& motor, const RotorMotion& rotor, Dq current, Dq voltage,
                   double duration) {
  // The fluxes L_d i_d and L_q i_q, then v_d and v_q.
  using State = std::array<double, 4>;
  const double decay_d = motor.R / motor.L_d;
  const double decay_q = motor.R / motor.L_q;
  const auto equations = [&](const State& x, State& rate, double t) {
    const double omega = rotor.omega + rotor.alpha * t;
    rate = {x[2] - decay_d * x[0] + omega * x[1],
            x[3] - decay_q * x[1] - omega * (x[0] + motor.psi), omega * x[3], -omega * x[2]};
  };
  const double fastest =
      std::max(decay_d, decay_q) + std::abs(rotor.omega) + std::abs(rotor.alpha) * duration;
  const int steps = 1 + static_cast<int>(std::min(fastest * duration / step_span, 1e5));
  const double h = duration / steps;

  boost::numeric::odeint::runge_kutta4<State> stepper;
  State x{motor.L_d * current.d, motor.L_q * current.q, voltage.d, voltage.q};
  for (int k = 0; k < steps; ++k) stepper.do_step(equations, x, k * h, h);
  return {x[0] / motor.L_d, x[1] / motor.L_q};
}

Simulation::Simulation(const SimulationSetup& setup, Controller controller)
    : setup_(setup), controller_(std::move(controller)), current_(setup.current) {
  for (int k = setup.delay_samples; k > 0; --k) {
    const RotorMotion then = setup.rotor.after(-k * setup.period);
    in_flight_.push_back({controller_({current_, current_, then.omega, then.alpha}), then.theta});
  }
}

RotorMotion Simulation::rotor() const {
  return setup_.rotor.after(static_cast<double>(count_) * setup_.period);
}

Dq Simulation::applied_voltage(double theta) const {
  const Command& due = in_flight_[count_ % in_flight_.size()];
  return turned(due.voltage, due.theta - theta);
}

Sample Simulation::step(Dq reference) {
  const RotorMotion now = rotor();
  const Sample sample{current_, controller_({reference, current_, now.omega, now.alpha})};
  current_ =
      integrate_motor(setup_.motor, now, current_, applied_voltage(now.theta), setup_.period);
  in_flight_[count_++ % in_flight_.size()] = {sample.voltage, now.theta};
  return sample;
}

std::vector<Sample> Simulation::run(Dq reference, int count) {
  std::vector<Sample> samples(static_cast<std::size_t>(count));
  for (Sample& sample : samples) sample = step(reference);
  return samples;
}

std::vector<Dq> Simulation::coming_period(int intervals) const {
  const RotorMotion start = rotor();
  const Dq voltage = applied_voltage(start.theta);
  const double h = setup_.period / intervals;
  std::vector<Dq> currents{current_};
  for (int k = 0; k < intervals; ++k) {
    const RotorMotion now = start.after(k * h);
    currents.push_back(integrate_motor(setup_.motor, now, currents.back(),
                                       turned(voltage, start.theta - now.theta), h));
  }
  return currents;
}

}  // namespace pmsm_synth
