#include "model/margins.hpp"

#include <algorithm>
#include <cmath>

#include "model/loop_equation.hpp"
#include "numerics/search.hpp"

namespace pmsm_synth {
namespace {

/// The two eigenvalues λ of the open loop, the smaller first: det(λ M_fixed - gain M_per_gain) = 0.
std::array<std::complex<double>, 2> open_loop_gains(const LinearLoop::Equation& loop,
                                                    double frequency) {
  const std::complex<double> delta = delta_at(frequency);
  const ComplexMatrix A = on_unit_circle(loop.shared->M_fixed, delta);
  const ComplexMatrix B = on_unit_circle(loop.shared->M_per_gain, delta);
  const std::complex<double> a = A(0, 0) * A(1, 1) - A(0, 1) * A(1, 0);
  const std::complex<double> b =
      (A(0, 0) * B(1, 1) + B(0, 0) * A(1, 1) - A(0, 1) * B(1, 0) - B(0, 1) * A(1, 0)) / 2.0;
  const std::complex<double> c = B(0, 0) * B(1, 1) - B(0, 1) * B(1, 0);
  const std::complex<double> root = std::sqrt(b * b - a * c);
  const std::complex<double> larger = std::real(std::conj(b) * root) < 0 ? b - root : b + root;
  if (larger == 0.0) return {};
  return {loop.gain * c / larger, loop.gain * larger / a};
}

bool stable_with(const LinearLoop& loop, double change) {
  return loop.scaled(std::pow(10, change / 20)).stable();
}

/// From a stable change of gain towards `end`, the last that is still stable. All are in dB.
double stable_edge(const LinearLoop& loop, double from, double end) {
  const Predicate stable = [&](double change) { return stable_with(loop, change); };
  const int steps = static_cast<int>(std::abs(end - from) / 2) + 1;  // of at most 2 dB
  return edge_along(Edge::last_good, stable, linear_grid(from, end, steps), 1e-5).value_or(from);
}

double overshoot_of(const LinearLoop& loop, const MatrixPolynomial& output) {
  const double settled = loop.response().at(0).real();
  ImpulseResponse impulse(loop, output);
  double current = 0;
  double highest = 1;
  // Each stretch is as long as all before it. The run ends with one that stays well below the peak.
  for (int length = 32; length <= 1 << 17; length *= 2) {
    double swing = 0;
    for (int k = 0; k < length; ++k) {
      current += impulse.next()(1, 1);
      highest = std::max(highest, current);
      swing = std::max(swing, std::abs(current - settled));
    }
    if (swing <= std::max(1e-4, (highest - settled) / 2)) break;
  }
  return highest - 1;
}

}  // namespace

double step_overshoot(const LinearLoop& loop) { return overshoot_of(loop, plant_of(loop).current); }

double reading_overshoot(const LinearLoop& loop) {
  return overshoot_of(loop, plant_of(loop).reading);
}

double phase_margin_of(const LinearLoop& loop) {
  const LinearLoop::Equation& equation = loop.equation();
  const std::vector<double>& coarse = equation.shared->grid;
  std::vector<double> grid{coarse[1] * 1e-6};
  for (std::size_t k = 1; k < coarse.size(); ++k)
    grid.insert(grid.end(), {(coarse[k - 1] + coarse[k]) / 2, coarse[k]});
  double margin = pi;
  auto before = open_loop_gains(equation, grid.front());
  for (std::size_t k = 1; k < grid.size(); ++k) {
    const auto now = open_loop_gains(equation, grid[k]);
    for (const std::size_t which : {0U, 1U}) {
      if ((std::norm(before.at(which)) > 1) == (std::norm(now.at(which)) > 1)) continue;
      const auto gain = [&](double f) { return open_loop_gains(equation, f).at(which); };
      const double crossover =
          find_root([&](double f) { return std::log(std::norm(gain(f))); }, grid[k - 1], grid[k])
              .value_or(NAN);
      // Where both cross at once, their order is a matter of rounding.
      for (const std::complex<double> each : open_loop_gains(equation, crossover)) {
        if (std::abs(std::norm(each) - 1) < 1e-4) margin = std::min(margin, std::abs(arg(-each)));
      }
    }
    before = now;
  }
  return margin * 180 / pi;
}

double gain_margin_of(const LinearLoop& loop) { return stable_edge(loop, 0, 200); }

std::optional<GainRange> stable_gains(const LinearLoop& loop, double span) {
  for (const double distance : linear_grid(0, span, static_cast<int>(2 * span))) {
    for (const double change : {distance, -distance}) {
      if (!stable_with(loop, change)) continue;
      return GainRange{stable_edge(loop, change, -span), stable_edge(loop, change, span)};
    }
  }
  return std::nullopt;
}

}  // namespace pmsm_synth
