// The cancelling law. It integrates the error into the current that it wants, and inverts the plant
// to get it:
//
//     x[k] = x[k-1] + K (i_ref[k] - i[k])        v[k] = rot(mωT) B⁻¹ (x[k] - F x[k-1] - g)
//
// The duties load m periods after their sample, and i[k] is the corrected reading.

#include "pmsm_synth/control/cancelling.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "control/drive_constants.hpp"
#include "control/hosted_firmware.hpp"
#include "control/reading.hpp"
#include "firmware/text.inc"
#include "model/loop_equation.hpp"
#include "numerics/search.hpp"

namespace pmsm_synth {

struct CancellingFirmware : CommonFirmware {
#include "firmware/cancelling.h"
//
#include "firmware/interface.h"
#include "firmware/replay.h"
};

namespace {

// The closed forms are exact for a whole n. For a fractional one they are a start for the search on
// the true loop.

/// D = zⁿ (z - 1) on the unit circle, in a form that keeps its digits at low frequencies.
std::complex<double> open_denominator(double frequency, double n) {
  const double delay = (n + 0.5) * frequency;
  return 2 * std::sin(frequency / 2) * std::complex{-std::sin(delay), std::cos(delay)};
}

/// K rises with the band edge up to here, and has passed the stability limit by then.
double highest_band_edge(double n) { return std::min(pi / (n + 0.5), pi); }

double gain_for_edge(double band_edge, double n) {
  const std::complex<double> D = open_denominator(band_edge, n);
  // The positive root of |D + K|² = 2 K².
  return D.real() + std::hypot(D.real(), std::abs(D));
}

double edge_for_gain(double K, double n) {
  return find_root([&](double edge) { return gain_for_edge(edge, n) - K; }, 0, highest_band_edge(n))
      .value_or(highest_band_edge(n));
}

double delay_at_edge(double band_edge, double n) {
  // arg(D + K) - π/4, turned first so that lags beyond π do not wrap.
  const std::complex<double> closed = open_denominator(band_edge, n) + gain_for_edge(band_edge, n);
  const double delay = (n + 0.5) * band_edge;
  return (delay + std::arg(closed * std::polar(1.0, -pi / 4 - delay))) / band_edge;
}

double gain_for_response(Response response, double n) {
  return response == Response::no_peak ? 1.0 / (2 * n + 1)
                                       : std::pow(n, n) / std::pow(n + 1, n + 1);
}

double unstable_gain(double n) { return 2 * std::sin(pi / (4 * n + 2)); }

AxisGains axis_gains(double R, double L, double sampling_frequency, double K) {
  const double exponent = -R / (L * sampling_frequency);
  const double a = std::exp(exponent);
  const double b = -std::expm1(exponent) / R;
  return {.a = a, .b = b, .kp = K * a / b, .ki = K * R * sampling_frequency};
}

/// Where T_d uses up the budget. A budget so wide that every stable loop meets it gives the lowest
/// frequency at which the loop is stable.
double delay_bound(const Specification& spec, double n) {
  const double budget = spec.target.max_delay.value() - spec.drive.communication_delay;
  if (budget <= 0) return INFINITY;
  const double omega_bw = two_pi * spec.target.bandwidth;
  const double lag = omega_bw * budget;
  const double widest = edge_for_gain(unstable_gain(n), n);
  const auto excess = [&](double edge) { return edge * delay_at_edge(edge, n) - lag; };
  if (excess(widest) <= 0) return omega_bw / widest;
  // T_d lies between n + ½ and 2n + 1 samples.
  const double narrowest = lag / (2 * n + 1);
  return omega_bw /
         find_root(excess, narrowest, std::min(lag / (n + 0.25), widest)).value_or(narrowest);
}

class CancellingLaw final : public HostedLaw<CancellingFirmware> {
 public:
  [[nodiscard]] std::string_view gain_name() const override { return "K"; }

  [[nodiscard]] double longest_delay() const override { return longest_loop_delay; }

  [[nodiscard]] double nominal_gain(const Specification& spec, double f_s) const override {
    const double n = spec.drive.loop_delay(1 / f_s);
    const double edge = two_pi * spec.target.bandwidth / f_s;
    const double K = gain_for_edge(edge, n);
    constexpr double nearly_unstable = 0.9;  // a loop beyond it rings too long to be simulated
    const bool usable = edge < highest_band_edge(n) && K < nearly_unstable * unstable_gain(n);
    return usable ? K : highest_gain(spec, f_s);
  }

