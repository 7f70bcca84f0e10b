#pragma once

#include <cmath>
#include <complex>

#include "analysis/simulation/analog_filter.hpp"
#include "pmsm_synth/model/motor.hpp"

namespace pmsm_synth {

/// A motor at constant speed with its current filter, for the many short intervals between an
/// inverter's edges. Each is a Taylor series of the fourth order, which also gives the integral of
/// the current, and needs no sine or cosine.
class SwitchedMotor {
 public:
  using Complex = std::complex<double>;

  /// The radians or time constants that one series may span.
  static constexpr double longest_span = 0.2;

  /// It starts with `current`, and its filter as if that had been steady.
  SwitchedMotor(const Motor& motor, double omega, double filter_tau, Dq current, double theta)
      : omega_(omega),
        tau_(filter_tau),
        per_L_{1 / motor.L_d, 1 / motor.L_q},
        decay_{motor.R / motor.L_d, motor.R / motor.L_q},
        cross_{omega * motor.L_q / motor.L_d, -omega * motor.L_d / motor.L_q},
        back_emf_(omega * motor.psi / motor.L_q),
        longest_(longest_span / (motor.R / motor.L_min() + std::abs(omega))),
        current_(current.d, current.q),
        axis_(std::polar(1.0, theta)),
        filtered_(current_ * axis_ / Complex{1, omega * filter_tau}) {}

  /// Holds the stator-frame `voltage` for `duration`.
  void apply(Complex voltage, double duration) {
    while (duration > longest_) {
      advance(voltage, longest_);
      duration -= longest_;
    }
    if (duration > 0) advance(voltage, duration);
  }

  /// Puts the rotor at `theta`, so that the series' errors in angle do not add up.
  void set_angle(double theta) { axis_ = std::polar(1.0, theta); }

  /// In the stator frame.
  [[nodiscard]] Complex current() const { return current_ * axis_; }
  [[nodiscard]] Complex sensed() const { return tau_ > 0 ? filtered_ : current(); }

  /// The integral of i_q since the start, A·s.
  [[nodiscard]] double charge() const { return charge_; }

 private:
  /// di/dt without the back-EMF. As it is linear, it also gives each derivative from the last.
  [[nodiscard]] Complex rate(Complex i, Complex v) const {
    return {per_L_.d * v.real() - decay_.d * i.real() + cross_.d * i.imag(),
            per_L_.q * v.imag() - decay_.q * i.imag() + cross_.q * i.real()};
  }

  /// dv/dt for a voltage that stands still in the stator frame.
  [[nodiscard]] Complex slipping(Complex v) const {
    return {omega_ * v.imag(), -omega_ * v.real()};
  }

  void advance(Complex voltage, double h) {
    const Complex v0 = voltage * std::conj(axis_);
    const Complex v1 = slipping(v0);
    const Complex v2 = slipping(v1);
    const Complex i1 = rate(current_, v0) - Complex{0, back_emf_};
    const Complex i2 = rate(i1, v1);
    const Complex i3 = rate(i2, v2);
    const Complex i4 = rate(i3, slipping(v2));
    const auto current_at = [&](double t) {
      return current_ + t * (i1 + t * 0.5 * (i2 + t * (1.0 / 3) * (i3 + t * 0.25 * i4)));
    };
    const double x = omega_ * h / 2;
    const double x2 = x * x;
    const Complex half_turn{1 - x2 * (0.5 - x2 * (1.0 / 24)),
                            x * (1 - x2 * (1.0 / 6 - x2 * (1.0 / 120)))};
    const Complex end = current_at(h);
    const Complex end_axis = axis_ * (half_turn * half_turn);
    if (tau_ > 0) {
      filtered_ = filter_step(filtered_, h / tau_, current(), current_at(h / 2) * axis_ * half_turn,
                              end * end_axis);
    }
    charge_ +=
        h *
        (current_.imag() +
         h * (i1.imag() * 0.5 + h * (i2.imag() * (1.0 / 6) +
                                     h * (i3.imag() * (1.0 / 24) + h * i4.imag() * (1.0 / 120)))));
    current_ = end;
    axis_ = end_axis;
  }

  double omega_;
  double tau_;
  Dq per_L_;
  Dq decay_;
  Dq cross_;
  double back_emf_;  ///< over L_q
  double longest_;   ///< s
  Complex current_;  ///< in the rotor's frame
  Complex axis_;
  Complex filtered_;  ///< in the stator frame
  double charge_ = 0;
};

}  // namespace pmsm_synth
