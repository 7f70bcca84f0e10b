#include "output/render/scale.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace pmsm_synth {
namespace {

/// The power of a thousand that suits `value`, and its prefix.
std::pair<double, const char*> prefix_for(double value) {
  static constexpr std::array prefixes{"n", "µ", "m", "", "k", "M", "G"};
  const double group = std::clamp(std::floor(std::log10(value) / 3 + 1e-9), -3.0, 3.0);
  return {std::pow(1000, group), prefixes.at(static_cast<std::size_t>(group + 3))};
}

Scale linear_scale(const Axis& axis, double low, double high) {
  const double size = std::max(std::abs(low), std::abs(high));
  if (high - low <= 1e-3 * size) high += size > 0 ? 0.1 * size : 1;
  const double rough = (high - low) / 6;
  const double decade = std::pow(10, std::floor(std::log10(rough)));
  double step = 10 * decade;
  for (const double digit : {5, 2, 1}) {
    if (digit * decade >= rough) step = digit * decade;
  }
  // Rounding noise of under a pixel around a tick does not earn the axis another step.
  const double first = std::floor(low / step + 0.01);
  const double last = std::ceil(high / step - 0.01);
  const auto [factor, prefix] = prefix_for(axis.prefixed ? std::max(-first, last) * step / 2 : 1);
  Scale scale{.low = first * step,
              .high = last * step,
              .title = fmt::format("{} ({}{})", axis.quantity, prefix, axis.unit)};
  for (int k = 0; k <= last - first; ++k) {
    const double value = (first + k) * step + 0.0;
    scale.ticks.push_back({value, fmt::format("{:g}", value / factor)});
  }
  return scale;
}

Scale logarithmic_scale(const Axis& axis, double low, double high) {
  if (high <= low) high = 10 * low;
  Scale scale{.low = low,
              .high = high,
              .logarithmic = true,
              .title = fmt::format("{} ({})", axis.quantity, axis.unit)};
  const bool crowded = high > 2000 * low;
  for (int decade = static_cast<int>(std::floor(std::log10(low))); decade <= std::log10(high);
       ++decade) {
    for (const double digit : {1, 2, 5}) {
      const double value = digit * std::pow(10, decade);
      if (value < low * (1 - 1e-9) || value > high * (1 + 1e-9)) continue;
      const auto [factor, prefix] = prefix_for(std::max(value, 1.0));
      scale.ticks.push_back(
          {value, crowded && digit != 1 ? "" : fmt::format("{:g}{}", value / factor, prefix)});
    }
  }
  return scale;
}

}  // namespace

double Scale::share(double value) const {
  return logarithmic ? std::log(value / low) / std::log(high / low) : (value - low) / (high - low);
}

Scale fit_scale(const Axis& axis, std::vector<double> values) {
  values.insert(values.end(), axis.spans.begin(), axis.spans.end());
  double low = std::numeric_limits<double>::infinity();
  double high = -low;
  for (const double value : values) {
    if (!std::isfinite(value)) continue;
    low = std::min(low, value);
    high = std::max(high, value);
  }
  if (low > high) low = high = 1;
  return axis.logarithmic ? logarithmic_scale(axis, low, high) : linear_scale(axis, low, high);
}

}  // namespace pmsm_synth
