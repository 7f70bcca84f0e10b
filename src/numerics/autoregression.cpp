#include "numerics/autoregression.hpp"

#include <cmath>
#include <cstddef>

namespace pmsm_synth {

// Levinson's recursion, which gives the model of each order from that of the one before.
Autoregression autoregression_of(std::span<const double> lagged, double count) {
  Autoregression model{.innovation = lagged[0]};
  Autoregression best = model;
  for (std::size_t order = 1; order < lagged.size() && model.innovation > 1e-12 * lagged[0];
       ++order) {
    const std::vector<double> before = model.weights;
    double reflection = lagged[order];
    for (std::size_t j = 0; j < before.size(); ++j) reflection -= before[j] * lagged[order - 1 - j];
    reflection /= model.innovation;
    for (std::size_t j = 0; j < before.size(); ++j)
      model.weights[j] -= reflection * before[before.size() - 1 - j];
    model.weights.push_back(reflection);
    model.innovation *= 1 - reflection * reflection;
    const auto further_weights = static_cast<double>(order - best.weights.size());
    if (count * std::log(best.innovation / model.innovation) > 2 * further_weights) best = model;
  }
  return best;
}

}  // namespace pmsm_synth
