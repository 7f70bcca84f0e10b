#include "analysis/identify/transfer.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "model/loop_equation.hpp"
#include "numerics/search.hpp"

namespace pmsm_synth {
namespace {

Polynomial entry_of(const MatrixPolynomial& p, int row, int column) {
  Polynomial entry;
  for (const Matrix& term : p) entry.push_back(term(row, column));
  return entry;
}

/// The state is ξ, δξ, δ²ξ and so on. With its size known to the compiler, it stays in registers.
template <typename State>
void run_differences(State x, const Polynomial& numerator, const Polynomial& denominator,
                     std::span<const double> input, std::span<double> output) {
  const std::size_t n = x.size();
  const double direct = numerator.size() > n ? numerator[n] : 0;
  State a = x;
  State b = x;
  for (std::size_t j = 0; j < n; ++j) {
    a[j] = denominator[j];
    b[j] = (j < numerator.size() ? numerator[j] : 0) - direct * a[j];
  }
  for (std::size_t k = 0; k < output.size(); ++k) {
    // Without the tiny input, a state that dies away would end as a slow subnormal number.
    double highest = input[k] + 1e-100;
    double sample = direct * input[k];
#pragma GCC unroll 8
    for (std::size_t j = 0; j < n; ++j) {
      highest -= a[j] * x[j];
      sample += b[j] * x[j];
      x[j] += j + 1 < n ? x[j + 1] : highest;
    }
    output[k] += sample;
  }
}

double crossing_of(const std::vector<double>& step, double level) {
  const auto above = std::ranges::find_if(step, [&](double y) { return y >= level; });
  if (above == step.end()) return NAN;
  const double before = above == step.begin() ? 0 : *(above - 1);
  return static_cast<double>(above - step.begin()) - (*above - level) / (*above - before);
}

}  // namespace

void add_response(const Polynomial& numerator, const Polynomial& denominator,
                  std::span<const double> input, std::span<double> output) {
  const std::size_t order = denominator.size() - 1;
  const auto run = [&](auto state) {
    if (state.size() == order) run_differences(state, numerator, denominator, input, output);
    return state.size() == order;
  };
  const auto run_small = [&]<std::size_t... n>(std::index_sequence<n...>) {
    return (run(std::array<double, n + 1>{}) || ...);
  };
  if (!run_small(std::make_index_sequence<6>{})) run(std::vector<double>(order));
}

std::complex<double> Transfer::at(double frequency) const {
  const std::complex<double> delta = delta_at(frequency);
  return value_at(numerator, delta) / value_at(denominator, delta);
}

bool Transfer::stable() const {
  const auto is_finite = [](double c) { return std::isfinite(c); };
  const auto is_inside = [](std::complex<double> delta) {
    return std::norm(1.0 + delta) < 1 + 1e-9;
  };
  return std::ranges::all_of(denominator, is_finite) &&
         std::ranges::all_of(roots(denominator), is_inside);
}

std::vector<double> Transfer::step(std::size_t count) const {
  std::vector<double> samples(count);
  add_response(numerator, denominator, std::vector<double>(count, 1.0), samples);
  return samples;
}

Transfer transfer_of(const Motor& motor, const LoopSetting& setting,
                     const ControllerForm& controller, int axis, Logged logged,
                     double lost_voltage) {
  const LinearLoop loop(motor, setting, controller);
  const MatrixPolynomial& M = loop.equation().M;
  MatrixPolynomial seen =
      logged == Logged::reading ? plant_of(loop).reading : plant_of(loop).current;
  Transfer transfer{.denominator = entry_of(M, axis, axis), .push_lead = setting.loop_delay()};
  if (setting.omega != 0) {
    // The axes drive each other, so it takes the whole of M⁻¹.
    MatrixPolynomial adjugate;
    for (const Matrix& m : M) adjugate.push_back(Matrix{{m(1, 1), -m(0, 1)}, {-m(1, 0), m(0, 0)}});
    seen = times(seen, adjugate);
    transfer.denominator = determinant(M);
  }
  transfer.numerator = entry_of(times(seen, loop.equation().T), axis, axis);
  if (lost_voltage != 0)
    transfer.push = entry_of(sum({}, times(seen, controller.at(1).R), -lost_voltage), axis, axis);
  while (transfer.denominator.size() > 2 && transfer.denominator.back() == 0)
    transfer.denominator.pop_back();
  const double highest = transfer.denominator.back();
  for (Polynomial* p : {&transfer.numerator, &transfer.denominator, &transfer.push}) {
    for (double& coefficient : *p) coefficient /= highest;
  }
  return transfer;
}

double rise_of(const std::vector<double>& step) {
  const double end = std::min(std::ranges::max(step), 1.0);
  // A loop without an integrator never gets to its reference.
  const double height = end < 0.95 ? end : 1;
  return crossing_of(step, 0.9 * height) - crossing_of(step, 0.1 * height);
}

double bandwidth_of(const Transfer& transfer) {
  static const std::vector<double> grid = log_grid(1e-6, pi, 150);
  return FrequencyResponse{[&](double f) { return transfer.at(f); }, grid}.bandwidth();
}

}  // namespace pmsm_synth
