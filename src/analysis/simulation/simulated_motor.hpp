#pragma once

#include <algorithm>
#include <cmath>
#include <complex>

#include "pmsm_synth/model/acceleration.hpp"

namespace pmsm_synth {

/// The motor's differential equations, with the analog filter on its phase currents. Each step is a
/// Taylor series of the fourth order, which also gives the integral of the current and needs no
/// sine or cosine. That suits the many short intervals between an inverter's edges.
class SimulatedMotor {
 public:
  using Complex = std::complex<double>;

  /// The radians or time constants that one step may span: for an error under 1e-6 of the
  /// short-circuit current, and for one that is small beside a switching ripple.
  static constexpr double fine_span = 0.08;
  static constexpr double coarse_span = 0.2;

  explicit SimulatedMotor(const Motor& motor, double filter_tau = 0, double span = fine_span)
      : per_tau_(filter_tau > 0 ? 1 / filter_tau : 0),
        per_span_(1 / span),
        per_L_{1 / motor.L_d, 1 / motor.L_q},
        decay_{motor.R / motor.L_d, motor.R / motor.L_q},
        cross_{motor.L_q / motor.L_d, -motor.L_d / motor.L_q},
        back_emf_(motor.psi / motor.L_q) {}

  /// Puts the rotor there. It keeps that acceleration until the next call.
  void set_motion(const RotorMotion& rotor) {
    axis_ = std::polar(1.0, rotor.theta);
    omega_ = rotor.omega;
    alpha_ = rotor.alpha;
  }

  /// Holds the stator-frame `voltage` for `duration`.
  void apply(Complex voltage, double duration) {
    const double fastest =
        std::max(decay_.d, decay_.q) + std::abs(omega_) + std::abs(alpha_) * duration;
    const int steps = 1 + static_cast<int>(std::min(fastest * duration * per_span_, 1e5));
    const double h = steps == 1 ? duration : duration / steps;
    for (int k = 0; k < steps; ++k)
      alpha_ == 0 ? advance<false>(voltage, h) : advance<true>(voltage, h);
  }

  /// The d axis, in the stator frame.
  [[nodiscard]] Complex axis() const { return axis_; }
  /// What the current sensors put out, in the stator frame.
  [[nodiscard]] Complex sensed() const { return (per_tau_ > 0 ? filtered : current) * axis_; }

  Complex current;    ///< in the rotor's frame, A
  Complex filtered;   ///< the filter's output, in that frame too
  double charge = 0;  ///< the integral of i_q, A·s

 private:
  /// exp(jx), for an x within half a span.
  static Complex small_turn(double x) {
    const double x2 = x * x;
    return {1 - x2 * (0.5 - x2 * (1.0 / 24)), x * (1 - x2 * (1.0 / 6 - x2 * (1.0 / 120)))};
  }

  /// The filter's output after `span` of its time constants, for an input that is the parabola
  /// through three values. That is exact however fast the filter is.
  static Complex filter_step(Complex y, double span, Complex start, Complex middle, Complex end) {
    // The answers to the inputs 1, t and t², with t from 0 to 1. The closed forms lose their
    // digits for a short span.
    double to_constant = span * (1 - span * (1.0 / 2 - span * (1.0 / 6)));
    double to_ramp = span * (1.0 / 2 - span * (1.0 / 6 - span * (1.0 / 24)));
    double to_square = span * (1.0 / 3 - span * (1.0 / 12 - span * (1.0 / 60)));
    if (span > 1e-3) {
      const double inverse = 1 / span;
      to_constant = 1 - std::exp(-span);
      to_ramp = 1 - to_constant * inverse;
      to_square = 1 - 2 * to_ramp * inverse;
    }
    const Complex bend = 2.0 * (start + end - 2.0 * middle);
    return y + to_constant * (start - y) + to_ramp * (end - start - bend) + to_square * bend;
  }

  /// di/dt without the back-EMF, where `turning` is ω i. As it is linear, it also gives each
  /// derivative from the one before.
  [[nodiscard]] Complex rate(Complex i, Complex turning, Complex v) const {
    return {per_L_.d * v.real() - decay_.d * i.real() + cross_.d * turning.imag(),
            per_L_.q * v.imag() - decay_.q * i.imag() + cross_.q * turning.real()};
  }

  /// Most runs are at constant speed, and are quicker without the terms in α.
  template <bool accelerates>
  void advance(Complex voltage, double h) {
    // The derivatives of ω x follow from Leibniz's rule, and the rotor sees dv/dt = -jω v.
    const double w = omega_;
    const double a = alpha_;
    const auto plus = [a](auto x, auto per_alpha) { return accelerates ? x + a * per_alpha : x; };
    const auto minus_j = [](Complex x) { return Complex{x.imag(), -x.real()}; };
    const Complex v0 = voltage * std::conj(axis_);
    const Complex v1 = minus_j(w * v0);
    const Complex v2 = minus_j(plus(w * v1, v0));
    const Complex v3 = minus_j(plus(w * v2, 2.0 * v1));
    const Complex i0 = current;
    const Complex i1 = rate(i0, w * i0, v0) - Complex{0, w * back_emf_};
    const Complex i2 = plus(rate(i1, plus(w * i1, i0), v1), Complex{0, -back_emf_});
    const Complex i3 = rate(i2, plus(w * i2, 2.0 * i1), v2);
    const Complex i4 = rate(i3, plus(w * i3, 3.0 * i2), v3);
    const auto series = [](double t, auto x0, auto x1, auto x2, auto x3, auto x4) {
      return x0 + t * x1 + (t * t / 2) * (x2 + (t * (1.0 / 3)) * x3 + (t * t * (1.0 / 12)) * x4);
    };
    const Complex half = small_turn(plus(w, h / 2) * h / 2);
    const Complex turn = half * half;
    current = series(h, i0, i1, i2, i3, i4);
    charge += h * series(h, i0.imag(), i1.imag() * 0.5, i2.imag() * (1.0 / 3), i3.imag() * 0.25,
                         i4.imag() * 0.2);
    if (per_tau_ > 0) {
      // The filter acts on the phases, so it is stepped in the frame that stands where the rotor
      // ends up.
      const Complex middle =
          series(h / 2, i0, i1, i2, i3, i4) * small_turn(-plus(w, 0.75 * h) * h / 2);
      filtered = filter_step(filtered * std::conj(turn), h * per_tau_, i0 * std::conj(turn), middle,
                             current);
    }
    axis_ *= turn;
    omega_ = plus(w, h);
  }

  double per_tau_;
  double per_span_;
  Dq per_L_;
  Dq decay_;
  Dq cross_;
  double back_emf_;  ///< ψ / L_q
  Complex axis_ = 1;
  double omega_ = 0;
  double alpha_ = 0;
};

}  // namespace pmsm_synth
