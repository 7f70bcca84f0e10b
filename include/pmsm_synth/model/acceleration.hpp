#pragma once

#include <complex>

#include "pmsm_synth/model/motor.hpp"

namespace pmsm_synth {

/// The rotor's electrical angle, speed and acceleration at one instant.
struct RotorMotion {
  double theta = 0;  ///< rad
  double omega = 0;  ///< rad/s
  double alpha = 0;  ///< rad/s², constant

  [[nodiscard]] RotorMotion after(double t) const {
    return {
        .theta = theta + (omega + alpha * t / 2) * t, .omega = omega + alpha * t, .alpha = alpha};
  }
};

/// The stator-frame current (α + jβ) of an accelerating surface motor after `period` seconds of
/// constant `voltage`:
///
///     a i + b v - (1/L) ∫₀ᵀ exp(-R (T - t)/L) jψ ω(t) exp(jθ(t)) dt
///
/// The integral is taken by quadrature. Its closed form in Dawson functions overflows while the
/// motor brakes and cancels to nothing as α → 0. Throws std::invalid_argument for a salient motor.
std::complex<double> accelerating_step(const Motor& motor, const RotorMotion& rotor, double period,
                                       std::complex<double> current, std::complex<double> voltage);

}  // namespace pmsm_synth
