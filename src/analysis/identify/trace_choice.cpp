#include "analysis/identify/trace_choice.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "analysis/identify/first_look.hpp"

namespace pmsm_synth {
namespace {

constexpr std::size_t shortest_stretch = 12;

/// From the differences of neighbours, most of which are noise alone.
double noise_in(std::span<const double> current) {
  std::vector<double> steps;
  for (std::size_t k = 1; k < std::min<std::size_t>(current.size(), 4096); ++k)
    steps.push_back(current[k] - current[k - 1]);
  return robust_rms(steps) / std::numbers::sqrt2;
}

double mean_of(std::span<const double> values) {
  double sum = 0;
  double count = 0;
  for (const double value : values) {
    sum += std::isnan(value) ? 0 : value;
    count += std::isnan(value) ? 0 : 1;
  }
  return sum / count;
}

/// Rows until what happened before no longer shows in the loop's fast part.
std::size_t memory_of(const Trace& trace) {
  return static_cast<std::size_t>(6 * trace.time_constant) + 6 +
         static_cast<std::size_t>(std::max(trace.lag, 0));
}

/// A capture that a step has triggered starts with the new reference and the old current.
double level_before(const Stretch& stretch) {
  const double asked = stretch.reference.front();
  const auto held = static_cast<std::size_t>(
      std::ranges::find_if(stretch.reference, [&](double r) { return r != asked; }) -
      stretch.reference.begin());
  if (held < shortest_stretch) return asked;
  const double start = stretch.current.front();
  const double way = asked - start;
  const double gone = mean_of(std::span(stretch.current).subspan(held / 2, held / 2)) - start;
  if (!(std::abs(way) > 6 * noise_in(stretch.current) && std::abs(gone / way - 1) < 0.5))
    return asked;
  return std::abs(start) < 0.1 * std::abs(way) ? 0 : start;
}

/// The rows from `first` to `end`, less any at either end without a reference. Gaps in the
/// reference are bridged by straight lines.
Stretch stretch_of(const AxisLog& axis, std::size_t first, std::size_t end) {
  while (first < end && std::isnan(axis.reference[first])) ++first;
  while (first < end && std::isnan(axis.reference[end - 1])) --end;
  Stretch stretch{.first = first,
                  .reference = {axis.reference.data() + first, axis.reference.data() + end},
                  .current = {axis.current.data() + first, axis.current.data() + end}};
  std::vector<double>& reference = stretch.reference;
  for (std::size_t k = 1, known = 0; k < reference.size(); ++k) {
    if (std::isnan(reference[k])) continue;
    for (std::size_t j = known + 1; j < k; ++j) {
      reference[j] = std::lerp(reference[known], reference[k],
                               static_cast<double>(j - known) / static_cast<double>(k - known));
    }
    known = k;
  }
  if (reference.size() >= shortest_stretch) stretch.level = level_before(stretch);
  return stretch;
}

/// Takes out single samples that lie further from both neighbours than the current ever swings, as
/// they would mislead even the first look.
double drop_spikes(std::vector<double>& current, double swing) {
  std::vector<double> smooth;
  for (std::size_t k = 1; k + 1 < current.size(); ++k) {
    const auto [low, high] = std::minmax(current[k - 1], current[k + 1]);
    if (!std::isnan(low + high + current[k])) smooth.push_back(std::clamp(current[k], low, high));
  }
  if (smooth.empty()) return 0;
  const auto [low, high] = std::ranges::minmax(smooth);
  const double room = std::max(high - low, swing);
  double count = 0;
  for (double& value : current) {
    if (!(value < low - room || value > high + room)) continue;
    value = NAN;
    ++count;
  }
  return count;
}

/// Takes out the current that answers a dropped reference, unless its neighbours show what it was.
void drop_unknown_answers(const AxisLog& axis, const Trace& trace, Stretch& stretch) {
  const std::vector<double>& r = stretch.reference;
  for (std::size_t k = 1; k + 1 < r.size(); ++k) {
    if (!std::isnan(axis.reference[stretch.first + k])) continue;
    double bend = 0;
    for (std::size_t j = std::max<std::size_t>(k, 5) - 4; j < std::min(k + 5, r.size() - 1); ++j)
      bend = std::max(bend, std::abs(r[j - 1] - 2 * r[j] + r[j + 1]));
    if (bend < 0.02 * trace.swing) continue;
    std::fill_n(&stretch.current[k], std::min(memory_of(trace), r.size() - k), NAN);
  }
}

/// How much each row tells of the loop: the square of the current's expected change. Summed up.
std::vector<double> summed_motion(const Stretch& stretch, double time_constant) {
  std::vector<double> motion = behind_lag(stretch, time_constant);
  double before = stretch.level;
  double sum = 0;
  for (double& value : motion) {
    sum += (value - before) * (value - before);
    before = std::exchange(value, sum);
  }
  return motion;
}

/// The best window of each part of a long log, so that all of a sweep is heard.
std::vector<Stretch> best_windows(const Trace& whole) {
  const std::size_t memory = memory_of(whole);
  const std::size_t length = std::clamp<std::size_t>(12 * memory, 1024, most_fitted_rows);
  struct Window {
    double motion = 0;
    const Stretch* stretch = nullptr;
    std::size_t first = 0;
  };
  std::vector<Window> windows;
  for (const Stretch& stretch : whole.stretches) {
    const std::vector<double> motion = summed_motion(stretch, whole.time_constant);
    for (std::size_t first = 0; first + shortest_stretch <= motion.size(); first += length / 4) {
      const auto at = [&](std::size_t k) { return motion[std::min(first + k, motion.size() - 1)]; };
      // An edge is best early in a window, with a little rest before it.
      windows.push_back({at(length * 3 / 8) - (first == 0 ? 0 : at(length / 8)), &stretch, first});
    }
  }
  const double most = std::ranges::max(windows, {}, &Window::motion).motion;
  std::erase_if(windows, [&](const Window& window) { return window.motion < 1e-3 * most; });
  std::vector<Stretch> chosen;
  std::size_t rows = 0;
  const std::size_t parts = std::min(
      windows.size(), most_fitted_rows / std::min(length, whole.rows() / whole.stretches.size()));
  for (std::size_t part = 0; part < parts && rows < most_fitted_rows; ++part) {
    const std::span some(&windows[part * windows.size() / parts], windows.size() / parts);
    const auto [motion, from, first] = std::ranges::max(some, {}, &Window::motion);
    if (!chosen.empty() && from->first + first < chosen.back().first + chosen.back().current.size())
      continue;
    const std::size_t end = std::min(first + length, from->current.size());
    chosen.push_back({.first = from->first + first,
                      .reference = {&from->reference[first], from->reference.data() + end},
                      .current = {&from->current[first], from->current.data() + end},
                      .level = first == 0 ? from->level : from->reference[first]});
    rows += end - first;
  }
  return chosen;
}

/// Whether the current holds still until the reference first moves, or most of the motion is so
/// early that there is no choice but to believe that.
bool starts_at_rest(const Stretch& stretch, const Trace& trace) {
  const std::vector<double> motion = summed_motion(stretch, trace.time_constant);
  if (motion[std::min(memory_of(trace), motion.size() - 1)] > 0.4 * motion.back()) return true;
  const auto moves = [&](double r) { return std::abs(r - stretch.level) > 0.01 * trace.swing; };
  const auto still = static_cast<std::size_t>(std::ranges::find_if(stretch.reference, moves) -
                                              stretch.reference.begin());
  if (still < 8) return false;
  const std::span before(stretch.current.data(), still);
  const double drift = mean_of(before.first(still / 2)) - mean_of(before.last(still / 2));
  return std::abs(drift) <= 6 * (noise_in(stretch.current) + trace.least_noise()) /
                                std::sqrt(static_cast<double>(still));
}

}  // namespace

Trace whole_trace(const CurrentLog& log, const AxisLog& axis) {
  Trace trace;
  double longest = 0;
  for (std::size_t k = 0; k < log.segment_starts.size(); ++k) {
    Stretch stretch = stretch_of(axis, log.segment_starts[k], log.segment_end(k));
    if (stretch.current.size() < shortest_stretch) continue;
    const auto [low, high] = std::ranges::minmax(stretch.reference);
    const double swing = std::max(high, stretch.level) - std::min(low, stretch.level);
    if (swing == 0) continue;
    trace.outliers += drop_spikes(stretch.current, swing);
    trace.swing = std::max(trace.swing, swing);
    longest = std::max(longest, static_cast<double>(stretch.current.size()));
    trace.stretches.push_back(std::move(stretch));
  }
  if (trace.swing == 0) return trace;
  look_at(trace, 0.3, longest / 3, 2, {1, 2, 4});
  for (Stretch& stretch : trace.stretches) drop_unknown_answers(axis, trace, stretch);
  return trace;
}

Trace chosen_trace(const Trace& whole) {
  Trace trace{.stretches = whole.rows() > most_fitted_rows ? best_windows(whole) : whole.stretches,
              .swing = whole.swing,
              .outliers = whole.outliers};
  std::vector<int> lags(49);
  std::iota(lags.begin(), lags.end(), -22);
  look_at(trace, 0.3, 3 * whole.time_constant + 8, 1.4, lags);
  for (Stretch& stretch : trace.stretches) {
    const bool at_rest = starts_at_rest(stretch, trace);
    if (!at_rest)
      std::fill_n(stretch.current.begin(),
                  std::min(2 * memory_of(trace), stretch.current.size() / 4), NAN);
    // These would answer a reference after the last row.
    if (trace.lag < 0)
      std::fill_n(stretch.current.rbegin(),
                  std::min<std::ptrdiff_t>(2 - trace.lag, std::ssize(stretch.current)), NAN);
    set_free_signals(stretch, at_rest, trace.time_constant);
  }
  return trace;
}

void set_free_signals(Stretch& stretch, bool at_rest, double time_constant) {
  const std::size_t rows = stretch.current.size();
  stretch.free_signals.clear();
  for (const double slowness : {HUGE_VAL, 3.0, 9.0, 27.0, 81.0}) {
    const double decay = slowness * (time_constant + 1);
    if (std::isfinite(decay) && (at_rest || (decay > static_cast<double>(rows) && slowness > 3)))
      break;
    std::vector<double> signal(rows);
    for (std::size_t k = 0; k < rows; ++k)
      signal[k] = std::isnan(stretch.current[k])
                      ? 0
                      : std::exp(-std::min(static_cast<double>(k) / decay, 100.0));
    for (const std::vector<double>& earlier : stretch.free_signals) {
      const double share = std::inner_product(signal.begin(), signal.end(), earlier.begin(), 0.0);
      for (std::size_t k = 0; k < rows; ++k) signal[k] -= share * earlier[k];
    }
    const double length =
        std::sqrt(std::inner_product(signal.begin(), signal.end(), signal.begin(), 0.0));
    if (length < 1e-6) continue;
    for (double& value : signal) value /= length;
    stretch.free_signals.push_back(std::move(signal));
  }
}

CurrentLog averaged(const CurrentLog& log, double factor) {
  CurrentLog result{.sampling_frequency = log.sampling_frequency / factor,
                    .segment_starts = {},
                    .in_amps = log.in_amps,
                    .in_volts = log.in_volts};
  for (std::size_t segment = 0; segment < log.segment_starts.size(); ++segment) {
    const std::size_t first = log.segment_starts[segment];
    const auto count =
        static_cast<std::size_t>(static_cast<double>(log.segment_end(segment) - first) / factor);
    if (count > 0 || segment == 0) result.segment_starts.push_back(result.rows());
    const auto row = [&](std::size_t k) {
      return first + static_cast<std::size_t>(factor * static_cast<double>(k));
    };
    for (const auto axis : {&CurrentLog::d, &CurrentLog::q}) {
      for (const auto channel : {&AxisLog::current, &AxisLog::reference, &AxisLog::voltage}) {
        const std::span values = log.*axis.*channel;
        for (std::size_t k = 0; k < count && !values.empty(); ++k)
          (result.*axis.*channel).push_back(mean_of(values.subspan(row(k), row(k + 1) - row(k))));
      }
    }
  }
  return result;
}

}  // namespace pmsm_synth
