#include "pmsm_synth/synthesis/pwm.hpp"

#include <algorithm>
#include <cmath>

#include "model/envelope_currents.hpp"
#include "numerics/search.hpp"
#include "pmsm_synth/model/notation.hpp"
#include "pmsm_synth/model/switching.hpp"

namespace pmsm_synth {
namespace {

/// The ripple at another PWM frequency. A DC link that is not given grows with the dead time's
/// share of the period.
double ripple_with(const Specification& spec, double phase_voltage, double pwm_frequency) {
  const double link = dc_link_for(phase_voltage, spec.drive, pwm_frequency);
  return pwm_ripple(spec, spec.drive.dc_voltage.value_or(link), pwm_frequency);
}

std::optional<double> series_inductance(const Design& design, double pwm_frequency) {
  const Predicate is_enough = [&](double inductance) {
    Specification spec = design.spec;
    spec.motor.L_d += inductance;
    spec.motor.L_q += inductance;
    const double need = exact_voltage(spec, design.sampling_frequency(), design.gains.K).value;
    return ripple_with(spec, need, pwm_frequency) <= spec.pwm_ripple_limit();
  };
  const double L = design.spec.motor.L_min();
  std::vector<double> path = log_grid(L, 65536 * L, 8);  // each four times the last
  path.insert(path.begin(), 0);
  const std::optional<double> least = edge_along(Edge::first_good, is_enough, path, 0.01);
  return least > 0 ? std::optional{round_up(*least, 2)} : std::nullopt;
}

/// `switching_ripple` at the currents of a design that weakens the field.
double weakened_ripple(const Specification& spec, const Motor& motor, const Inverter& inverter) {
  const double limit = (1 - spec.target.voltage_reserve) * inverter.dc_voltage *
                       usable_range(spec.drive, inverter.pwm_frequency);
  double worst = 0;
  for (const double speed : nine_speeds(0, spec.envelope.speed_max)) {
    const HoldingVoltage holding = continuous_holding(motor, speed * motor.n_p);
    for (const Dq current :
         envelope_currents(spec, {motor, spec.envelope, holding, limit}, speed)) {
      const Vector v = holding.at(current);
      worst = std::max(worst, switching_ripple(motor, {v.x(), v.y()}, inverter));
    }
  }
  return worst;
}

}  // namespace

double pwm_ripple(const Specification& spec, double dc_voltage, double pwm_frequency) {
  if (!std::isfinite(dc_voltage)) return INFINITY;
  const Inverter inverter{spec.drive.modulation, dc_voltage, pwm_frequency};
  double worst = 0;
  for (const Deviation& corner : corners(spec.tolerance)) {
    // More inductance and less back-EMF both mean less ripple.
    const bool mild = spec.tolerance && corner != Deviation{} &&
                      (corner.L > spec.tolerance->L.low || corner.k_t < spec.tolerance->k_t.high);
    if (mild) continue;
    const Motor motor = deviated(spec.motor, corner);
    worst = std::max(
        worst, spec.envelope.weakens()
                   ? weakened_ripple(spec, motor, inverter)
                   : switching_ripple(motor, spec.omega_max(), spec.envelope.i_max, inverter));
  }
  return worst;
}

std::optional<int> fewest_periods(double limit, double sampling_frequency,
                                  const std::function<std::optional<PwmTrial>(int)>& trial) {
  // The ripple falls no faster than 1/f, so jumping to where 1/f would put it skips no answer.
  double count = 1;
  for (int attempt = 0; attempt < 40 && count <= 1e6; ++attempt) {
    const std::optional<PwmTrial> result = trial(static_cast<int>(count));
    if (!result) break;
    if (result->ripple <= limit) return static_cast<int>(count);
    count = std::max(count + 1,
                     std::floor(result->frequency * result->ripple / limit / sampling_frequency));
  }
  return std::nullopt;
}

RippleAdvice ripple_advice(const Design& design) {
  const Specification& spec = design.spec;
  const double f_s = design.sampling_frequency();
  const double f_pwm = design.timing.pwm_frequency;
  const bool too_large = design.pwm_ripple > spec.pwm_ripple_limit();
  RippleAdvice advice{.ripple_at_sampling_frequency = pwm_ripple(spec, design.supply(), f_s),
                      .inductor_frequency = f_pwm};
  if (spec.drive.pwm_frequency) {
    const auto count = fewest_periods(spec.pwm_ripple_limit(), f_s, [&](int periods) {
      const double f = periods * f_s;
      return usable_range(spec.drive, f) > 0
                 ? std::optional{PwmTrial{f, ripple_with(spec, design.exact_voltage.value, f)}}
                 : std::nullopt;
    });
    if (count) advice.needed_frequency = *count * f_s;
  } else if (!too_large) {
    advice.needed_frequency = f_pwm;
  }

  const bool too_fast = !spec.drive.pwm_frequency && f_pwm > std::max(practical_pwm_limit, f_s);
  if (too_fast)
    advice.inductor_frequency = std::max(std::floor(practical_pwm_limit / f_s), 1.0) * f_s;
  if (too_fast || too_large)
    advice.series_inductance = series_inductance(design, advice.inductor_frequency);
  return advice;
}

}  // namespace pmsm_synth
