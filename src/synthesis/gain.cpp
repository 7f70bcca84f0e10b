#include "pmsm_synth/synthesis/gain.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "numerics/search.hpp"
#include "pmsm_synth/model/frequency_response.hpp"

namespace pmsm_synth {
namespace {

/// D = zⁿ (z - 1) on the unit circle, in a form that keeps its digits at low frequencies.
std::complex<double> open_denominator(double frequency, int n) {
  const double delay = (n + 0.5) * frequency;
  return 2 * std::sin(frequency / 2) * std::complex{-std::sin(delay), std::cos(delay)};
}

/// K rises with the band edge up to here, and has passed the stability limit by then.
double highest_band_edge(int n) { return pi / (n + 0.5); }

AxisGains axis_gains(double R, double L, double sampling_frequency, double K) {
  const double exponent = -R / (L * sampling_frequency);
  const double a = std::exp(exponent);
  const double b = -std::expm1(exponent) / R;
  return {.a = a, .b = b, .kp = K * a / b, .ki = K * R * sampling_frequency};
}

}  // namespace

double loop_gain(double band_edge, int n) {
  const std::complex<double> D = open_denominator(band_edge, n);
  // The positive root of |D + K|² = 2 K².
  return D.real() + std::hypot(D.real(), std::abs(D));
}

double band_edge(double K, int n) {
  return find_root([&](double edge) { return loop_gain(edge, n) - K; }, 0, highest_band_edge(n));
}

double equivalent_delay(double band_edge, int n) {
  // arg(D + K) - π/4, turned first so that lags beyond π do not wrap.
  const std::complex<double> closed = open_denominator(band_edge, n) + loop_gain(band_edge, n);
  const double delay = (n + 0.5) * band_edge;
  return (delay + std::arg(closed * std::polar(1.0, -pi / 4 - delay))) / band_edge;
}

double response_limit(Response response, int n) {
  return response == Response::no_peak ? 1.0 / (2 * n + 1)
                                       : std::pow(n, n) / std::pow(n + 1, n + 1);
}

double stability_limit(int n) { return 2 * std::sin(pi / (4 * n + 2)); }

double nominal_gain(const Specification& spec, double sampling_frequency) {
  const int n = spec.drive.delay_samples;
  const double edge = two_pi * spec.target.bandwidth / sampling_frequency;
  const double K = loop_gain(edge, n);
  const bool usable = edge < highest_band_edge(n) && K < 0.9 * stability_limit(n);
  return usable ? K : response_limit(spec.target.response, n);
}

std::vector<double> ideal_step(double K, int n, int count) {
  const auto delay = static_cast<std::size_t>(n) + 1;
  std::vector<double> y(static_cast<std::size_t>(count));
  for (std::size_t k = delay; k < y.size(); ++k) y[k] = y[k - 1] + K * (1 - y[k - delay]);
  return y;
}

int settling_samples(double K, int n) {
  // The slowest pole lies at least K inside the unit circle for a small K, and comes back to the
  // circle as K nears the stability limit.
  const double decay = std::min(K, (1 - K / stability_limit(n)) / (2 * n + 1));
  return static_cast<int>(std::min(14 / decay, 1e9)) + 4 * (n + 1);
}

Gains gains_for(const Specification& spec, double sampling_frequency, double K) {
  const Motor& motor = spec.motor;
  const int n = spec.drive.delay_samples;
  const double wanted = two_pi * spec.target.bandwidth / sampling_frequency;
  const bool on_target = K == loop_gain(wanted, n);
  const double edge = on_target ? wanted : band_edge(K, n);
  const double crossover = 2 * std::asin(K / 2);
  return {
      .K = K,
      .bandwidth = on_target ? spec.target.bandwidth : edge * sampling_frequency / two_pi,
      .equivalent_delay =
          equivalent_delay(edge, n) / sampling_frequency + spec.drive.communication_delay,
      .gain_margin = decibels(stability_limit(n) / K),
      .phase_margin = 90 - (n + 0.5) * crossover * 180 / pi,
      .d = axis_gains(motor.R, motor.L_d, sampling_frequency, K),
      .q = axis_gains(motor.R, motor.L_q, sampling_frequency, K),
  };
}

}  // namespace pmsm_synth
