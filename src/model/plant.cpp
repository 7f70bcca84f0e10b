#include "pmsm_synth/model/plant.hpp"

#include <Eigen/LU>
#include <cmath>
#include <complex>
#include <unsupported/Eigen/MatrixFunctions>

#include "model/drive_plant.hpp"

namespace pmsm_synth {
namespace {

using Complex = std::complex<double>;

Matrix as_matrix(Complex c) { return Matrix{{c.real(), -c.imag()}, {c.imag(), c.real()}}; }

/// F = a r, B = b r and g = (1 - a r) i_sc.
SampledPlant sample_surface(const Motor& motor, double omega, double period) {
  const double one_minus_a = -std::expm1(-motor.R * period / motor.L_q);
  const double a = 1 - one_minus_a;
  const double b = one_minus_a / motor.R;
  const Complex r = std::polar(1.0, -omega * period);
  const Complex i_sc = Complex{0, -omega * motor.psi} / Complex{motor.R, omega * motor.L_q};
  const Complex g = (one_minus_a + a * (1.0 - r)) * i_sc;
  return {.F = as_matrix(a * r), .B = as_matrix(b * r), .g = {g.real(), g.imag()}};
}

/// The motor's equations. The states are the fluxes L_d i_d and L_q i_q, the volt-seconds v T and
/// the constant ω ψ T, and time counts in periods. All entries are then pure numbers, whatever the
/// motor's size.
Eigen::Matrix<double, 5, 5> motor_rates(const Motor& motor, double omega, double period) {
  const double turn = omega * period;
  const double decay_d = motor.R * period / motor.L_d;
  const double decay_q = motor.R * period / motor.L_q;
  return Eigen::Matrix<double, 5, 5>{{-decay_d, turn, 1, 0, 0},
                                     {-turn, -decay_q, 0, 1, -1},
                                     {0, 0, 0, turn, 0},
                                     {0, 0, -turn, 0, 0},
                                     {0, 0, 0, 0, 0}};
}

SampledPlant sample_salient(const Motor& motor, double omega, double period) {
  const Eigen::Matrix<double, 5, 5> step = motor_rates(motor, omega, period).exp();
  const Matrix to_flux{{motor.L_d, 0}, {0, motor.L_q}};
  const Matrix to_current{{1 / motor.L_d, 0}, {0, 1 / motor.L_q}};
  return {.F = to_current * step.block<2, 2>(0, 0) * to_flux,
          .B = to_current * step.block<2, 2>(0, 2) * period,
          .g = to_current * step.block<2, 1>(0, 4) * (omega * period * motor.psi)};
}

/// The larger eigenvalue of the Hermitian matrix [a c; conj(c) b], given |c|².
double larger_eigenvalue(double a, double b, double c_squared) {
  return (a + b) / 2 + std::sqrt((a - b) * (a - b) / 4 + c_squared);
}

template <typename Square>
double largest_singular_value(const Square& m) {
  return std::sqrt(larger_eigenvalue(m.col(0).squaredNorm(), m.col(1).squaredNorm(),
                                     std::norm(m.col(0).dot(m.col(1)))));
}

}  // namespace

Matrix SampledPlant::B_inverse() const { return B.inverse(); }

Vector SampledPlant::steady_voltage(const Vector& current) const {
  return B_inverse() * (current - F * current - g);
}

SampledPlant sample_plant(const Motor& motor, double omega, double period) {
  return motor.salient() ? sample_salient(motor, omega, period)
                         : sample_surface(motor, omega, period);
}

FilteredFlow filtered_flow(const Motor& motor, double omega, double duration, double tau) {
  FilteredFlow flow{sample_plant(motor, omega, duration)};
  if (tau == 0) return flow;
  // Two more states, L_q y, with dy/dt = (i - y)/τ - jωy.
  const double decay = duration / tau;
  const Matrix to_flux{{motor.L_d, 0}, {0, motor.L_q}};
  Eigen::Matrix<double, 7, 7> rates = Eigen::Matrix<double, 7, 7>::Zero();
  rates.block<5, 5>(0, 0) = motor_rates(motor, omega, duration);
  rates.block<2, 2>(5, 0) = decay * motor.L_q * to_flux.inverse();
  rates.block<2, 2>(5, 5) = as_matrix({-decay, -omega * duration});
  const Eigen::Matrix<double, 7, 7> step = rates.exp();
  flow.F_y = step.block<2, 2>(5, 5);
  flow.C = step.block<2, 2>(5, 0) * to_flux / motor.L_q;
  flow.G = step.block<2, 2>(5, 2) * duration / motor.L_q;
  flow.g_y = step.block<2, 1>(5, 4) * (omega * duration * motor.psi / motor.L_q);
  return flow;
}

Matrix rotation(double angle) { return as_matrix(std::polar(1.0, angle)); }

double largest_gain(const Matrix& m) { return largest_singular_value(m); }

double largest_gain(const Eigen::Matrix2cd& m) { return largest_singular_value(m); }

}  // namespace pmsm_synth
