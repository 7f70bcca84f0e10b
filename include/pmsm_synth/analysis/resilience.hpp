#pragma once

#include <optional>
#include <vector>

#include "pmsm_synth/synthesis/design.hpp"

// What a design's linear loop does with all that is not its reference. These are the figures in
// which two control laws of the same bandwidth differ.
namespace pmsm_synth {

/// A disturbance has been shed once its error stays below this share of its peak.
inline constexpr double recovered_share = 0.05;
/// The inductance is varied by up to this factor, either way.
inline constexpr double inductance_search_span = 20;
/// Above this sensitivity peak a loop rings. It stands for under 20° of phase margin.
inline constexpr double ringing_sensitivity = 3;

/// On the nominal motor. The first four are the worst at standstill, half speed and top speed.
struct Resilience {
  double peak_error = 0;        ///< the largest |i| after a step in the q-axis voltage, A/V
  double recovery_time = 0;     ///< from that step until it has been shed, s
  double sensitivity_peak = 0;  ///< the most by which the loop magnifies an error of its reading
  double noise_gain = 0;        ///< rms of i_q over that of white noise on the d and q readings
  /// The real inductance over the stated one, between which the loop is stable at nine speeds. Each
  /// is empty if it is stable as far as the search goes.
  std::optional<double> lowest_inductance;
  std::optional<double> highest_inductance;
};

/// Empty if the loop is unstable.
std::optional<Resilience> resilience_of(const Design& design);

struct DisturbanceCurve {
  std::vector<double> time;   ///< s
  std::vector<double> error;  ///< |i|, A/V
};

/// The first `duration` seconds after that step, at the mechanical `speed`, in a few hundred
/// points.
DisturbanceCurve disturbance_curve(const Design& design, double speed, double duration);

/// The law that the file does not ask for, at the same sampling and PWM frequencies and on any
/// given supply.
struct OtherLaw {
  Design design;  ///< without the figures that are only reported
  std::vector<Check> checks;
  /// It is simulated only where the file's own law fails, or the highest values are asked for.
  bool simulated = false;
  std::optional<Resilience> resilience;
};

}  // namespace pmsm_synth
