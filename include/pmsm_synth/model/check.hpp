#pragma once

#include <algorithm>
#include <string>
#include <vector>

namespace pmsm_synth {

/// Which check a `Check` is. Except for the first two, its name in reports is the enumerator's.
enum class CheckId {
  other,     ///< none of the library's
  sampling,  ///< of one bound; the name is sampling_BOUND
  oversampling,
  computation_time,
  timer_frequency,
  dead_time,
  dc_link,
  pwm_ripple,
  loop_delay,
  loop_stability,
  loop_bandwidth,
  loop_peak,
  loop_overshoot,
  loop_equivalent_delay,
  corner_stability,
  corner_bandwidth,
  corner_peak,
  corner_delay,
  corner_ripple,
  joint_bandwidth,
  joint_stability,
  joint_frequency,
  joint_damping,
  // From here on, the value comes from the simulation.
  bandwidth,
  equivalent_delay,
  overshoot,
  d_axis_coupling,
  step_tracking,
  voltage,
  worst_reference,
  torque_ripple,
  reversal_voltage,
  reversal_overshoot,
  reversal_recovery,
  acceleration_tracking,
  corner_bandwidth_simulated,
  corner_peak_simulated,
  corner_delay_simulated,
  weakening_torque,
  weakening_control,
  weakening_current,
  weakening_release,
  weakening_start,
  weakening_corners,
  current_error,
  tracker_lock,
  tracker_lag,
  peak_current,
};

/// One figure held against its limit. A value that is not a number never passes.
struct Check {
  enum class Kind { at_most, at_least };

  std::string name;     ///< stable identifier, as in the JSON report
  std::string meaning;  ///< what the value is, in a few words
  double value = 0;
  Kind kind = Kind::at_most;
  double limit = 0;
  std::string unit;  ///< an SI symbol, "dB", "ratio", or empty for a pure number
  CheckId id = CheckId::other;

  [[nodiscard]] bool passed() const {
    return kind == Kind::at_most ? value <= limit : value >= limit;
  }
};

inline constexpr Check::Kind at_most = Check::Kind::at_most;
inline constexpr Check::Kind at_least = Check::Kind::at_least;

/// The check `id`, with its name, meaning, kind and unit.
Check make_check(CheckId id, double value, double limit);

/// The first of `checks` with that `id`, or null.
const Check* find_check(const std::vector<Check>& checks, CheckId id);

/// Whether `checks` hold one with that `id` which fails.
bool fails(const std::vector<Check>& checks, CheckId id);

/// The names of those of `checks` that fail.
std::vector<std::string> failing_names(const std::vector<Check>& checks);

inline bool all_pass(const std::vector<Check>& checks) {
  return std::all_of(checks.begin(), checks.end(), [](const Check& c) { return c.passed(); });
}

}  // namespace pmsm_synth
