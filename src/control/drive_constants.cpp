#include "control/drive_constants.hpp"

#include <algorithm>
#include <cmath>

#include "control/reading.hpp"
#include "control/speed_fit.hpp"

namespace pmsm_synth {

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
  coefficients.fit_error = std::max(coefficients.fit_error, fit.error);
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
