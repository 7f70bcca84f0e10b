#pragma once

#include <optional>
#include <vector>

#include "analysis/simulation/simulated_drive.hpp"
#include "pmsm_synth/analysis/current_error.hpp"

namespace pmsm_synth {

/// The time constants after which a transient counts as gone.
inline constexpr double settled_after = 5;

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

/// The drive of `design`, with an averaged inverter and the sensors of `trial`. Its motion and its
/// current are left to the caller.
DriveSetup drive_of(const Design& design, const ErrorTrial& trial);

/// All the causes that `design` states.
ErrorTrial as_built(const Design& design);

/// The current at which a drive's sensors are judged: half of i_max, or what the envelope has left
/// at the mechanical `speed`.
double trial_current(const Envelope& envelope, double speed);

/// That current with the `sign`, or with field weakening the one that gives its torque.
Dq trial_reference(const Design& design, double speed, double sign = 1);

/// Runs a design on the switched inverter, for long enough and no longer. It refers to `design`.
class ErrorBench {
 public:
  ErrorBench(const Design& design, const Coefficients& coefficients);

  /// Mechanical, rad/s.
  [[nodiscard]] std::vector<double> speeds() const;
  /// As in `ErrorPoint`.
  [[nodiscard]] bool complete(double speed) const;

  [[nodiscard]] ErrorFigures run(const ErrorTrial& trial, double speed) const;
  /// With all causes, at each of `speeds`.
  [[nodiscard]] std::vector<ErrorFigures> runs_as_built() const;
  /// The highest rms over `speeds`, or the first one found above `limit`.
  [[nodiscard]] double worst_rms(const ErrorTrial& trial, const std::vector<double>& speeds,
                                 std::optional<double> limit = {}) const;

  /// What the runs so far have cost, in samples of the averaged inverter.
  [[nodiscard]] long long work() const { return work_; }

 private:
  /// In sampling periods.
  struct Length {
    int settling = 0;
    int count = 0;
    bool complete = true;
  };

  [[nodiscard]] Coefficients coefficients_for(const ErrorTrial& trial) const;
  [[nodiscard]] Length length_for(const ErrorTrial& trial, double speed) const;
  /// About how many intervals a run integrates in each period.
  [[nodiscard]] double intervals_per_sample(double speed) const;

  const Design& design_;
  Coefficients coefficients_;
  mutable long long work_ = 0;
};

}  // namespace pmsm_synth
