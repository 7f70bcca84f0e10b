#include "pmsm_synth/model/linear_loop.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "numerics/polynomial.hpp"
#include "numerics/search.hpp"

// With δ = z - 1 and B the delayed input matrix, the closed loop is M i = N i_ref, where
//
//     N = B (P δ + Q)        M = zⁿ δ (δ + E) + N - δ B D
//
// Everything is written in δ: at high sampling rates the poles crowd towards z = 1, and
// coefficients in z would lose them to rounding.
namespace pmsm_synth {

using Complex = std::complex<double>;

struct LinearLoop::Equation {
  Complex delta;
  Eigen::Matrix2cd M;
  Eigen::Matrix2cd N;

  /// Spelled out, because complex division is a slow library call and this is the inner loop.
  [[nodiscard]] Complex inverse_determinant() const {
    const Complex determinant = M(0, 0) * M(1, 1) - M(0, 1) * M(1, 0);
    return std::conj(determinant) / std::norm(determinant);
  }
  [[nodiscard]] Complex H_d(int axis) const {
    return (M(1, 1) * N(0, axis) - M(0, 1) * N(1, axis)) * inverse_determinant();
  }
  [[nodiscard]] Complex H_q(int axis) const {
    return (M(0, 0) * N(1, axis) - M(1, 0) * N(0, axis)) * inverse_determinant();
  }
};

LoopSetting loop_setting(const Specification& spec, double sampling_frequency, double speed) {
  return {.omega = speed * spec.motor.n_p,
          .period = 1 / sampling_frequency,
          .delay_samples = spec.drive.delay_samples,
          .bandwidth = spec.target.bandwidth};
}

LinearController cancelling_controller(const Motor& motor, const LoopSetting& setting, double K) {
  const SampledPlant plant = sample_plant(motor, setting.omega, setting.period);
  const Matrix P =
      K * rotation(setting.delay_samples * setting.omega * setting.period) * plant.B_inverse();
  return {.P = P, .Q = P * (Matrix::Identity() - plant.F)};
}

LinearLoop::LinearLoop(const Motor& motor, const LoopSetting& setting,
                       const LinearController& controller)
    : n_(setting.delay_samples),
      band_edge_(setting.band_edge()),
      grid_(frequency_grid(motor, setting.omega, setting.period, band_edge_)) {
  SampledPlant plant = sample_plant(motor, setting.omega, setting.period);
  plant.B *= rotation(-n_ * setting.omega * setting.period);
  E_ = Matrix::Identity() - plant.F;
  B_inverse_ = plant.B_inverse();
  BP_ = plant.B * controller.P;
  BQ_ = plant.B * controller.Q;
  BD_ = plant.B * controller.D;
}

LinearLoop LinearLoop::scaled(double factor) const {
  LinearLoop loop = *this;
  loop.BP_ *= factor;
  loop.BQ_ *= factor;
  return loop;
}

inline LinearLoop::Equation LinearLoop::equation_at(double frequency) const {
  const Complex half = std::polar(1.0, frequency / 2);
  const Complex delta = Complex{0, 2 * half.imag()} * half;
  Complex delayed = delta;
  for (int k = 0; k < n_; ++k) delayed *= 1.0 + delta;
  Equation equation{.delta = delta};
  for (int row = 0; row < 2; ++row) {
    for (int col = 0; col < 2; ++col) {
      const Complex N = BP_(row, col) * delta + BQ_(row, col);
      const Complex open = (row == col ? delta : 0.0) + E_(row, col);
      equation.N(row, col) = N;
      equation.M(row, col) = delayed * open + N - delta * BD_(row, col);
    }
  }
  return equation;
}

bool LinearLoop::stable() const {
  Polynomial delayed{0, 1};
  for (int k = 0; k < n_; ++k) delayed = product(delayed, {1, 1});
  const auto M = [&](int row, int col) {
    Polynomial entry = product(delayed, {E_(row, col), row == col ? 1.0 : 0.0});
    entry[0] += BQ_(row, col);
    entry[1] += BP_(row, col) - BD_(row, col);
    return entry;
  };
  return is_stable_in_delta(difference(product(M(0, 0), M(1, 1)), product(M(0, 1), M(1, 0))));
}

FrequencyResponse LinearLoop::response() const& {
  return {.at = [this](double frequency) { return equation_at(frequency).H_q(1); }, .grid = grid_};
}

double LinearLoop::coupling() const {
  return std::sqrt(
      maximum([&](double f) { return std::norm(equation_at(f).H_d(1)); }, grid_).value);
}

double LinearLoop::voltage_gain(double frequency) const {
  // G = zⁿ B⁻¹ (δ + E) H, and zⁿ does not change its size.
  const Equation loop = equation_at(frequency);
  const Eigen::Matrix2cd H{{loop.H_d(0), loop.H_d(1)}, {loop.H_q(0), loop.H_q(1)}};
  return largest_gain(Eigen::Matrix2cd{B_inverse_ * (loop.delta * H + E_ * H)});
}

double LinearLoop::peak_voltage_gain() const {
  return maximum([&](double f) { return voltage_gain(f); }, grid_).value;
}

double LinearLoop::summed_voltage_gain() const {
  // The columns are the responses to a unit impulse on d and on q. `in_flight` holds B v.
  Matrix current = Matrix::Zero();
  Matrix integral = Matrix::Zero();
  Matrix reference = Matrix::Identity();
  std::vector<Matrix> in_flight(static_cast<std::size_t>(n_), Matrix::Zero());
  std::size_t oldest = 0;
  const auto next_term = [&] {
    const Matrix error = reference - current;
    const Matrix drive = BP_ * error + integral + BD_ * current;
    integral += BQ_ * error;
    current += in_flight[oldest] - E_ * current;
    in_flight[oldest] = drive;
    if (++oldest == in_flight.size()) oldest = 0;
    reference.setZero();
    return largest_gain(Matrix{B_inverse_ * drive});
  };

  // Sum block by block. Once only the slowest pole is left, the blocks form a geometric series.
  const int length = static_cast<int>(std::clamp(4 / band_edge_, 64.0, 2e4));
  double sum = 0;
  double previous = 0;
  double estimate = 0;
  for (int count = 0; count < 200 && count * length < 400'000; ++count) {
    double block = 0;
    for (int k = 0; k < length; ++k) block += next_term();
    sum += block;
    const double tail = block < previous ? block * block / (previous - block) : block;
    const bool settled = std::abs(sum + tail - estimate) < 1e-8 * sum;
    estimate = sum + tail;
    if (settled) break;
    previous = block;
  }
  return estimate;
}

}  // namespace pmsm_synth
