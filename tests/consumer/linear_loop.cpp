// Uses the public types that hold matrices, and compares their figures with closed forms. It is
// built for another instruction set than the library.

#include <cmath>
#include <complex>
#include <iostream>
#include <memory>
#include <pmsm_synth/model/linear_loop.hpp>
#include <vector>

namespace {

using namespace pmsm_synth;
using Complex = std::complex<double>;

constexpr Motor motor{.R = 0.0755, .L_d = 59.5e-6, .L_q = 59.5e-6, .n_p = 10, .psi = 2e-3};
constexpr LoopSetting setting{.omega = 7000, .period = 50e-6, .bandwidth = 1000};
constexpr double K = 0.2;

int faults = 0;

void expect_near(const char* what, Complex value, Complex expected) {
  if (std::abs(value - expected) <= 1e-9 * std::abs(expected)) return;
  std::cerr << what << " is " << value << ", not " << expected << '\n';
  ++faults;
}

/// A matrix that only turns and stretches is the product with a complex number.
void expect_matrix(const char* what, const Matrix& matrix, Complex expected) {
  expect_near(what, {matrix(0, 0), matrix(1, 0)}, expected);
  expect_near(what, {matrix(1, 1), -matrix(0, 1)}, expected);
}

/// Copies on the heap, where nothing is aligned by chance every time.
template <class T>
std::vector<T> copies_of(const T& original) {
  const auto boxed = std::make_unique<T>(original);
  std::vector<T> copies(3, *boxed);
  copies.push_back(original);
  copies.front() = copies.back();
  return copies;
}

}  // namespace

int main() {
  const double decay = std::exp(-motor.R * setting.period / motor.L_q);
  const Complex turn = std::polar(1.0, -setting.omega * setting.period);
  const Complex F = decay * turn;
  const Complex B = (1 - decay) / motor.R * turn;
  const Complex g = (F - 1.0) * Complex(0, setting.omega * motor.psi) /
                    Complex(motor.R, setting.omega * motor.L_q);

  for (const SampledPlant& plant : copies_of(sample_plant(motor, setting.omega, setting.period))) {
    expect_matrix("F", plant.F, F);
    expect_matrix("B", plant.B, B);
    expect_matrix("The inverse of B", plant.B_inverse(), 1.0 / B);
    expect_near("g", {plant.g(0), plant.g(1)}, g);
    const Vector current(0, 10);
    const Vector next = plant.F * current + plant.B * plant.steady_voltage(current) + plant.g;
    expect_near("The steady current", {next(0), next(1)}, {0, 10});
  }

  for (const LinearController& made : copies_of(cancelling_controller(motor, setting, K))) {
    expect_matrix("P", made.P, K / (turn * B));
    expect_matrix("Q", made.Q, K * (1.0 - F) / (turn * B));
    const LinearController halved{.P = made.P / 2, .Q = made.Q / 2};
    for (const LinearLoop& loop : copies_of(LinearLoop(motor, setting, halved))) {
      const Complex z = std::polar(1.0, 0.3);
      const LinearLoop whole = loop.scaled(2);
      expect_near("The response", whole.response().at(0.3), K / (z * (z - 1.0) + K));
      // The loop is stable for a gain below 1.
      expect_near("Stability", whole.stable() && !whole.scaled(1.1 / K).stable() ? 1 : 0, 1);
    }
  }
  return faults == 0 ? 0 : 1;
}
