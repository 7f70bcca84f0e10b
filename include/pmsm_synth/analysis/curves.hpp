#pragma once

#include <array>
#include <vector>

#include "pmsm_synth/analysis/evaluation.hpp"

// The data behind the plots.
namespace pmsm_synth {

using Values = std::vector<double>;

struct BodeCurve {
  Values gain;   ///< dB; empty if the loop is unstable
  Values phase;  ///< degrees
};

/// A step to `step_size` at top speed, without a voltage limit. A run that diverges ends
/// early.
struct StepCurve {
  Values i_q;
  Values i_d;
  Values voltage;  ///< magnitude
};

struct BoundCurve {
  BoundKind kind = BoundKind::acquisition;
  Values frequency;
};

/// What a given supply allows, in the worst tolerance corner. Torques are in N·m, with the nominal
/// k_t, and NaN where they lie far above the envelope.
struct TorqueCurves {
  Values speed;           ///< mechanical, rad/s; empty without a supply
  Values held;            ///< in steady state
  Values full_bandwidth;  ///< with room for the signal current at the target's bandwidth
};

/// The currents whose steady voltage just leaves the reserve, at one mechanical speed.
struct VoltageLimit {
  double speed = 0;
  std::vector<Dq> outline;  ///< of the whole ellipse, or of its part near the circle of i_max
};

struct WeakeningCurves {
  /// From standstill to beyond top speed; empty without weakening.
  std::vector<TorquePoint> points;
  /// From zero to the most torque at standstill, and from there as the speed rises to the top one.
  std::vector<Dq> driving;
  std::vector<Dq> braking;
  std::vector<VoltageLimit> limits;  ///< at the base speed if that is lower, and at top speed
};

struct Curves {
  Values speed;  ///< mechanical, rad/s; up to the top one, or a little way out from standstill
  std::vector<BoundCurve> bounds;
  Values dc_link;  ///< for the target at that very speed, with the chosen sampling frequency
  Values steady_dc_link;

  Values frequency;  ///< Hz
  BodeCurve closed_loop;
  BodeCurve target;  ///< a first-order lag at the bandwidth, with the design's delay
  std::array<BodeCurve, variants.size()> conventional;  ///< at top speed
  BodeCurve corner_low;  ///< the edges of the tolerance band; empty without tolerances
  BodeCurve corner_high;

  Values time;  ///< s; empty if the design was not simulated
  StepCurve step;
  std::array<StepCurve, variants.size()> conventional_step;

  TorqueCurves torque;
  WeakeningCurves weakening;
};

/// The signal current, or i_max where none is asked for, A.
inline double step_size(const Specification& spec) {
  return spec.signal_current() > 0 ? spec.signal_current() : spec.envelope.i_max;
}

Curves curves_of(const Evaluation& evaluation);

}  // namespace pmsm_synth
