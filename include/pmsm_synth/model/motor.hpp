#pragma once

#include <numbers>
#include <optional>

namespace pmsm_synth {

inline constexpr double pi = std::numbers::pi;
inline constexpr double two_pi = 2 * pi;
/// One revolution per minute, in rad/s.
inline constexpr double rpm = two_pi / 60;

/// A permanent-magnet synchronous motor: SI units, per phase, star equivalent, peak values.
struct Motor {
  double R = 0;             ///< Ω
  double L_d = 0;           ///< H
  double L_q = 0;           ///< H
  int n_p = 1;              ///< pole pairs
  double psi = 0;           ///< magnet flux linkage, Wb
  std::optional<double> J;  ///< rotor inertia, kg·m²

  [[nodiscard]] bool salient() const { return L_d != L_q; }
  [[nodiscard]] double L_min() const { return L_d < L_q ? L_d : L_q; }
  [[nodiscard]] double L_max() const { return L_d < L_q ? L_q : L_d; }
  /// N·m per peak phase amp.
  [[nodiscard]] double k_t() const { return 1.5 * n_p * psi; }
  /// Peak line-to-line volts per mechanical rad/s.
  [[nodiscard]] double Ke() const { return std::numbers::sqrt3 * n_p * psi; }
  /// Revolutions per minute per peak line-to-line volt.
  [[nodiscard]] double Kv() const { return 1 / (Ke() * rpm); }

  bool operator==(const Motor&) const = default;
};

/// A current or a voltage in the rotor's frame, as phase peaks.
struct Dq {
  double d = 0;
  double q = 0;
};

/// How far a real motor is from its nominal values: 0.4 stands for +40 %.
struct Deviation {
  double R = 0;
  double L = 0;
  double k_t = 0;

  /// Whether R and L are nominal, which is all that a linear loop feels.
  [[nodiscard]] bool has_nominal_winding() const { return R == 0 && L == 0; }
  bool operator==(const Deviation&) const = default;
};

/// The worst value of one figure, and where it occurs.
struct WorstCase {
  double value = 0;
  Deviation corner;
  double speed = 0;  ///< mechanical, rad/s
};

inline Motor deviated(Motor motor, const Deviation& by) {
  motor.R *= 1 + by.R;
  motor.L_d *= 1 + by.L;
  motor.L_q *= 1 + by.L;
  motor.psi *= 1 + by.k_t;
  return motor;
}

}  // namespace pmsm_synth
