#include "analysis/identify/first_look.hpp"

#include <algorithm>
#include <cmath>

namespace pmsm_synth {
namespace {

/// Sums for the regression of the current on a lagged reference.
struct Moments {
  double xx = 0;
  double xy = 0;
  double yy = 0;
};

void add_moments(const Stretch& stretch, const std::vector<double>& lagged, int lag,
                 Moments& total) {
  Moments sums;
  double x_sum = 0;
  double y_sum = 0;
  double count = 0;
  for (std::ptrdiff_t k = 0; k < std::ssize(lagged); ++k) {
    const double y = stretch.current[static_cast<std::size_t>(k)];
    if (std::isnan(y)) continue;
    const double x =
        k < lag ? stretch.level
                : lagged[static_cast<std::size_t>(std::min(k - lag, std::ssize(lagged) - 1))];
    sums = {sums.xx + x * x, sums.xy + x * y, sums.yy + y * y};
    x_sum += x;
    y_sum += y;
    ++count;
  }
  // A step in the first rows leaves no level before it that could show an offset.
  const bool has_offset =
      stretch.reference[4] == stretch.level || stretch.reference[4] != stretch.reference.back();
  const double share = has_offset ? 1 / std::max(count, 1.0) : 0;
  total.xx += sums.xx - share * x_sum * x_sum;
  total.xy += sums.xy - share * x_sum * y_sum;
  total.yy += sums.yy - share * y_sum * y_sum;
}

}  // namespace

std::vector<double> behind_lag(const Stretch& stretch, double time_constant) {
  const double share = -std::expm1(-1 / time_constant);
  std::vector<double> lagged(stretch.reference.size());
  double x = stretch.level;
  for (std::size_t k = 0; k < lagged.size(); ++k)
    lagged[k] = x += share * (stretch.reference[k] - x) + 1e-100;
  return lagged;
}

void look_at(Trace& trace, double shortest, double longest, double ratio,
             const std::vector<int>& lags) {
  double best = HUGE_VAL;
  for (int step = 0; shortest * std::pow(ratio, step) <= longest; ++step) {
    const double time_constant = shortest * std::pow(ratio, step);
    std::vector<Moments> moments(lags.size());
    for (const Stretch& stretch : trace.stretches) {
      const std::vector<double> lagged = behind_lag(stretch, time_constant);
      for (std::size_t k = 0; k < lags.size(); ++k)
        add_moments(stretch, lagged, lags[k], moments[k]);
    }
    for (std::size_t k = 0; k < lags.size(); ++k) {
      const auto [xx, xy, yy] = moments[k];
      const double left = std::max(1 - xy * xy / (xx * yy), 1e-6);
      // A periodic reference fits as well half a period later, and a sine at any gain.
      const double cost = left * (1 + 0.01 * std::abs(lags[k] - 2)) * (xy > 0 ? 1 : 1.2) *
                          (1 + 0.1 * std::min(std::abs(std::log(std::abs(xy / xx))), 1.0));
      if (!(cost < best)) continue;
      best = cost;
      trace.time_constant = time_constant;
      trace.lag = lags[k];
      trace.gain = xy / xx;
      trace.explained = 1 - left;
    }
  }
}

}  // namespace pmsm_synth
