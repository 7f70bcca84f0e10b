#include "control/drive_constants.hpp"

#include <algorithm>
#include <cmath>

#include "control/reading.hpp"
#include "control/speed_fit.hpp"

namespace pmsm_synth {
namespace {

/// Where in its period a voltage acts on the next sample, on average: ½ for a slow winding, and
/// later for one that forgets the start of the period.
double centre_of_effect(double decay) {
  return decay < 1e-4 ? 0.5 : -1 / std::expm1(-decay) - 1 / decay;
}

void set_drive_constants(Coefficients& coefficients, const Specification& spec,
                         double sampling_frequency) {
  const Drive& drive = spec.drive;
  const Sensing& sensing = drive.sensing;
  coefficients.svpwm = drive.modulation == Modulation::svpwm;
  coefficients.filter_pole =
      static_cast<float>(sensing.dq_filter / (sensing.dq_filter + 1 / sampling_frequency));
  if (drive.angle_tracking) set_tracker(coefficients, *drive.angle_tracking, sampling_frequency);
  if (sensing.current_filter == 0 && sensing.current_delay == 0) return;

  const auto correction = [&](double omega) {
    return reading_correction({.omega = omega, .sensing = sensing});
  };
  FactorFit fit = fit_factor(correction, coefficients.speed_range(), 5e-5);
  coefficients.reading_re = std::move(fit.re);
  coefficients.reading_im = std::move(fit.im);
  // Under acceleration α, a delay t and a filter τ leave the reading α (t²/2 + t τ + τ²) further
  // ahead than at constant speed.
  const double t = sensing.current_delay;
  const double tau = sensing.current_filter;
  coefficients.reading_age = static_cast<float>(tau + t * t / (2 * (t + tau)) + sensing.dq_filter);
  coefficients.fit_error = fit.error;
}

}  // namespace

Coefficients common_coefficients(const Specification& spec, double f_s, double K,
                                 double voltage_range) {
  const Motor& motor = spec.motor;
  const double T = 1 / f_s;
  const double m = spec.drive.delay_periods(T);
  const double lead = m + centre_of_effect(motor.R * T / motor.L_q);
  Coefficients result{
      .salient = motor.salient(),
      .loop_gain = static_cast<float>(K),
      .inverse_speed_range = static_cast<float>(1 / fitted_speed_range(spec, f_s)),
      // Two parts in a million less, so that float rounding cannot carry a voltage past the
      // circle.
      .voltage_per_dc = static_cast<float>(voltage_range * (1 - 2e-6)),
      .lead_time = static_cast<float>(lead * T),
      // After m + 1 periods the rotor has gained α ((m + 1) T)² / 2; the lead has already
      // supplied (m + 1) T α lead T of that.
      .half_turn_per_alpha = static_cast<float>((m + 1) * ((m + 1) / 2 - lead) * T * T / 2),
      .law = spec.target.controller,
  };
  set_drive_constants(result, spec, f_s);
  return result;
}

void set_tracker(Coefficients& coefficients, double frequency, double sampling_frequency) {
  // Both poles lie at p = exp(-2π f T), for gains of 1 - p² and (1 - p)² / T.
  const double one_minus_p = -std::expm1(-two_pi * frequency / sampling_frequency);
  coefficients.period = static_cast<float>(1 / sampling_frequency);
  coefficients.angle_gain = static_cast<float>(one_minus_p * (2 - one_minus_p));
  coefficients.speed_gain = static_cast<float>(one_minus_p * one_minus_p * sampling_frequency);
}

void set_compensation(Coefficients& coefficients, const Specification& spec,
                      double sampling_frequency, double duty, double band) {
  const double T = 1 / sampling_frequency;
  const double lead = (spec.drive.delay_periods(T) + 0.5) * T;
  // It only times the change of sign, for which a quarter of a degree will do.
  FactorFit fit = fit_factor([&](double omega) { return rotation(omega * lead); },
                             coefficients.speed_range(), 4e-3);
  coefficients.advance_re = std::move(fit.re);
  coefficients.advance_im = std::move(fit.im);
  coefficients.dead_time_band = static_cast<float>(band);
  coefficients.duty_per_amp = static_cast<float>(duty / band);
}

}  // namespace pmsm_synth
