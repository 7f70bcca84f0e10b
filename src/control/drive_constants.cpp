#include "control/drive_constants.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "control/reading.hpp"
#include "model/allowed_currents.hpp"
#include "numerics/polynomial.hpp"

namespace pmsm_synth {
namespace {

/// Chebyshev's nodes, which bring a least-squares fit close to the best uniform one.
std::vector<double> speed_nodes() {
  constexpr int count = 32;
  std::vector<double> nodes;
  nodes.reserve(count);
  for (int k = 0; k < count; ++k) nodes.push_back(std::cos(pi / 2 * k / count));
  return nodes;
}

/// The electrical speed up to which a controller's series have to hold, rad/s.
double fitted_speed_range(const Specification& spec, double sampling_frequency) {
  const LoopSetting top = loop_setting(spec, sampling_frequency, spec.envelope.speed_max);
  const double T = top.period;
  const double alpha = spec.motor.n_p * spec.acceleration_max().value_or(0);
  const double look_ahead = std::min((top.delay() + 1) * alpha * T, 0.5 / T);
  // One step of the sensor throws the tracker's speed by up to 1/e of ω_n times that step.
  const double jolt = 0.4 * two_pi * spec.drive.angle_tracking.value_or(0) * two_pi *
                      spec.motor.n_p / spec.drive.angle_counts.value_or(INFINITY);
  constexpr double speed_reserve = 0.2;
  // A motor that is meant to stand still may yet be turned by its load, by this many rad a sample.
  constexpr double least_turn = 0.01;
  return std::max(top.omega + std::max(speed_reserve * top.omega, jolt) + look_ahead,
                  least_turn / T);
}

/// Fits a complex `factor` of the electrical speed, which is 1 at standstill, to within `goal`: the
/// real and the imaginary series of the firmware's `pmsm_turned`.
std::pair<SeriesFit, SeriesFit> fit_factor(const std::function<Matrix(double)>& factor,
                                           double speed_range, double goal) {
  SeriesSamples real{.u = speed_nodes(), .power = 2};
  SeriesSamples imaginary{.u = real.u, .power = 1};
  for (const double u : real.u) {
    const Matrix value = factor(u * speed_range);
    real.values.push_back(value(0, 0) - 1);
    imaginary.values.push_back(value(1, 0));
  }
  return {fit_series(real, goal, Coefficients::max_terms),
          fit_series(imaginary, goal, Coefficients::max_terms)};
}

/// Where in its period a voltage acts on the next sample, on average: ½ for a slow winding, and
/// later for one that forgets the start of the period.
double centre_of_effect(double decay) {
  return decay < 1e-4 ? 0.5 : -1 / std::expm1(-decay) - 1 / decay;
}

void set_reading_correction(Coefficients& coefficients, const Sensing& sensing) {
  const auto correction = [&](double omega) {
    return reading_correction({.omega = omega, .sensing = sensing});
  };
  const auto [re, im] = fit_factor(correction, coefficients.speed_range(), fit_goal / 2);
  coefficients.reading_re = re.terms;
  coefficients.reading_im = im.terms;
  // Under acceleration α, a delay t and a filter τ leave the reading α (t²/2 + t τ + τ²) further
  // ahead than at constant speed.
  const double t = sensing.current_delay;
  const double tau = sensing.current_filter;
  coefficients.reading_age = static_cast<float>(tau + t * t / (2 * (t + tau)) + sensing.dq_filter);
  coefficients.fit_error = std::max(re.error, im.error);
}

/// The turn of the rotor from a sample to the middle of the period in which its voltage acts.
void set_advance(Coefficients& coefficients, const Specification& spec, double sampling_frequency) {
  const double T = 1 / sampling_frequency;
  const double lead = (spec.drive.delay_periods(T) + 0.5) * T;
  // To time the dead time's change of sign, a quarter of a degree will do. Field weakening takes
  // the size of the turned voltage too, and near the highest speed its last 0.1 % decides the
  // torque.
  const double goal = spec.envelope.weakens() ? 2e-5 : 4e-3;
  const auto [re, im] = fit_factor([&](double omega) { return rotation(omega * lead); },
                                   coefficients.speed_range(), goal);
  coefficients.advance_re = re.terms;
  coefficients.advance_im = im.terms;
}

void set_weakening(Coefficients& c, const Specification& spec, double f_s) {
  const Motor& motor = spec.motor;
  const Envelope& envelope = spec.envelope;
  const double range = c.speed_range();
  const auto real = [](double value) { return static_cast<float>(value); };
  // Rounding is not to carry the reference past the limits.
  constexpr double inside = 1 - 1e-6;
  const Dq strongest = strongest_current(motor, envelope);
  c.i_max = real(inside * envelope.i_max);
  c.i_d_max = real(inside * useful_i_d(motor, envelope));
  c.strongest_d = real(inside * strongest.d);
  c.strongest_q = real(inside * strongest.q);
  c.amps_per_torque = real(1 / motor.k_t());
  c.saliency = real(saliency_of(motor));
  c.steady_per_dc = real(c.voltage_per_dc * (1 - spec.target.voltage_reserve));
  c.ample = real(4 * (range * motor.psi + (motor.R + range * motor.L_max()) * envelope.i_max));
  c.resistance = real(motor.R);
  c.reactance_d = real(range * motor.L_d);
  c.reactance_q = real(range * motor.L_q);
  c.magnet_emf = real(range * motor.psi);
  const double half_turn = range / f_s / 2;
  c.chord = real(std::sin(half_turn) / half_turn - 1);
  c.step_d = real(motor.L_d * f_s);
  c.step_q = real(motor.L_q * f_s);
  c.learning_gain = real(-std::expm1(-two_pi * learning_bandwidth(spec) / f_s));
  // A filter counts as a delay of its time constant.
  const Sensing& sensing = spec.drive.sensing;
  const double delay =
      spec.drive.loop_delay(1 / f_s) + (sensing.current_filter + sensing.dq_filter) * f_s;
  c.voltages_kept =
      static_cast<int>(std::min<double>(std::round(delay) + 1, Coefficients::max_voltages_kept));
  set_advance(c, spec, f_s);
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
      // Two parts in a million less, so that rounding cannot carry a voltage past the circle.
      .voltage_per_dc = static_cast<float>(voltage_range * (1 - 2e-6)),
      .lead_time = static_cast<float>(lead * T),
      // After m + 1 periods the rotor has gained α ((m + 1) T)² / 2; the lead has already
      // supplied (m + 1) T α lead T of that.
      .half_turn_per_alpha = static_cast<float>((m + 1) * ((m + 1) / 2 - lead) * T * T / 2),
      .law = spec.target.controller,
  };
  const Sensing& sensing = spec.drive.sensing;
  result.svpwm = spec.drive.modulation == Modulation::svpwm;
  result.filter_pole = static_cast<float>(sensing.dq_filter / (sensing.dq_filter + T));
  if (spec.drive.angle_tracking) set_tracker(result, *spec.drive.angle_tracking, f_s);
  if (sensing.current_filter != 0 || sensing.current_delay != 0)
    set_reading_correction(result, sensing);
  if (spec.envelope.weakens()) set_weakening(result, spec, f_s);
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
  set_advance(coefficients, spec, sampling_frequency);
  coefficients.dead_time_band = static_cast<float>(band);
  coefficients.duty_per_amp = static_cast<float>(duty / band);
}

SpeedFit::SpeedFit(const Specification& spec, double sampling_frequency, double speed_range)
    : salient_(spec.motor.salient()), nodes_(speed_nodes()) {
  LoopSetting setting = loop_setting(spec, sampling_frequency, 0);
  standstill_ = reading_inverse(spec.motor, setting);
  for (const double u : nodes_) {
    setting.omega = u * speed_range;
    inverses_.push_back(reading_inverse(spec.motor, setting));
  }
}

Coefficients::Series SpeedFit::series(const std::function<double(const PlantInverse&)>& f,
                                      int power, double weight, double goal) {
  SeriesSamples samples{.u = nodes_, .power = power, .at_zero = f(standstill_)};
  std::ranges::transform(inverses_, std::back_inserter(samples.values), std::cref(f));
  SeriesFit fit = fit_series(samples, goal / weight, Coefficients::max_terms);
  worst_ = std::max(worst_, weight * fit.error);
  return std::move(fit.terms);
}

Coefficients::MatrixSeries SpeedFit::matrix(const std::function<Matrix(const PlantInverse&)>& f,
                                            double weight, double goal) {
  Coefficients::MatrixSeries entries;
  for (int k = 0; k < (salient_ ? 4 : 2); ++k) {
    const int row = k % 2;
    const int col = k / 2;
    entries.at(static_cast<std::size_t>(k)) = series(
        [&](const PlantInverse& at) { return f(at)(row, col); }, row == col ? 0 : 1, weight, goal);
  }
  return entries;
}

void SpeedFit::finish(Coefficients& coefficients, double emf_weight) {
  coefficients.emf_d =
      series([](const auto& p) { return p.back_emf.x(); }, 2, emf_weight, fit_goal);
  coefficients.emf_q =
      series([](const auto& p) { return p.back_emf.y(); }, 1, emf_weight, fit_goal);
  coefficients.fit_error = std::max(coefficients.fit_error, worst_);
}

}  // namespace pmsm_synth
