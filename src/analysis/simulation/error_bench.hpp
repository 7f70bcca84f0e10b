#pragma once

#include <optional>
#include <vector>

#include "analysis/simulation/switched_drive.hpp"
#include "pmsm_synth/analysis/current_error.hpp"

namespace pmsm_synth {

/// Which of the causes that a design states are in a run.
struct ErrorTrial {
  bool dead_time = false;
  bool compensated = true;
  bool filters = false;
  bool noise = false;
  bool angle = false;              ///< whether it comes in steps
  std::optional<double> tracking;  ///< Hz

  bool operator==(const ErrorTrial&) const = default;
};

/// Runs a design on the switched inverter, for long enough and no longer. It refers to `design`.
class ErrorBench {
 public:
  ErrorBench(const Design& design, const Coefficients& coefficients);

  /// All that the design states.
  [[nodiscard]] ErrorTrial as_built() const;
  /// Mechanical, rad/s.
  [[nodiscard]] std::vector<double> speeds() const;
  /// Half of i_max, or what the envelope has left at `speed`.
  [[nodiscard]] double reference(double speed) const;
  /// As in `ErrorPoint`.
  [[nodiscard]] bool complete(double speed) const;

  [[nodiscard]] ErrorFigures run(const ErrorTrial& trial, double speed) const;
  /// With all causes, at each of `speeds`.
  [[nodiscard]] std::vector<ErrorFigures> runs_as_built() const;
  /// The highest rms over `speeds`, or the first one found above `limit`.
  [[nodiscard]] double worst_rms(const ErrorTrial& trial, const std::vector<double>& speeds,
                                 std::optional<double> limit = {}) const;

 private:
  /// In sampling periods.
  struct Length {
    int settling = 0;
    int count = 0;
    bool complete = true;
  };

  [[nodiscard]] SwitchedSetup setup_for(const ErrorTrial& trial, double speed) const;
  [[nodiscard]] Coefficients coefficients_for(const ErrorTrial& trial) const;
  [[nodiscard]] Length length_for(const ErrorTrial& trial, const SwitchedSetup& setup) const;

  const Design& design_;
  Coefficients coefficients_;
};

}  // namespace pmsm_synth
