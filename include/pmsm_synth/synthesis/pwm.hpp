#pragma once

#include <functional>
#include <optional>

#include "pmsm_synth/synthesis/design.hpp"

// Step 4: the PWM frequency.
namespace pmsm_synth {

/// Large industrial drives go down to this PWM frequency, Hz.
inline constexpr double lowest_usual_pwm = 2000;

/// Few inverters for joints switch faster than this, Hz.
inline constexpr double practical_pwm_limit = 200e3;

/// The switching ripple of the worst tolerance corner, A peak to peak.
double pwm_ripple(const Specification& spec, double dc_voltage, double pwm_frequency);

/// A PWM frequency and the ripple that comes with it.
struct PwmTrial {
  double frequency = 0;
  double ripple = 0;
};

/// The fewest PWM periods to a sample that keep the ripple within `limit`. `trial` tries one count,
/// and returns nothing if the drive cannot switch that fast; then there is no answer either.
std::optional<int> fewest_periods(double limit, double sampling_frequency,
                                  const std::function<std::optional<PwmTrial>(int)>& trial);

/// What to do about a ripple that is too large, or a PWM frequency that is too high.
struct RippleAdvice {
  double ripple_at_sampling_frequency = 0;  ///< with one PWM period to a sample, A
  /// The lowest multiple of the sampling frequency that meets the limit; empty if none does, Hz.
  std::optional<double> needed_frequency;
  /// The inductance per phase, H, that meets the limit at `inductor_frequency` instead. Given if
  /// the design's ripple is too large or its PWM frequency impractical.
  std::optional<double> series_inductance;
  double inductor_frequency = 0;
};

RippleAdvice ripple_advice(const Design& design);

}  // namespace pmsm_synth
