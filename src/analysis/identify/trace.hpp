#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "analysis/identify/transfer.hpp"

namespace pmsm_synth {

/// Rows of one axis that follow each other in time.
struct Stretch {
  std::size_t first = 0;          ///< in the log
  std::vector<double> reference;  ///< without gaps
  std::vector<double> current;    ///< NaN where it is missing, or not to be fitted
  double level = 0;               ///< the reference before the first row
  /// Orthonormal signals that no model has to explain: an offset, and unless the loop starts at
  /// rest, what is left of earlier motion.
  std::vector<std::vector<double>> free_signals;
  std::vector<double> sign;  ///< of the current, from -1 to 1; empty until a model has shown it

  /// The reference that row `k` answers, if the current's column lags by `shift` rows.
  [[nodiscard]] double asked(std::size_t k, int shift) const {
    const std::ptrdiff_t row = static_cast<std::ptrdiff_t>(k) - shift;
    return row < 0 ? level
                   : reference[std::min(static_cast<std::size_t>(row), reference.size() - 1)];
  }
};

/// Fills in a model's current for a stretch.
using Predictor = std::function<void(const Stretch&, std::span<double>)>;

Predictor predictor_of(Transfer transfer, int shift);

/// The parts of a log that are fitted, and what is known of their noise. Series over all its rows
/// have the stretches one after the other.
struct Trace {
  std::vector<Stretch> stretches;
  double swing = 0;     ///< of the reference, from its lowest to its highest
  double outliers = 0;  ///< samples that were taken out
  /// A first look: the current is `gain` times the reference behind a first-order lag of
  /// `time_constant` rows, and first moves `lag` rows after it.
  double time_constant = 1;
  int lag = 1;
  double gain = 1;
  double explained = 0;  ///< the share of the current's variation that this accounts for
  /// The noise is e[k] = Σ `colour`[j] e[k-1-j] + white noise of the rms `noise`. A loop colours
  /// the noise of its sensor.
  std::vector<double> colour;
  double noise = 1;

  [[nodiscard]] std::size_t rows() const;
  /// The rows of its longest stretch.
  [[nodiscard]] std::size_t longest() const;
  /// The number of samples that count.
  [[nodiscard]] double count() const;
  /// No log is trusted beyond this, however clean it is.
  [[nodiscard]] double least_noise() const { return 2e-4 * swing; }

  /// The current less the model's and the free signals; NaN where a sample does not count.
  void left_over(const Predictor& predict, std::span<double> errors) const;
  [[nodiscard]] std::vector<double> left_over(const Predictor& predict) const;
  /// Makes such errors white and of variance 1, as far as they are noise. NaN becomes 0.
  void whiten(std::span<double> errors) const;
  /// Both in turn. All are infinite if the model diverges.
  void whitened_errors(const Predictor& predict, std::span<double> errors) const;
  /// Takes `errors` for noise.
  void learn_noise(const std::vector<double>& errors);
  /// The model's current alone.
  [[nodiscard]] std::vector<double> predicted(const Predictor& predict) const;
};

/// Of the values that are not NaN.
double rms_of(std::span<const double> values);
/// The rms of the noise among `values`, which a minority of large ones does not raise.
double robust_rms(std::vector<double> values);

}  // namespace pmsm_synth
