#include "analysis/simulation/error_bench.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/simulation/carrier.hpp"
#include "control/drive_constants.hpp"
#include "pmsm_synth/analysis/experiments.hpp"
#include "pmsm_synth/analysis/shipped_controller.hpp"
#include "synthesis/true_loop.hpp"

namespace pmsm_synth {
namespace {

// A run measures for about as many samples as `usual_intervals` pay for. The settling and a sixth
// of a turn may each take up to `most_intervals`.
constexpr double usual_intervals = 50e3;
constexpr double most_intervals = 300e3;
constexpr double fewest_samples = 300;
constexpr double noisy_samples = 2000;
constexpr std::ptrdiff_t traced_samples = 300;
/// A phase current changes sign, or the sensor steps, this many samples into the measurement.
constexpr int samples_to_event = 50;

ErrorFigures figures_of(SwitchedRun run, double reference) {
  const auto count = static_cast<double>(run.i_q.size());
  ErrorFigures figures{.saturated = run.saturated / count};
  for (double& current : run.i_q) {
    current -= reference;
    figures.mean += current / count;
  }
  double squares = 0;
  for (const double error : run.i_q) squares += (error - figures.mean) * (error - figures.mean);
  figures.rms = std::sqrt(squares / count);
  figures.trace.assign(run.i_q.begin(),
                       run.i_q.begin() + std::min(std::ssize(run.i_q), traced_samples));
  return figures;
}

}  // namespace

ErrorBench::ErrorBench(const Design& design, const Coefficients& coefficients)
    : design_(design), coefficients_(with_compensation(coefficients, design)) {}

ErrorTrial ErrorBench::as_built() const {
  const Drive& drive = design_.spec.drive;
  return {.dead_time = drive.dead_time > 0,
          .filters = drive.sensing.current_filter > 0 || drive.sensing.current_delay > 0,
          .noise = drive.current_noise > 0,
          .angle = drive.angle_counts.has_value(),
          .tracking = drive.angle_tracking};
}

std::vector<double> ErrorBench::speeds() const {
  const double top = design_.spec.envelope.speed_max;
  return top == 0 ? std::vector{0.0} : std::vector{0.15 * top, 0.5 * top, 0.9 * top};
}

double ErrorBench::reference(double speed) const {
  const Envelope& envelope = design_.spec.envelope;
  return std::min(envelope.i_max / 2, envelope.current_at(speed));
}

bool ErrorBench::complete(double speed) const {
  const SwitchedSetup setup = setup_for(as_built(), speed);
  return length_for(as_built(), setup).complete && setup.half_periods <= most_half_periods;
}

SwitchedSetup ErrorBench::setup_for(const ErrorTrial& trial, double speed) const {
  const Motor& motor = design_.spec.motor;
  const Drive& drive = design_.spec.drive;
  const double T = design_.period();
  const Sensing sensing = trial.filters ? drive.sensing : Sensing{};
  return {.motor = motor,
          .omega = speed * motor.n_p,
          .reference = {0, reference(speed)},
          .v_dc = design_.supply(),
          .period = T,
          .half_periods = half_periods_per_sample(design_.timing),
          .sample_offset = trial.filters ? sample_offset(design_) : 0,
          .update_delay = drive.delay_periods(T) * T,
          .current_filter = sensing.current_filter,
          .current_delay = sensing.current_delay,
          .noise = trial.noise ? drive.current_noise : 0,
          .angle_step = trial.angle ? two_pi * motor.n_p / drive.angle_counts.value() : 0};
}

Coefficients ErrorBench::coefficients_for(const ErrorTrial& trial) const {
  Coefficients used = coefficients_;
  if (!trial.dead_time || !trial.compensated) used.duty_per_amp = 0;
  if (!trial.filters) used.reading_re = used.reading_im = {};
  set_tracker(used, trial.tracking.value_or(0), design_.sampling_frequency());
  return used;
}

ErrorBench::Length ErrorBench::length_for(const ErrorTrial& trial,
                                          const SwitchedSetup& setup) const {
  const Specification& spec = design_.spec;
  const double T = setup.period;
  const double cost = intervals_per_sample(setup);
  const double most = std::max(most_intervals / cost, fewest_samples);
  const double slowest =
      std::max({slowest_time(design_, spec.motor), setup.current_filter,
                spec.drive.sensing.dq_filter, trial.tracking ? 1 / (two_pi * *trial.tracking) : 0});
  const double settling = settling_samples(design_) + 5 * slowest / T;

  const bool irregular = trial.noise || trial.angle;
  const double least = irregular ? std::clamp(usual_intervals / cost, fewest_samples, noisy_samples)
                                 : fewest_samples;
  // Dead time and halls repeat every sixth of a turn, so a run covers whole sixths.
  const double sixth = setup.omega == 0 ? 1 : pi / 3 / (setup.omega * T);
  return {
      .settling = static_cast<int>(std::min(settling, most)),
      .count = static_cast<int>(sixth > most ? most : std::round(std::ceil(least / sixth) * sixth)),
      .complete = settling <= most && sixth <= most};
}

ErrorFigures ErrorBench::run(const ErrorTrial& trial, double speed) const {
  SwitchedSetup setup = setup_for(trial, speed);
  const Length length = length_for(trial, setup);
  setup.theta =
      0.499 * setup.angle_step - setup.omega * setup.period * (length.settling + samples_to_event);
  const Coefficients coefficients = coefficients_for(trial);
  const auto with_dead_time = [&](double factor) {
    setup.dead_time = factor * design_.spec.drive.dead_time;
    return figures_of(run_switched(setup, coefficients, length.settling, length.count),
                      setup.reference.q);
  };
  if (!trial.dead_time) return with_dead_time(0);
  ErrorFigures longer = with_dead_time(1 + dead_time_spread);
  if (!trial.compensated) return longer;
  ErrorFigures shorter = with_dead_time(1 - dead_time_spread);
  return shorter.rms > longer.rms ? shorter : longer;
}

std::vector<ErrorFigures> ErrorBench::runs_as_built() const {
  std::vector<ErrorFigures> runs;
  for (const double speed : speeds()) runs.push_back(run(as_built(), speed));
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
