#pragma once

#include <optional>

#include "pmsm_synth/model/specification.hpp"

namespace pmsm_synth {

/// The drive's clocks: the PWM frequency is a whole multiple of the sampling frequency.
struct Timing {
  double sampling_frequency = 0;  ///< Hz
  double pwm_frequency = 0;       ///< Hz
  int periods_per_sample = 1;
  /// With a timer clock: the counts up (and as many down) in one PWM period.
  std::optional<double> timer_period;
  /// Two samples to a PWM period, each half of the carrier with duties of its own.
  /// `periods_per_sample` is then 1.
  bool double_update = false;
};

/// The timing with so many PWM periods to a sample. It keeps to whatever `drive` fixes, and
/// otherwise takes the first sampling frequency at or above `minimum` that a 100 Hz grid or the
/// timer offers. A timer's period is rounded down, but not below 1, so a frequency rises if the
/// timer cannot make it exactly.
Timing timing_for(const Drive& drive, double minimum, int periods_per_sample);

/// For a drive with a fixed PWM frequency: the PWM periods to a fixed sample, or else the most
/// that keep the sampling frequency at or above `minimum`, but at least 1.
int most_periods_per_sample(const Drive& drive, double minimum);

/// The sampling frequency that `drive` offers first for that `minimum`, Hz.
double first_frequency(const Drive& drive, double minimum);

}  // namespace pmsm_synth
