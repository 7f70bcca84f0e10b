#pragma once

#include <vector>

#include "pmsm_synth/control/coefficients.hpp"
#include "pmsm_synth/model/specification.hpp"

// The header's `update` on an inverter that switches, stepped from edge to edge.
namespace pmsm_synth {

struct SwitchedSetup {
  Motor motor;
  double omega = 0;  ///< electrical, rad/s
  double theta = 0;  ///< at the start, where the carrier turns with all legs low
  Dq reference;      ///< also the current at the start
  double v_dc = 0;
  double period = 0;           ///< of the samples, s
  long long half_periods = 2;  ///< of the carrier, to a sample
  double sample_offset = 0;    ///< from a turn of the carrier until the sample, s
  double update_delay = 0;     ///< from a sample until its duties load, s
  double dead_time = 0;        ///< the real one, s
  double current_filter = 0;   ///< its time constant, s
  double current_delay = 0;    ///< s
  double noise = 0;            ///< A rms, on each phase
  double angle_step = 0;       ///< of the sensor, electrical rad; 0 if it is exact
};

/// A carrier with more half periods to a sample is simulated with this many, and its ripple and
/// dead time are scaled to keep their size.
inline constexpr long long most_half_periods = 64;

struct SwitchedRun {
  std::vector<double> i_q;  ///< the true one's mean over each sampling period, A
  int saturated = 0;        ///< how many of those samples were at the voltage limit
};

/// `count` periods, after `settling` that are left out. The noise is the same in every run.
SwitchedRun run_switched(const SwitchedSetup& setup, const Coefficients& coefficients, int settling,
                         int count);

/// About how many intervals a run integrates in each period.
double intervals_per_sample(const SwitchedSetup& setup);

}  // namespace pmsm_synth
