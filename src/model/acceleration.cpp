#include "pmsm_synth/model/acceleration.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "numerics/search.hpp"

namespace pmsm_synth {

std::complex<double> accelerating_step(const Motor& motor, const RotorMotion& rotor, double period,
                                       std::complex<double> current, std::complex<double> voltage) {
  if (motor.salient()) throw std::invalid_argument("the accelerating model needs L_d = L_q");
  const double rate = motor.R / motor.L_q;
  const auto weighted_emf = [&](double t) {
    const RotorMotion now = rotor.after(t);
    return std::complex{0.0, motor.psi * now.omega} *
           std::polar(std::exp(-rate * (period - t)), now.theta);
  };
  // The quadrature is exact to rounding while a panel spans a few radians or time constants.
  const double span = (rate + std::abs(rotor.omega) + std::abs(rotor.alpha) * period) * period;
  const int panels = 1 + static_cast<int>(std::min(span / 4, 1e4));
  const std::complex emf{
      integral([&](double t) { return weighted_emf(t).real(); }, 0, period, panels),
      integral([&](double t) { return weighted_emf(t).imag(); }, 0, period, panels)};
  const double one_minus_a = -std::expm1(-rate * period);
  return (1 - one_minus_a) * current + one_minus_a / motor.R * voltage - emf / motor.L_q;
}

}  // namespace pmsm_synth
