#include "pmsm_synth/analysis/simulation.hpp"

#include <boost/numeric/odeint/stepper/runge_kutta4.hpp>
#include <cmath>
#include <utility>

#include "analysis/simulation/analog_filter.hpp"

namespace pmsm_synth {
namespace {

/// The radians or time constants that one Runge-Kutta step may span.
constexpr double step_span = 0.08;

Dq turned(Dq v, double angle) {
  const double c = std::cos(angle);
  const double s = std::sin(angle);
  return {c * v.d - s * v.q, s * v.d + c * v.q};
}

std::complex<double> as_complex(Dq v) { return {v.d, v.q}; }

Dq as_dq(std::complex<double> v) { return {v.real(), v.imag()}; }

int steps_for(const Motor& motor, const RotorMotion& rotor, double duration) {
  const double fastest =
      motor.R / motor.L_min() + std::abs(rotor.omega) + std::abs(rotor.alpha) * duration;
  return 1 + static_cast<int>(std::min(fastest * duration / step_span, 1e5));
}

/// The x at which `f`, a matrix times x plus a constant, is `goal`. It is probed `size` from zero.
Dq solve_affine(const std::function<Dq(Dq)>& f, Dq goal, double size) {
  const std::complex<double> origin = as_complex(f({}));
  const std::complex<double> along_d = as_complex(f({size, 0})) - origin;
  const std::complex<double> along_q = as_complex(f({0, size})) - origin;
  const std::complex<double> rest = as_complex(goal) - origin;
  const auto cross = [](auto a, auto b) { return (std::conj(a) * b).imag(); };
  const double scale = size / cross(along_d, along_q);
  return {scale * cross(rest, along_q), scale * cross(along_d, rest)};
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
  const int steps = steps_for(motor, rotor, duration);
  const double h = duration / steps;

  boost::numeric::odeint::runge_kutta4<State> stepper;
  State x{motor.L_d * current.d, motor.L_q * current.q, voltage.d, voltage.q};
  for (int k = 0; k < steps; ++k) stepper.do_step(equations, x, k * h, h);
  return {x[0] / motor.L_d, x[1] / motor.L_q};
}

Simulation::Simulation(const SimulationSetup& setup, Controller controller)
    : setup_(setup), controller_(std::move(controller)), state_{.current = setup.current} {
  const double T = setup.period;
  const double late = setup.sensing.current_delay;
  const double delay =
      (setup.update_delay ? *setup.update_delay / T : setup.delay_samples) + late / T;
  const int whole = static_cast<int>(delay + 1e-9);
  whole_delay_ = static_cast<std::size_t>(whole);
  extra_delay_ = delay - whole > 1e-9 ? (delay - whole) * T : 0;
  if (setup.sensing.current_filter > 0) state_ = steady_state();
  reading_ = reading(state_, setup.rotor);

  in_flight_.resize(whole_delay_ + 2);
  for (int age = std::max(extra_delay_ > 0 ? whole + 1 : whole, 1); age > 0; --age) {
    const RotorMotion then = setup.rotor.after(late - age * T);
    in_flight_[in_flight_.size() - static_cast<std::size_t>(age)] = {
        controller_({setup.current, reading_, then.omega, then.alpha}), then.theta};
  }
}

RotorMotion Simulation::rotor() const {
  return setup_.rotor.after(static_cast<double>(count_) * setup_.period);
}

const Simulation::Command& Simulation::command(std::size_t age) const {
  return in_flight_[(count_ + in_flight_.size() - age) % in_flight_.size()];
}

Dq Simulation::reading(const State& state, const RotorMotion& rotor) const {
  const Sensing& sensing = setup_.sensing;
  const Dq measured = sensing.current_filter > 0 ? state.filtered : state.current;
  if (sensing.current_delay == 0) return measured;
  return turned(measured, rotor.theta - rotor.after(sensing.current_delay).theta);
}

Simulation::State Simulation::held(State state, const RotorMotion& rotor, const Command& command,
                                   double duration) const {
  const auto flow = [&](Dq current, const RotorMotion& from, double time) {
    return integrate_motor(setup_.motor, from, current,
                           turned(command.voltage, command.theta - from.theta), time);
  };
  const double tau = setup_.sensing.current_filter;
  if (tau == 0) return {.current = flow(state.current, rotor, duration)};

  // The filter acts on the phases, so it is stepped in a frame that stands still.
  const int steps = steps_for(setup_.motor, rotor, duration);
  const double h = duration / steps;
  for (int k = 0; k < steps; ++k) {
    const RotorMotion start = rotor.after(k * h);
    const RotorMotion middle = start.after(h / 2);
    const double end = start.after(h).theta;
    const auto still = [&](Dq v, double theta) { return as_complex(turned(v, theta - end)); };
    const Dq halfway = flow(state.current, start, h / 2);
    const Dq current = flow(halfway, middle, h / 2);
    state = {current, as_dq(filter_step(still(state.filtered, start.theta), h / tau,
                                        still(state.current, start.theta),
                                        still(halfway, middle.theta), as_complex(current)))};
  }
  return state;
}

Simulation::State Simulation::across(const State& state, const RotorMotion& rotor,
                                     const Command& last, const Command& next, double change,
                                     double duration) const {
  if (change <= 0) return held(state, rotor, next, duration);
  if (change >= duration) return held(state, rotor, last, duration);
  return held(held(state, rotor, last, change), rotor.after(change), next, duration - change);
}

Simulation::State Simulation::steady_state() const {
  const double T = setup_.period;
  const RotorMotion rotor{.omega = setup_.rotor.omega};
  const auto period = [&](const State& state, Dq voltage) {
    return across(state, rotor, {voltage, -rotor.omega * T}, {voltage, 0}, extra_delay_, T);
  };
  const double volts = 1 + std::abs(rotor.omega) * setup_.motor.psi;
  const double amps = volts * T / setup_.motor.L_min();
  // The filter's output that comes back after each period, as the current does.
  const auto filtered_at = [&](Dq current) {
    const Dq voltage =
        solve_affine([&](Dq v) { return period({.current = current}, v).current; }, current, volts);
    const auto drift = [&](Dq y) {
      return as_dq(as_complex(period({current, y}, voltage).filtered) - as_complex(y));
    };
    return solve_affine(drift, {}, amps);
  };
  const std::complex<double> lag{1, rotor.omega * setup_.sensing.current_filter};
  const Dq filtered = as_dq(as_complex(setup_.current) / lag);
  return {solve_affine(filtered_at, filtered, amps), filtered};
}

Sample Simulation::step(Dq reference) {
  const RotorMotion now = rotor();
  const Sensing& sensing = setup_.sensing;
  Dq fresh = reading(state_, now);
  if (sensing.dq_filter > 0) {
    const double share = setup_.period / (sensing.dq_filter + setup_.period);
    fresh = {std::lerp(reading_.d, fresh.d, share), std::lerp(reading_.q, fresh.q, share)};
  }
  reading_ = fresh;
  const RotorMotion told = sensing.current_delay > 0 ? now.after(sensing.current_delay) : now;
  const Sample sample{state_.current, controller_({reference, reading_, told.omega, told.alpha})};
  in_flight_[count_ % in_flight_.size()] = {sample.voltage, told.theta};
  const Command& next = command(whole_delay_);
  state_ = extra_delay_ > 0
               ? across(state_, now, command(whole_delay_ + 1), next, extra_delay_, setup_.period)
               : held(state_, now, next, setup_.period);
  ++count_;
  return sample;
}

std::vector<Sample> Simulation::run(Dq reference, int count) {
  std::vector<Sample> samples(static_cast<std::size_t>(count));
  for (Sample& sample : samples) sample = step(reference);
  return samples;
}

std::vector<Dq> Simulation::coming_period(int intervals) const {
  const RotorMotion start = rotor();
  const Command& last = command(whole_delay_ + 1);
  Command next = whole_delay_ > 0 ? command(whole_delay_) : last;
  if (whole_delay_ == 0) next.theta += start.theta - start.after(-setup_.period).theta;
  next = {turned(next.voltage, next.theta - start.theta), start.theta};
  const double h = setup_.period / intervals;
  State state = state_;
  std::vector<Dq> currents{state.current};
  for (int k = 0; k < intervals; ++k) {
    state = across(state, start.after(k * h), last, next, extra_delay_ - k * h, h);
    currents.push_back(state.current);
  }
  return currents;
}

}  // namespace pmsm_synth
