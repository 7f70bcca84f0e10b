#include "analysis/simulation/simulated_drive.hpp"

#include <bit>
#include <utility>

#include "control/law.hpp"

namespace pmsm_synth {
namespace {

using Complex = std::complex<double>;

/// White noise of variance 1, the same on every platform: the sum of the four quarters of a
/// SplitMix64 number, which is close to Gaussian.
double white_noise(std::uint64_t& state) {
  std::uint64_t z = state += 0x9E3779B97F4A7C15U;
  z = (z ^ (z >> 30U)) * 0xBF58476D1CE4E5B9U;
  z = (z ^ (z >> 27U)) * 0x94D049BB133111EBU;
  z ^= z >> 31U;
  const std::uint64_t total =
      (z & 0xFFFFU) + (z >> 16U & 0xFFFFU) + (z >> 32U & 0xFFFFU) + (z >> 48U);
  return (static_cast<double>(total) - 2 * 65535.0) * (std::numbers::sqrt3 / 65536);
}

/// The x at which `f`, a matrix times x plus a constant, is `goal`. It is probed `size` from zero.
Complex solve_affine(const std::function<Complex(Complex)>& f, Complex goal, double size) {
  const Complex origin = f(0);
  const Complex along_d = f(size) - origin;
  const Complex along_q = f({0, size}) - origin;
  const auto cross = [](Complex a, Complex b) { return (std::conj(a) * b).imag(); };
  const double scale = size / cross(along_d, along_q);
  return {scale * cross(goal - origin, along_q), scale * cross(along_d, goal - origin)};
}

}  // namespace

std::function<RotorMotion(double)> ramp_motion(const RotorMotion& start, double lead, double ramp,
                                               double period) {
  return [=](double time) {
    const double sample = std::rint(time / period) - lead;
    const double ramped = std::clamp(sample, 0.0, ramp);
    RotorMotion rotor = start.after(ramped * period);
    if (sample < 0 || sample >= ramp) rotor.alpha = 0;
    return rotor.after((sample - ramped) * period);
  };
}

SimulatedDrive::SimulatedDrive(DriveSetup setup)
    : setup_(std::move(setup)),
      motor_(setup_.motor, setup_.sensors.current_filter,
             setup_.switching ? SimulatedMotor::coarse_span : SimulatedMotor::fine_span) {
  const double delay = (setup_.update_delay + setup_.sensors.current_delay) / setup_.period;
  const double whole = std::floor(delay + 1e-9);
  whole_delay_ = std::llround(whole);
  extra_delay_ = delay - whole > 1e-9 ? (delay - whole) * setup_.period : 0;
  in_flight_.resize(std::bit_ceil(static_cast<std::size_t>(whole_delay_) + 2));
  sample_ = -std::max(whole_delay_ + (extra_delay_ > 0 ? 1 : 0), 1LL);
  if (setup_.switching) inverter_.emplace(*setup_.switching, setup_.period);
  motor_.current = {setup_.current.d, setup_.current.q};
  if (setup_.sensors.current_filter > 0) settle_filter();
  start_period();
}

/// Finds the current and the filter's output that come back after each period, while the controller
/// reads the setup's current.
void SimulatedDrive::settle_filter() {
  const double T = setup_.period;
  const double omega = setup_.motion(0).omega;
  const Complex turn_back = std::polar(1.0, -omega * T);
  motor_.set_motion({.omega = omega});
  const auto period = [&](Complex current, Complex filtered, Complex voltage) {
    SimulatedMotor motor = motor_;
    motor.current = current;
    motor.filtered = filtered;
    if (extra_delay_ > 0) motor.apply(voltage * turn_back, extra_delay_);
    motor.apply(voltage, T - extra_delay_);
    return motor;
  };
  const double volts = 1 + std::abs(omega) * setup_.motor.psi;
  const double amps = volts * T / setup_.motor.L_min();
  const auto filtered_at = [&](Complex i) {
    const Complex v = solve_affine([&](Complex u) { return period(i, 0, u).current; }, i, volts);
    return solve_affine([&](Complex y) { return period(i, y, v).filtered - y; }, 0, amps);
  };
  motor_.filtered = motor_.current / Complex{1, omega * setup_.sensors.current_filter};
  motor_.current = solve_affine(filtered_at, motor_.filtered, amps);
}

void SimulatedDrive::start_period() {
  rotor_ = setup_.motion(time());
  supply_ = setup_.supply(time());
  motor_.set_motion(rotor_);
  axis_ = motor_.axis();
  if (setup_.sensors.current_delay == 0) return;
  rotor_ = rotor_.after(setup_.sensors.current_delay);
  axis_ = std::polar(1.0, rotor_.theta);
}

SensorReadings SimulatedDrive::exact_readings() const {
  return {.currents = phases_of(motor_.sensed()),
          .theta = wrapped_angle(rotor_.theta),
          .omega = rotor_.omega,
          .v_dc = supply_};
}

SensorReadings SimulatedDrive::readings() {
  SensorReadings read = exact_readings();
  if (const double noise = setup_.sensors.current_noise; noise > 0) {
    for (double& current : read.currents) current += noise * white_noise(noise_);
  }
  if (const double step = setup_.sensors.angle_step; step > 0)
    read.theta = wrapped_angle(step * std::rint(rotor_.theta / step));
  return read;
}

Modulated& SimulatedDrive::in_flight(long long age) {
  return in_flight_[static_cast<std::size_t>(sample_ - age) & (in_flight_.size() - 1)];
}

void SimulatedDrive::run(double from, double to) {
  const auto hold = [&](const Modulated& command, double duration) {
    if (inverter_) {
      inverter_->run(motor_, command, supply_, duration);
    } else {
      motor_.apply(supply_ * command.vector, duration);
    }
  };
  const double load = std::clamp(extra_delay_, from, to);
  if (load > from) hold(in_flight(whole_delay_ + 1), load - from);
  if (to > load) hold(in_flight(whole_delay_), to - load);
}

void SimulatedDrive::answer(const Modulated& command) {
  in_flight(0) = command;
  if (sample_ >= 0) run(0, setup_.period);
  ++sample_;
  start_period();
}

std::vector<Dq> SimulatedDrive::preview(const Modulated& command, int intervals) const {
  SimulatedDrive copy = *this;
  copy.in_flight(0) = command;
  const double h = setup_.period / intervals;
  std::vector<Dq> currents;
  for (int k = 0; k <= intervals; ++k) {
    if (k > 0) copy.run((k - 1) * h, k * h);
    currents.push_back({copy.motor_.current.real(), copy.motor_.current.imag()});
  }
  return currents;
}

FlashedDrive::FlashedDrive(const DriveSetup& setup, const Coefficients& coefficients,
                           const Demand& first)
    : drive_(setup),
      interrupt_(law_of(coefficients).interrupt(coefficients, drive_.exact_readings())) {
  while (drive_.time() < 0) serve(first);
}

Duties FlashedDrive::serve(const Demand& demand) {
  const Duties duties = interrupt_(demand, drive_.readings());
  drive_.answer(modulated(duties.legs));
  return duties;
}

}  // namespace pmsm_synth
