#pragma once

#include <algorithm>
#include <cmath>

#include "pmsm_synth/model/specification.hpp"

// The rule for a negative i_d by brute force, in continuous time. It shares nothing with the
// product.
namespace pmsm_synth::test {

inline double torque_of(const Motor& m, Dq i) {
  return 1.5 * m.n_p * (m.psi + (m.L_d - m.L_q) * i.d) * i.q;
}

inline double voltage_at(const Motor& m, double omega, Dq i) {
  return std::hypot(m.R * i.d - omega * m.L_q * i.q, m.R * i.q + omega * (m.psi + m.L_d * i.d));
}

/// The size of the most torque of that `sign` within the phase `voltage`, N·m.
inline double best_torque(const Motor& m, const Envelope& envelope, double omega, double voltage,
                          double sign) {
  constexpr int steps = 4000;
  double best = 0;
  for (int k = 0; k <= steps; ++k) {
    const double d = -envelope.i_d_max * k / steps;
    // |v|² = u² is a q² + 2 b q + c = 0.
    const double a = m.R * m.R + omega * m.L_q * omega * m.L_q;
    const double b = sign * m.R * omega * (m.psi + (m.L_d - m.L_q) * d);
    const double c = std::pow(voltage_at(m, omega, {d, 0}), 2) - voltage * voltage;
    if (b * b < a * c) continue;
    const double root = std::sqrt(b * b - a * c);
    const double q =
        std::min((root - b) / a, std::sqrt(std::max(envelope.i_max * envelope.i_max - d * d, 0.0)));
    if (q >= (-root - b) / a) best = std::max(best, torque_of(m, {d, q}));
  }
  return best;
}

/// The least current that gives `torque` within the phase `voltage`; infinite if none does, A.
inline double least_current(const Motor& m, const Envelope& envelope, double omega, double voltage,
                            double torque) {
  constexpr int steps = 4000;
  double least = HUGE_VAL;
  for (int k = 0; k <= steps; ++k) {
    const double d = -envelope.i_d_max * k / steps;
    const Dq i{d, torque / torque_of(m, {d, 1})};
    if (voltage_at(m, omega, i) <= voltage) least = std::min(least, std::hypot(i.d, i.q));
  }
  return least;
}

}  // namespace pmsm_synth::test
