#include "support/reference_motor.hpp"

#include <utility>

namespace pmsm_synth::test {

ReferenceMotor::ReferenceMotor(const Motor& motor, double omega, double alpha, Complex current)
    : motor_(motor),
      omega_(omega),
      alpha_(alpha),
      flux_(motor.L_d * current.real() + motor.psi, motor.L_q * current.imag()) {}

Complex ReferenceMotor::axis_at(double t) const {
  return std::polar(1.0, omega_ * t + alpha_ * t * t / 2);
}

Complex ReferenceMotor::current_at(Complex flux, double t) const {
  const Complex seen = flux * std::conj(axis_at(t));
  return {(seen.real() - motor_.psi) / motor_.L_d, seen.imag() / motor_.L_q};
}

void ReferenceMotor::apply(Complex voltage, double duration, int steps) {
  const double h = duration / steps;
  const auto rate = [&](Complex flux, double t) {
    return voltage - motor_.R * current_at(flux, t) * axis_at(t);
  };
  for (int k = 0; k < steps; ++k) {
    const Complex k1 = rate(flux_, time_);
    const Complex k2 = rate(flux_ + h / 2 * k1, time_ + h / 2);
    const Complex k3 = rate(flux_ + h / 2 * k2, time_ + h / 2);
    const Complex k4 = rate(flux_ + h * k3, time_ + h);
    flux_ += h / 6 * (k1 + 2.0 * k2 + 2.0 * k3 + k4);
    time_ += h;
  }
}

ReferenceLoop::ReferenceLoop(const ReferenceMotor& start, double period, int delay_samples,
                             Controller controller)
    : motor(start), period_(period), controller_(std::move(controller)) {
  const Dq held{start.current().real(), start.current().imag()};
  for (int k = -delay_samples; k < 0; ++k) {
    const double t = k * period;
    const Dq v = controller_({held, held, start.omega() + start.alpha() * t, start.alpha()});
    queue_.push_back(Complex{v.d, v.q} *
                     std::polar(1.0, start.omega() * t + start.alpha() * t * t / 2));
  }
}

Complex ReferenceLoop::sample(double i_q) {
  const Complex current = motor.current();
  const Dq v =
      controller_({{0, i_q}, {current.real(), current.imag()}, motor.omega(), motor.alpha()});
  last_command = {v.d, v.q};
  queue_.push_back(last_command * motor.axis());
  const Complex due = queue_.front();
  queue_.pop_front();
  return due;
}

Complex ReferenceLoop::step(double i_q) {
  const Complex current = motor.current();
  motor.apply(sample(i_q), period_, 6);
  return current;
}

Complex sine_response(ReferenceLoop loop, int samples_per_period, int settling) {
  const double frequency = two_pi / samples_per_period;
  Complex sum = 0;
  for (int k = -settling; k < samples_per_period; ++k) {
    const double i_q = loop.step(std::cos(frequency * k)).imag();
    if (k >= 0) sum += i_q * std::polar(2.0 / samples_per_period, -frequency * k);
  }
  return sum;
}

}  // namespace pmsm_synth::test
