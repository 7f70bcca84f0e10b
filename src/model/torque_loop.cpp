#include "pmsm_synth/model/torque_loop.hpp"

#include <Eigen/Core>
#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <complex>

#include "numerics/polynomial.hpp"

namespace pmsm_synth {
namespace {

/// P(s) + Q(s) exp(-s delay), with time in units of 1/ω_n.
struct Characteristic {
  Polynomial P;
  Polynomial Q;
  double delay = 0;
};

Characteristic characteristic(const Joint& joint, const MotorModel& motor) {
  const double omega_n = ideal_mode(joint).natural_frequency;
  const double inverse_J = 1 / joint.motor_inertia + 1 / joint.link_inertia;
  const double damping = joint.damping * inverse_J / omega_n;
  const double stiffness = joint.stiffness * inverse_J / (omega_n * omega_n);
  return {.P = product({1, motor.lag * omega_n}, {stiffness, damping, 1}),
          .Q = {1 - stiffness, 2 * joint.damping_ratio - damping},
          .delay = motor.delay * omega_n};
}

/// The roots σ ± √Δ, stored as (σ, Δ). Unlike the roots themselves, these two numbers pass
/// smoothly through a double root, from complex to real.
using RootPair = Eigen::Vector2d;

/// The characteristic function at σ + μ with μ² = Δ, written u + w μ. It vanishes at both roots
/// just when (u, w) is zero.
Eigen::Vector2d remainder(const Characteristic& f, const RootPair& pair) {
  const double sigma = pair[0];
  const double delta = pair[1];
  const auto times = [&](const Eigen::Vector2d& a, const Eigen::Vector2d& b) {
    return Eigen::Vector2d{a[0] * b[0] + delta * a[1] * b[1], a[0] * b[1] + a[1] * b[0]};
  };
  const auto horner = [&](const Polynomial& p) {
    Eigen::Vector2d sum{0, 0};
    for (std::size_t k = p.size(); k-- > 0;)
      sum = times(sum, {sigma, 1}) + Eigen::Vector2d{p[k], 0};
    return sum;
  };
  const double x = std::max(std::sqrt(std::abs(delta)) * f.delay, 1e-30);
  const double even = delta > 0 ? std::cosh(x) : std::cos(x);
  const double odd = (delta > 0 ? std::sinh(x) : std::sin(x)) / x;
  const Eigen::Vector2d delayed =
      std::exp(-sigma * f.delay) * Eigen::Vector2d{even, -f.delay * odd};
  return horner(f.P) + times(horner(f.Q), delayed);
}

/// Newton's method from `start`. It gives up rather than move far, which keeps it on one branch.
std::optional<RootPair> refine(const Characteristic& f, const RootPair& start) {
  const double size = std::sqrt(start[0] * start[0] + std::abs(start[1]));
  const Eigen::Array2d scale{size, size * size};
  RootPair pair = start;
  for (int iteration = 0; iteration < 8; ++iteration) {
    const Eigen::Vector2d value = remainder(f, pair);
    Eigen::Matrix2d slope;
    for (int k = 0; k < 2; ++k) {
      const double h = 1e-7 * scale[k];
      slope.col(k) = (remainder(f, pair + h * RootPair::Unit(k)) - value) / h;
    }
    const Eigen::Vector2d step = slope.inverse() * value;
    pair -= step;
    if (!(((pair - start).array() / scale).matrix().norm() < 0.1)) break;
    if ((step.array() / scale).matrix().norm() < 1e-11) return pair;
  }
  return std::nullopt;
}

/// |p(jw)|² as a polynomial in w².
Polynomial squared_magnitude(const Polynomial& p) {
  Polynomial mirrored = p;
  for (std::size_t k = 1; k < p.size(); k += 2) mirrored[k] = -p[k];
  const Polynomial even = product(p, mirrored);
  Polynomial result(p.size());
  for (std::size_t k = 0; k < p.size(); ++k) result[k] = k % 2 == 0 ? even[2 * k] : -even[2 * k];
  return result;
}

}  // namespace

Mode ideal_mode(const Joint& joint) {
  const double inverse_J = 1 / joint.shaped_inertia + 1 / joint.link_inertia;
  return {std::sqrt(joint.stiffness * inverse_J), joint.damping_ratio};
}

double shaping_damping(const Joint& joint) {
  const double d_theta = 2 * joint.damping_ratio * ideal_mode(joint).natural_frequency;
  return joint.shaped_inertia * (d_theta - joint.damping / joint.link_inertia);
}

std::optional<Mode> torque_mode(const Joint& joint, const MotorModel& motor) {
  const double zeta = joint.damping_ratio;
  RootPair pair{-zeta, zeta * zeta - 1};
  const double omega_n = ideal_mode(joint).natural_frequency;
  const double longest_step = 0.05 / ((motor.lag + motor.delay) * omega_n + 1e-9);
  double reached = 0;
  double step = std::min(longest_step, 1.0);
  for (int count = 0; reached < 1; ++count) {
    const double share = std::min(reached + step, 1.0);
    const auto next = refine(characteristic(joint, {share * motor.lag, share * motor.delay}), pair);
    if (next) {
      pair = *next;
      reached = share;
    }
    step *= next ? 1.5 : 0.25;
    if (count == 400 || step < 1e-5 * std::min(longest_step, 1.0)) return std::nullopt;
  }
  const double squared = pair[0] * pair[0] - pair[1];
  if (!(squared > 0)) return std::nullopt;
  return Mode{omega_n * std::sqrt(squared), -pair[0] / std::sqrt(squared)};
}

bool torque_loop_stable(const Joint& joint, const MotorModel& motor) {
  // Count the unstable roots without delay, then follow the count as the delay grows. Roots cross
  // the imaginary axis only where |P| = |Q|: to the right if |P|² - |Q|² rises there, else back.
  const Characteristic f = characteristic(joint, motor);
  const Polynomial undelayed = difference(f.P, product(f.Q, {-1}));
  auto unstable = static_cast<double>(std::ranges::count_if(
      roots(undelayed), [](std::complex<double> s) { return s.real() >= 0; }));

  const Polynomial balance = difference(squared_magnitude(f.P), squared_magnitude(f.Q));
  const Polynomial slope{balance[1], 2 * balance[2], 3 * balance[3]};
  for (const std::complex<double> root : roots(balance)) {
    if (root.imag() != 0 || root.real() <= 0) continue;
    const std::complex<double> s{0, std::sqrt(root.real())};
    double first_phase = std::arg(-value_at(f.Q, s) * std::conj(value_at(f.P, s)));
    if (first_phase < 0) first_phase += two_pi;
    const double crossings = std::floor((s.imag() * f.delay - first_phase) / two_pi) + 1;
    unstable += (value_at(slope, root).real() > 0 ? 2 : -2) * crossings;
  }
  return unstable == 0;
}

bool meets_requirement(const Joint& joint, const MotorModel& motor) {
  const std::optional<Mode> mode = torque_mode(joint, motor);
  const Mode ideal = ideal_mode(joint);
  return mode &&
         std::abs(mode->natural_frequency / ideal.natural_frequency - 1) <=
             joint.frequency_tolerance &&
         std::abs(mode->damping_ratio / ideal.damping_ratio - 1) <= joint.damping_tolerance &&
         torque_loop_stable(joint, motor);
}

}  // namespace pmsm_synth
