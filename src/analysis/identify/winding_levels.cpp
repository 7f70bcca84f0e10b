#include "analysis/identify/winding_levels.hpp"

#include <cmath>
#include <numeric>
#include <span>

namespace pmsm_synth {

std::optional<SteadyLevels> steady_levels(const CurrentLog& log, Estimate L) {
  const std::optional<double> noise = log.stated("noise");
  const std::optional<double> repeats = log.stated("repeats");
  const std::optional<double> high_drift = log.stated("drift_1");
  const std::optional<double> low_drift = log.stated("drift_3");
  if (!log.from_probe || log.segment_starts.size() != 3 || log.d.voltage.empty() ||
      log.d.current.empty() || !noise || !repeats || !high_drift || !low_drift) {
    return std::nullopt;
  }
  const auto mean = [&](const std::vector<double>& values, std::size_t segment) {
    const std::size_t first = log.segment_starts[segment];
    const auto rows = std::span(values).subspan(first, log.segment_end(segment) - first);
    return std::accumulate(rows.begin(), rows.end(), 0.0) / static_cast<double>(rows.size());
  };
  const double samples = *repeats * static_cast<double>(log.segment_end(0));
  const double per_second = log.sampling_frequency / samples;
  const double low_current = mean(log.d.current, 2);
  const double low_voltage = mean(log.d.voltage, 2) - L.value * *low_drift * per_second;
  const double high_voltage = mean(log.d.voltage, 0) - L.value * *high_drift * per_second;
  const double rise = mean(log.d.current, 0) - low_current;
  const double R = (high_voltage - low_voltage) / rise;

  // Each drift is the difference of two readings that are low-passed to a fifth of the noise. A
  // rotor that still swings adds a voltage of its own.
  const double swing = log.stated("swing").value_or(0);
  const double of_drifts =
      std::hypot(L.value * (0.8 * *noise + swing), L.half_width * (*high_drift - *low_drift));
  const double of_means = R * (2.8 * *noise / std::sqrt(samples) + 0.2 * swing);
  const double half_width = std::hypot(of_drifts * per_second, of_means, 0.002 * R * rise) / rise;

  // Along a phase, the three legs' losses add up to 4/3 of one. The sensors' offsets are known from
  // a few hundred readings.
  const double lost = 0.75 * (low_voltage - R * low_current);
  const double lost_width =
      std::hypot(1.3 * 0.75 * half_width * low_current, 0.1 * R * *noise, 0.01 * lost);
  if (!std::isfinite(half_width) || rise <= 0) return std::nullopt;
  return SteadyLevels{.R = {R, half_width},
                      .dead_time_voltage = {lost, lost_width},
                      .noise = {*noise, *noise * std::hypot(1.2 / std::sqrt(samples), 0.02)}};
}

}  // namespace pmsm_synth
