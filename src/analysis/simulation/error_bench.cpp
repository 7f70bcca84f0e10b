#include "analysis/simulation/error_bench.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/simulation/carrier.hpp"
#include "control/drive_constants.hpp"
#include "pmsm_synth/analysis/experiments.hpp"
#include "pmsm_synth/analysis/shipped_controller.hpp"
#include "synthesis/true_loop.hpp"
#include "synthesis/weakening.hpp"

namespace pmsm_synth {
namespace {

// A run measures for about as many samples as `usual_intervals` pay for. The settling and a sixth
// of a turn may each take up to `most_intervals`.
constexpr double usual_intervals = 50e3;
constexpr double most_intervals = 300e3;
constexpr double fewest_samples = 300;
constexpr double noisy_samples = 2000;
constexpr std::size_t traced_samples = 300;
/// A phase current changes sign, or the sensor steps, this many samples into the measurement.
constexpr int samples_to_event = 50;

/// A sample on the averaged inverter takes about as long as this many intervals.
constexpr double intervals_per_averaged_sample = 5;

/// The figures of the next `count` periods.
ErrorFigures measured_error(FlashedDrive& flashed, Dq reference, int count, double period) {
  ErrorFigures figures;
  std::vector<double>& errors = figures.trace;
  for (int k = 0; k < count; ++k) {
    const double charge = flashed.drive().motor().charge;
    figures.saturated += flashed.step(reference).saturated ? 1 : 0;
    errors.push_back((flashed.drive().motor().charge - charge) / period - reference.q);
    figures.mean += errors.back() / count;
  }
  figures.saturated /= count;
  double squares = 0;
  for (const double error : errors) squares += (error - figures.mean) * (error - figures.mean);
  figures.rms = std::sqrt(squares / count);
  errors.resize(std::min(errors.size(), traced_samples));
  return figures;
}

}  // namespace

DriveSetup drive_of(const Design& design, const ErrorTrial& trial) {
  const Motor& motor = design.spec.motor;
  const Drive& drive = design.spec.drive;
  const Sensing sensing = trial.filters ? drive.sensing : Sensing{};
  return {
      .motor = motor,
      .supply = [supply = design.supply()](double /*time*/) { return supply; },
      .period = design.period(),
      .update_delay = drive.delay().in_seconds(design.period()),
      .sensors = {.current_filter = sensing.current_filter,
                  .current_delay = sensing.current_delay,
                  .current_noise = trial.noise ? drive.current_noise : 0,
                  .angle_step = trial.angle ? two_pi * motor.n_p / drive.angle_counts.value() : 0}};
}

ErrorTrial as_built(const Design& design) {
  const Drive& drive = design.spec.drive;
  return {.dead_time = drive.dead_time > 0,
          .filters = drive.sensing.current_filter > 0 || drive.sensing.current_delay > 0,
          .noise = drive.current_noise > 0,
          .angle = drive.angle_counts.has_value(),
          .tracking = drive.angle_tracking};
}

double trial_current(const Envelope& envelope, double speed) {
  return std::min(envelope.i_max / 2, envelope.current_at(speed));
}

Dq trial_reference(const Design& design, double speed, double sign) {
  const double i_q = sign * trial_current(design.spec.envelope, speed);
  return design.spec.envelope.weakens() ? allowed_currents(design, speed).current_for(i_q)
                                        : Dq{0, i_q};
}

ErrorBench::ErrorBench(const Design& design, const Coefficients& coefficients)
    : design_(design), coefficients_(with_compensation(coefficients, design)) {}

std::vector<double> ErrorBench::speeds() const {
  const double top = design_.spec.envelope.speed_max;
  return top == 0 ? std::vector{0.0} : std::vector{0.15 * top, 0.5 * top, 0.9 * top};
}

bool ErrorBench::complete(double speed) const {
  return length_for(as_built(design_), speed).complete &&
         half_periods_per_sample(design_.timing) <= SwitchedInverter::most_half_periods;
}

double ErrorBench::intervals_per_sample(double speed) const {
  const Motor& motor = design_.spec.motor;
  const long long halves =
      std::min(half_periods_per_sample(design_.timing), SwitchedInverter::most_half_periods);
  const double span = (motor.R / motor.L_min() + speed * motor.n_p) * design_.period();
  // A half period has three edges, of which half come late. The interrupt costs as much as four.
  return 5.5 * static_cast<double>(halves) + 4 + span / SimulatedMotor::coarse_span;
}

Coefficients ErrorBench::coefficients_for(const ErrorTrial& trial) const {
  Coefficients used = coefficients_;
  if (!trial.dead_time || !trial.compensated) used.duty_per_amp = 0;
  if (!trial.filters) used.reading_re = used.reading_im = {};
  set_tracker(used, trial.tracking.value_or(0), design_.sampling_frequency());
  return used;
}

ErrorBench::Length ErrorBench::length_for(const ErrorTrial& trial, double speed) const {
  const double cost = intervals_per_sample(speed);
  const double most = std::max(most_intervals / cost, fewest_samples);
  const Sensing& sensing = design_.spec.drive.sensing;
  const double slowest = std::max({slowest_time(design_, design_.spec.motor),
                                   trial.filters ? sensing.current_filter : 0, sensing.dq_filter,
                                   trial.tracking ? 1 / (two_pi * *trial.tracking) : 0});
  const double settling = settling_samples(design_) + settled_after * slowest / design_.period();

  const bool irregular = trial.noise || trial.angle;
  const double least = irregular ? std::clamp(usual_intervals / cost, fewest_samples, noisy_samples)
                                 : fewest_samples;
  // Dead time and halls repeat every sixth of a turn, so a run covers whole sixths.
  const double sixth =
      speed == 0 ? 1 : pi / 3 / (speed * design_.spec.motor.n_p * design_.period());
  return {
      .settling = static_cast<int>(std::min(settling, most)),
      .count = static_cast<int>(sixth > most ? most : std::round(std::ceil(least / sixth) * sixth)),
      .complete = settling <= most && sixth <= most};
}

ErrorFigures ErrorBench::run(const ErrorTrial& trial, double speed) const {
  const Length length = length_for(trial, speed);
  const double omega = speed * design_.spec.motor.n_p;
  DriveSetup setup = drive_of(design_, trial);
  const RotorMotion rotor{.theta = 0.499 * setup.sensors.angle_step -
                                   omega * setup.period * (length.settling + samples_to_event),
                          .omega = omega};
  setup.motion = [rotor](double time) { return rotor.after(time); };
  setup.current = trial_reference(design_, speed);
  const Coefficients coefficients = coefficients_for(trial);
  const auto with_dead_time = [&](double factor) {
    setup.switching = {
        .half_periods = half_periods_per_sample(design_.timing),
        .dead_time = factor * design_.spec.drive.dead_time,
        .first_turn = trial.filters ? setup.sensors.current_delay - sample_offset(design_) : 0};
    work_ += std::llround((length.settling + length.count) * intervals_per_sample(speed) /
                          intervals_per_averaged_sample);
    FlashedDrive flashed(setup, coefficients);
    for (int k = 0; k < length.settling; ++k) flashed.step(setup.current);
    return measured_error(flashed, setup.current, length.count, setup.period);
  };
  if (!trial.dead_time) return with_dead_time(0);
  ErrorFigures longer = with_dead_time(1 + dead_time_spread);
  if (!trial.compensated) return longer;
  ErrorFigures shorter = with_dead_time(1 - dead_time_spread);
  return shorter.rms > longer.rms ? shorter : longer;
}

std::vector<ErrorFigures> ErrorBench::runs_as_built() const {
  std::vector<ErrorFigures> runs;
  for (const double speed : speeds()) runs.push_back(run(as_built(design_), speed));
  return runs;
}

double ErrorBench::worst_rms(const ErrorTrial& trial, const std::vector<double>& speeds,
                             std::optional<double> limit) const {
  double worst = 0;
  // The fastest is the likeliest to end the search.
  for (std::size_t k = speeds.size(); k-- > 0;) {
    const double rms = run(trial, speeds[k]).rms;
    if (std::isnan(rms) || (limit && rms > *limit)) return rms;
    worst = std::max(worst, rms);
  }
  return worst;
}

}  // namespace pmsm_synth
