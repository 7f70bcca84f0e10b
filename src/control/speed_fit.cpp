#include "control/speed_fit.hpp"

#include <algorithm>
#include <cmath>

#include "control/reading.hpp"
#include "numerics/polynomial.hpp"

namespace pmsm_synth {
namespace {

/// Chebyshev's nodes, which bring a least-squares fit close to the best uniform one.
std::vector<double> speed_nodes() {
  constexpr int count = 32;
  std::vector<double> nodes;
  nodes.reserve(count);
  for (int k = 0; k < count; ++k) nodes.push_back(std::cos(pi / 2 * k / count));
  return nodes;
}

}  // namespace

double fitted_speed_range(const Specification& spec, double sampling_frequency) {
  const LoopSetting top = loop_setting(spec, sampling_frequency, spec.envelope.speed_max);
  const double T = top.period;
  const double alpha = spec.motor.n_p * spec.acceleration_max().value_or(0);
  const double look_ahead = std::min((top.delay() + 1) * alpha * T, 0.5 / T);
  // One step of the sensor throws the tracker's speed by up to 1/e of ω_n times that step.
  const double jolt = 0.4 * two_pi * spec.drive.angle_tracking.value_or(0) * two_pi *
                      spec.motor.n_p / spec.drive.angle_counts.value_or(INFINITY);
  constexpr double speed_reserve = 0.2;
  // A motor that is meant to stand still may yet be turned by its load, by this many rad a sample.
  constexpr double least_turn = 0.01;
  return std::max(top.omega + std::max(speed_reserve * top.omega, jolt) + look_ahead,
                  least_turn / T);
}

FactorFit fit_factor(const std::function<Matrix(double)>& factor, double speed_range, double goal) {
  SeriesSamples real{.u = speed_nodes(), .power = 2};
  SeriesSamples imaginary{.u = real.u, .power = 1};
  for (const double u : real.u) {
    const Matrix value = factor(u * speed_range);
    real.values.push_back(value(0, 0) - 1);
    imaginary.values.push_back(value(1, 0));
  }
  SeriesFit re = fit_series(real, goal, Coefficients::max_terms);
  SeriesFit im = fit_series(imaginary, goal, Coefficients::max_terms);
  return {std::move(re.terms), std::move(im.terms), std::max(re.error, im.error)};
}

SpeedFit::SpeedFit(const Specification& spec, double sampling_frequency, double speed_range)
    : salient_(spec.motor.salient()), nodes_(speed_nodes()) {
  LoopSetting setting = loop_setting(spec, sampling_frequency, 0);
  standstill_ = reading_inverse(spec.motor, setting);
  for (const double u : nodes_) {
    setting.omega = u * speed_range;
    inverses_.push_back(reading_inverse(spec.motor, setting));
  }
}

Coefficients::Series SpeedFit::series(const std::function<double(const PlantInverse&)>& f,
                                      int power, double weight, double goal) {
  SeriesSamples samples{.u = nodes_, .power = power, .at_zero = f(standstill_)};
  std::ranges::transform(inverses_, std::back_inserter(samples.values), std::cref(f));
  SeriesFit fit = fit_series(samples, goal / weight, Coefficients::max_terms);
  worst_ = std::max(worst_, weight * fit.error);
  return std::move(fit.terms);
}

Coefficients::MatrixSeries SpeedFit::matrix(const std::function<Matrix(const PlantInverse&)>& f,
                                            double weight, double goal) {
  Coefficients::MatrixSeries entries;
  for (int k = 0; k < (salient_ ? 4 : 2); ++k) {
    const int row = k % 2;
    const int col = k / 2;
    entries.at(static_cast<std::size_t>(k)) = series(
        [&](const PlantInverse& at) { return f(at)(row, col); }, row == col ? 0 : 1, weight, goal);
  }
  return entries;
}

void SpeedFit::finish(Coefficients& coefficients, double emf_weight) {
  coefficients.emf_d =
      series([](const auto& p) { return p.back_emf.x(); }, 2, emf_weight, fit_goal);
  coefficients.emf_q =
      series([](const auto& p) { return p.back_emf.y(); }, 1, emf_weight, fit_goal);
  coefficients.fit_error = std::max(coefficients.fit_error, worst_);
}

}  // namespace pmsm_synth
