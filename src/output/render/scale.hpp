#pragma once

#include <string>
#include <vector>

#include "output/render/chart.hpp"

namespace pmsm_synth {

struct Tick {
  double value = 0;
  std::string label;  ///< empty for a grid line alone
};

/// An axis fitted to its data, with round ticks.
struct Scale {
  double low = 0;
  double high = 1;
  bool logarithmic = false;
  std::string title;  ///< the quantity and its unit
  std::vector<Tick> ticks;

  /// Where `value` lies, from 0 at `low` to 1 at `high`.
  [[nodiscard]] double share(double value) const;
};

/// `values` that are not finite are passed over.
Scale fit_scale(const Axis& axis, std::vector<double> values);

}  // namespace pmsm_synth
