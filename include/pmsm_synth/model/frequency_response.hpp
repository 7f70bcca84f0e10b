#pragma once

#include <complex>
#include <functional>
#include <numbers>
#include <vector>

#include "pmsm_synth/model/motor.hpp"

namespace pmsm_synth {

/// The gain at the edge of the bandwidth, -3 dB.
inline constexpr double half_power_gain = std::numbers::sqrt2 / 2;

/// A closed loop's transfer function on the unit circle, whether from a model or a simulation.
/// Frequencies are in rad/sample.
struct FrequencyResponse {
  std::function<std::complex<double>(double)> at;
  std::vector<double> grid;  ///< ascending from 0 to π, dense enough to show every feature

  /// The largest gain.
  [[nodiscard]] double peak() const;
  /// The smallest gain from 0 up to `frequency`.
  [[nodiscard]] double lowest_gain(double frequency) const;
  /// Where the gain first falls to -3 dB; π if it never does.
  [[nodiscard]] double bandwidth() const;
  /// The phase lag at `frequency` in radians, unwrapped from zero frequency.
  [[nodiscard]] double lag(double frequency) const;
  /// The delay, in samples, that gives a first-order lag with its corner at `frequency` the same
  /// phase there as this loop.
  [[nodiscard]] double delay_matched_at(double frequency) const;
  /// The larger of the delays matched at the loop's own bandwidth and at the `target` one.
  [[nodiscard]] double equivalent_delay(double target) const;
};

/// A grid for a current loop that aims at `bandwidth` (rad/sample). A motor that differs from its
/// controller's model leaves a pole and a zero side by side at the electrical frequency, only R/L
/// wide, so points are added there.
std::vector<double> frequency_grid(const Motor& motor, double omega, double period,
                                   double bandwidth);

double decibels(double gain);

}  // namespace pmsm_synth
