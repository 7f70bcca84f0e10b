#pragma once

#include <vector>

#include "pmsm_synth/model/specification.hpp"

// Step 1: the loop gain K of the closed loop H(z) = K / (zⁿ (z - 1) + K), which is the same at
// every speed. Frequencies here are in rad/sample, and n is the number of delay samples.
namespace pmsm_synth {

/// The K that puts the -3 dB point of H at `band_edge`.
double loop_gain(double band_edge, int n);

/// The inverse: the -3 dB point for a K up to `stability_limit`.
double band_edge(double K, int n);

/// The delay, in samples, that gives a first-order lag the phase of H at `band_edge`.
double equivalent_delay(double band_edge, int n);

/// The largest K without a resonant peak, or with a monotonic step.
double response_limit(Response response, int n);

/// The K at which H turns unstable.
double stability_limit(int n);

/// The K for the target's bandwidth at `sampling_frequency`. Where that loop would be at or near
/// instability, it is the response's limit instead, and the bandwidth falls short.
double nominal_gain(const Specification& spec, double sampling_frequency);

/// The first `count` samples of the response of H to a unit step.
std::vector<double> ideal_step(double K, int n, int count);

/// A number of samples after which that response is within about 1e-6 of its end.
int settling_samples(double K, int n);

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

Gains gains_for(const Specification& spec, double sampling_frequency, double K);

}  // namespace pmsm_synth
