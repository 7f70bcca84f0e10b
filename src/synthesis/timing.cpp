#include "pmsm_synth/synthesis/timing.hpp"

#include <algorithm>
#include <cmath>

#include "pmsm_synth/model/bound.hpp"

namespace pmsm_synth {
namespace {

constexpr double frequency_step = 100;  // Hz; a free sampling frequency is a multiple of it

/// Rounds down, unless only rounding error keeps `ratio` from the next whole number.
double whole_part(double ratio) { return std::floor(ratio * (1 + bound_slack / 2)); }

double timer_period_for(double clock, double pwm_frequency) {
  return std::max(whole_part(clock / (2 * pwm_frequency)), 1.0);
}

double free_sampling_frequency(const Drive& drive, double minimum) {
  if (drive.timer_clock) return minimum;
  const double rounded =
      std::ceil(minimum * (1 - bound_slack / 2) / frequency_step) * frequency_step;
  // Rounding up must not be what pushes the period below the computation time.
  const double ceiling = drive.computation_time ? 1 / *drive.computation_time : rounded;
  return minimum <= ceiling && ceiling < rounded ? std::min(std::ceil(minimum), ceiling) : rounded;
}

}  // namespace

Timing timing_for(const Drive& drive, double minimum, int periods_per_sample) {
  Timing timing{.periods_per_sample = periods_per_sample,
                .double_update =
                    drive.pwm_frequency && drive.sampling_frequency > 1.5 * *drive.pwm_frequency};
  const double periods = timing.double_update ? 0.5 : periods_per_sample;
  if (drive.pwm_frequency) {
    timing.pwm_frequency = *drive.pwm_frequency;
    timing.sampling_frequency = timing.pwm_frequency / periods;
  } else {
    timing.sampling_frequency =
        drive.sampling_frequency.value_or(free_sampling_frequency(drive, minimum));
    timing.pwm_frequency = timing.sampling_frequency * periods_per_sample;
  }
  if (drive.timer_clock) {
    timing.timer_period = timer_period_for(*drive.timer_clock, timing.pwm_frequency);
    timing.pwm_frequency = *drive.timer_clock / (2 * *timing.timer_period);
    timing.sampling_frequency = timing.pwm_frequency / periods;
  }
  return timing;
}

int most_periods_per_sample(const Drive& drive, double minimum) {
  const double count = drive.sampling_frequency
                           ? std::round(drive.pwm_frequency.value() / *drive.sampling_frequency)
                           : whole_part(timing_for(drive, minimum, 1).pwm_frequency / minimum);
  return static_cast<int>(std::clamp(count, 1.0, 1e9));
}

double first_frequency(const Drive& drive, double minimum) {
  const int periods = drive.pwm_frequency ? most_periods_per_sample(drive, minimum) : 1;
  return timing_for(drive, minimum, periods).sampling_frequency;
}

}  // namespace pmsm_synth