  [[nodiscard]] double highest_gain(const Specification& spec, double f_s) const override {
    return gain_for_response(spec.target.response, spec.drive.loop_delay(1 / f_s));
  }

  [[nodiscard]] Gains gains(const Specification& spec, double f_s, double K) const override {
    const Motor& motor = spec.motor;
    const double n = spec.drive.loop_delay(1 / f_s);
    const double wanted = two_pi * spec.target.bandwidth / f_s;
    const bool on_target = K == gain_for_edge(wanted, n);
    const double edge = on_target ? wanted : edge_for_gain(K, n);
    const double crossover = 2 * std::asin(K / 2);
    return {
        .K = K,
        .bandwidth = on_target ? spec.target.bandwidth : edge * f_s / two_pi,
        .equivalent_delay = delay_at_edge(edge, n) / f_s + spec.drive.communication_delay,
        .gain_margin = decibels(unstable_gain(n) / K),
        .phase_margin = 90 - (n + 0.5) * crossover * 180 / pi,
        .d = axis_gains(motor.R, motor.L_d, f_s, K),
        .q = axis_gains(motor.R, motor.L_q, f_s, K),
    };
  }

  [[nodiscard]] double target_delay(const Specification& spec, double f_s) const override {
    const double edge = two_pi * spec.target.bandwidth / f_s;
    return delay_at_edge(edge, spec.drive.loop_delay(1 / f_s)) / f_s +
           spec.drive.communication_delay;
  }

  [[nodiscard]] std::vector<Bound> bounds(const Specification& spec, double n) const override {
    const double f_bw = spec.target.bandwidth;
    std::vector<Bound> result{
        {BoundKind::bandwidth, 4 * (2 * n + 1) * f_bw},
        {BoundKind::response,
         two_pi * f_bw / edge_for_gain(gain_for_response(spec.target.response, n), n)}};
    if (spec.target.max_delay) result.push_back({BoundKind::delay, delay_bound(spec, n)});
    return result;
  }

  [[nodiscard]] ControllerForm linear_form(const Specification& spec,
                                           const LoopSetting& setting) const override {
    return with_correction(form_of(cancelling_controller(spec.motor, setting, 1)), setting);
  }

  [[nodiscard]] std::string ideal_formula(const Specification& spec) const override {
    return "H(z) = K / (z^n (z - 1) + K),   n = " + std::to_string(whole_delay(spec));
  }

  [[nodiscard]] std::vector<double> step(const Specification& spec, double K,
                                         int count) const override {
    return ideal_step(K, whole_delay(spec), count);
  }

  [[nodiscard]] int settling(const Specification& spec, double K) const override {
    return settling_samples(K, whole_delay(spec));
  }

  [[nodiscard]] Coefficients coefficients(const Specification& spec, double f_s, const Gains& gains,
                                          double voltage_range) const override {
    Coefficients result = common_coefficients(spec, f_s, gains.K, voltage_range);
    // A steady voltage error δv moves the current by about δv b/K before the integrator removes it.
    const double weight = std::max(gains.d.b, gains.q.b) / gains.K;
    SpeedFit fit(spec, f_s, result.speed_range());
    result.gain = fit.matrix([&](const PlantInverse& p) -> Matrix { return gains.K * p.per_step; },
                             weight, fit_goal);
    // The controller's zero cancels a pole that only R keeps inside the unit circle. An error in Z
    // moves that zero, so it has to be small against R too.
    result.impedance = fit.matrix(&PlantInverse::impedance, weight,
                                  std::min(fit_goal, 1e-3 * spec.motor.R * weight));
    fit.finish(result, weight / spec.envelope.i_max);
    return result;
  }

  [[nodiscard]] std::string_view firmware_source() const override {
    return firmware_text::cancelling;
  }
};

}  // namespace

const Law& cancelling_law() {
  static const CancellingLaw law;
  return law;
}

LinearController cancelling_controller(const Motor& motor, const LoopSetting& setting, double K) {
  const PlantInverse inverse = reading_inverse(motor, setting);
  return {.P = K * inverse.per_step, .Q = K * inverse.impedance};
}

double loop_gain(double band_edge, int n) { return gain_for_edge(band_edge, n); }

double band_edge(double K, int n) { return edge_for_gain(K, n); }

double equivalent_delay(double band_edge, int n) { return delay_at_edge(band_edge, n); }

double response_limit(Response response, int n) { return gain_for_response(response, n); }

double stability_limit(int n) { return unstable_gain(n); }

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
  return samples_to_settle(decay, n);
}

}  // namespace pmsm_synth
