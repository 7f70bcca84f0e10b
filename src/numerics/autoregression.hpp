#pragma once

#include <span>
#include <vector>

namespace pmsm_synth {

/// Coloured noise: e[k] = Σ `weights`[j] e[k-1-j] + white noise.
struct Autoregression {
  std::vector<double> weights;
  double innovation = 0;  ///< the power of that white noise, on the scale of the autocovariance
};

/// The model of `count` samples whose autocovariance at the lags 0, 1, … is `lagged`. Its order is
/// the one that Akaike's criterion prefers.
Autoregression autoregression_of(std::span<const double> lagged, double count);

}  // namespace pmsm_synth
