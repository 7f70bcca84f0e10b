#include "analysis/simulation/inverter.hpp"

namespace pmsm_synth {
namespace {

std::complex<double> vector_of(const Phases& phases) {
  const auto [a, b, c] = phases;
  return {(2 * a - b - c) * (1.0 / 3), (b - c) * std::numbers::inv_sqrt3};
}

}  // namespace

Phases phases_of(std::complex<double> vector) {
  const double spread = std::numbers::sqrt3 / 2 * vector.imag();
  return {vector.real(), spread - vector.real() / 2, -spread - vector.real() / 2};
}

Modulated modulated(const Phases& duties) {
  return {vector_of(duties), (duties[0] + duties[1] + duties[2]) * (1.0 / 3)};
}

SwitchedInverter::SwitchedInverter(const Switching& switching, double sampling_period) {
  const auto halves = static_cast<double>(std::min(switching.half_periods, most_half_periods));
  half_period_ = sampling_period / halves;
  ripple_scale_ = halves / static_cast<double>(switching.half_periods);
  dead_time_ = switching.dead_time / ripple_scale_;
  const double period = 2 * half_period_;
  turned_ = switching.first_turn - period * std::ceil(switching.first_turn / period);
}

inline double SwitchedInverter::switch_leg(std::size_t k, double duty, const SimulatedMotor& motor,
                                           double& next) {
  Leg& leg = legs_[k];
  const double crossing = turned_ + (rising_ ? 1 - duty : duty) * half_period_;
  const bool high = (now_ >= crossing) == rising_;
  if (high != leg.high) {
    // After an edge both transistors are off for the dead time, and the current's sign picks the
    // diode.
    const bool opposed = dead_time_ > 0 && (phases_of(motor.current * motor.axis())[k] > 0) == high;
    leg = {high, opposed ? now_ + dead_time_ : now_};
  }
  if (now_ < crossing) next = std::min(next, crossing);
  const double asked = duty + ((high ? 1 : 0) - duty) * ripple_scale_;
  if (now_ >= leg.arrives) return asked;
  next = std::min(next, leg.arrives);
  return high ? asked - 1 : asked + 1;
}

void SwitchedInverter::run(SimulatedMotor& motor, const Modulated& command, double supply,
                           double duration) {
  // Rounding may put a turn of the carrier a hair before the end, which is worth no interval.
  const double end = now_ + duration;
  const double hair = 1e-7 * half_period_;
  Phases duties = phases_of(command.vector);
  for (double& duty : duties) duty += command.centre;
  while (now_ < end - hair) {
    while (now_ >= turned_ + half_period_ - hair) {
      turned_ += half_period_;
      rising_ = !rising_;
    }
    double next = std::min(turned_ + half_period_, end);
    const Phases outputs{switch_leg(0, duties[0], motor, next),
                         switch_leg(1, duties[1], motor, next),
                         switch_leg(2, duties[2], motor, next)};
    motor.apply(supply * vector_of(outputs), next - now_);
    now_ = next;
  }
  now_ = end;
}

}  // namespace pmsm_synth
