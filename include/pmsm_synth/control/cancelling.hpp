#pragma once

#include <vector>

#include "pmsm_synth/model/specification.hpp"

// The closed forms of the cancelling law, whose closed loop H(z) = K / (zⁿ (z - 1) + K) is the same
// at every speed. Frequencies here are in rad/sample, and n is the number of delay samples.
namespace pmsm_synth {

struct LinearController;
struct LoopSetting;

/// The controller that cancels `motor` and leaves the loop K / (zⁿ (z - 1)):
/// K rot(nωT) B⁻¹ (zI - F) / (z - 1). It takes the reading as it comes; the shipped controller
/// first undoes the lag of a current filter or delay.
LinearController cancelling_controller(const Motor& motor, const LoopSetting& setting, double K);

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

/// The first `count` samples of the response of H to a unit step.
std::vector<double> ideal_step(double K, int n, int count);

/// A number of samples after which that response is within about 1e-6 of its end.
int settling_samples(double K, int n);

}  // namespace pmsm_synth
