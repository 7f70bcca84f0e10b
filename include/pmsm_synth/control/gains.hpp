#pragma once

namespace pmsm_synth {

/// The PI controller that one axis reduces to at standstill: v = kp e[k] + ki T Σ e[m], m ≤ k.
struct AxisGains {
  double a = 0;   ///< the plant's pole, exp(-RT/L)
  double b = 0;   ///< the plant's gain (1 - a)/R, A/V
  double kp = 0;  ///< V/A
  double ki = 0;  ///< V/(A·s)
};

struct Gains {
  double K = 0;
  double bandwidth = 0;         ///< Hz, on the nominal motor
  double equivalent_delay = 0;  ///< s, communication included
  double gain_margin = 0;       ///< dB
  double phase_margin = 0;      ///< degrees
  AxisGains d;
  AxisGains q;
};

}  // namespace pmsm_synth
