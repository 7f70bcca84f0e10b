#include "numerics/least_squares.hpp"

#include <random>

#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

/// Fits x[0] exp(-x[1] t) + x[2], with t from 0 to 4.
Fitted fitted_decay(const std::vector<double>& data, const Parameters& start) {
  const auto residuals = [&](const Parameters& x, std::span<double> r) {
    const double pole = std::exp(-4 * x[1] / static_cast<double>(r.size()));
    double decay = x[0];
    for (std::size_t k = 0; k < r.size(); ++k, decay *= pole) r[k] = data[k] - decay - x[2];
  };
  return least_squares({.residuals = residuals, .rows = data.size(), .start = start});
}

TEST(LeastSquares, IntervalsHoldTheTruthWithWhiteAndWithCorrelatedNoise) {
  for (const double memory : {0.0, 0.9}) {
    std::mt19937 random(1);
    std::normal_distribution<double> white(0, 0.01);
    int held = 0;
    double squares = 0;
    double widths = 0;
    const int trials = 200;
    for (int trial = 0; trial < trials; ++trial) {
      std::vector<double> data;
      double noise = white(random) / std::sqrt(1 - memory * memory);
      for (int k = 0; k < 500; ++k) {
        noise = memory * noise + white(random);
        data.push_back(2 * std::exp(-1.5 * k / 125) + 0.3 + noise);
      }
      const Fitted fit = fitted_decay(data, {1, 1, 0});
      held += std::abs(fit.x[1] - 1.5) <= fit.half_width(1) ? 1 : 0;
      squares += std::pow(fit.x[1] - 1.5, 2) / trials;
      widths += fit.half_width(1) / trials;
    }
    EXPECT_GE(held, 0.9 * trials) << memory;
    EXPECT_LT(widths, 1.5 * 1.96 * std::sqrt(squares)) << memory;
  }
}

TEST(LeastSquares, GivesTheTextbookIntervalOfAMeanAndOfAFunctionOfIt) {
  const std::vector<double> data{1, 4, 2, 8, 5, 7, 3, 2};  // mean 4, variance 44/7
  const auto residuals = [&](const Parameters& x, std::span<double> r) {
    for (std::size_t k = 0; k < data.size(); ++k) r[k] = data[k] - x[0];
    r.back() = 0;  // a missing sample
  };
  const Fitted fit = least_squares({.residuals = residuals, .rows = 9, .start = {0, 7}});
  EXPECT_NEAR(fit.x[0], 4, 1e-6);
  // The second parameter has no effect, but takes one of the degrees of freedom.
  EXPECT_TRUE(near(fit.half_width(0), 2.447 * std::sqrt(44.0 / 6 / 8), 0.01));
  EXPECT_TRUE(near(fit.half_width([](const Parameters& x) { return x[0] * x[0]; }),
                   8 * fit.half_width(0), 1e-4));
  EXPECT_EQ(fit.x[1], 7);
  EXPECT_GT(fit.half_width(1), 1e50);
}

TEST(LeastSquares, TurnsBackWhereTheResidualsAreNotFinite) {
  const auto residuals = [](const Parameters& x, std::span<double> r) {
    r[0] = std::log(x[0] / 0.01);
    r[1] = 0.1 * r[0];
  };
  EXPECT_NEAR(least_squares({.residuals = residuals, .rows = 2, .start = {0.5}}).x[0], 0.01, 1e-6);
  EXPECT_TRUE(std::isinf(least_squares({.residuals = residuals, .rows = 2, .start = {-1}}).cost));
}

}  // namespace
}  // namespace pmsm_synth::test
