#include "pmsm_synth/analysis/current_error.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "analysis/simulation/whole_drive.hpp"
#include "pmsm_synth/analysis/shipped_controller.hpp"
#include "pmsm_synth/analysis/verification.hpp"

namespace pmsm_synth {
namespace {

/// The trials of each cause alone, for those that are part of `built`.
std::vector<std::pair<ErrorCause, ErrorTrial>> single_causes(const ErrorTrial& built) {
  std::vector<std::pair<ErrorCause, ErrorTrial>> trials{{ErrorCause::switching, {}}};
  const auto add = [&](ErrorCause cause, const ErrorTrial& trial) {
    if (trial != ErrorTrial{}) trials.emplace_back(cause, trial);
  };
  add(ErrorCause::dead_time, {.dead_time = built.dead_time});
  add(ErrorCause::filters, {.filters = built.filters});
  add(ErrorCause::noise, {.noise = built.noise});
  add(ErrorCause::angle, {.angle = built.angle, .tracking = built.tracking});
  return trials;
}

ErrorPoint error_point(const ErrorBench& bench, const Design& design, double speed,
                       const ErrorFigures& all) {
  const auto uncompensated = [&](ErrorTrial trial) -> std::optional<ErrorFigures> {
    if (!trial.dead_time) return std::nullopt;
    trial.compensated = false;
    return bench.run(trial, speed);
  };
  const ErrorTrial built = as_built(design);
  ErrorPoint point{.speed = speed,
                   .i_q = trial_reference(design, speed).q,
                   .all = all,
                   .uncompensated = uncompensated(built),
                   .complete = bench.complete(speed)};
  for (const auto& [cause, trial] : single_causes(built)) {
    point.causes.push_back(trial == built
                               ? CauseError{cause, point.all, point.uncompensated}
                               : CauseError{cause, bench.run(trial, speed), uncompensated(trial)});
  }
  return point;
}

/// The switching is in every run, so another cause counts by the variance that it adds.
ErrorCause main_cause_at(const ErrorPoint& point) {
  const auto rms = [](const CauseError& error) { return error.alone.rms; };
  const CauseError& largest = *std::ranges::max_element(point.causes, {}, rms);
  return rms(largest) > std::numbers::sqrt2 * rms(point.causes.front()) ? largest.cause
                                                                        : ErrorCause::switching;
}

/// At n turns a second, the samples see the steps at counts · n less a multiple of f_s. That is the
/// electrical frequency for n = k f_s / (counts ± n_p).
std::optional<EncoderBeat> encoder_beat(const ErrorBench& bench, const Design& design) {
  const double counts = design.spec.drive.angle_counts.value();
  std::optional<EncoderBeat> worst;
  for (const int shift : {design.spec.motor.n_p, -design.spec.motor.n_p}) {
    const double spacing = two_pi * design.sampling_frequency() / (counts + shift);
    const double bands = std::floor(bench.speeds().back() / spacing);
    if (bands < 1) continue;
    const EncoderBeat beat{bands * spacing, bench.run(as_built(design), bands * spacing).rms};
    if (!worst || beat.rms > worst->rms) worst = beat;
  }
  return worst;
}

/// A change in the ripple by less than this factor is not worth a word.
constexpr double noticeable = 1.1;

/// Round frequencies from 5 Hz up.
std::vector<double> tracking_ladder(double sampling_frequency) {
  std::vector<double> ladder;
  for (const double decade : {1.0, 10.0, 100.0, 1000.0}) {
    for (const double step : {5, 7, 10, 15, 20, 30}) {
      if (step * decade <= sampling_frequency / samples_per_tracker_period)
        ladder.push_back(step * decade);
    }
  }
  return ladder;
}

/// The design with other trackers.
struct TrackerTrials {
  Design design;
  std::vector<double> speeds;
  double speed_range = fit_coefficients(design).speed_range();

  Coefficients use(double frequency) {
    design.spec.drive.angle_tracking = frequency;
    return fit_coefficients(design);
  }

  double rms(double frequency, std::optional<double> limit = {}) {
    return ErrorBench(design, use(frequency)).worst_rms(as_built(design), speeds, limit);
  }

  /// No tracker does better than an exact angle, so `goal` gives way if even that misses it.
  [[nodiscard]] double reachable(double goal, const ErrorBench& bench) const {
    ErrorTrial exact = as_built(design);
    exact.angle = false;
    exact.tracking.reset();
    const double floor = bench.worst_rms(exact, speeds);
    return floor > goal ? noticeable * floor : goal;
  }

  bool lags(double frequency) { return tracker_lag(design, use(frequency)) > most_tracker_lag; }

  bool passes(double frequency) {
    const Coefficients coefficients = use(frequency);
    // The other checks take the angle as exact, so a tracker can only move them by the speed range.
    return all_pass(whole_drive_checks(design.spec, run_whole_drive(design, coefficients))) &&
           (coefficients.speed_range() == speed_range ||
            all_pass(verify(design, shipped_controller(coefficients)).checks));
  }
};

/// A slower tracker smooths more and lags more, so the best is the fastest that is smooth enough.
/// It is only advised if the design passes with it. `error` has its points and its beat.
TrackingAdvice tracking_advice(const Design& design, const ErrorBench& bench,
                               const CurrentError& error) {
  TrackerTrials trials{design, bench.speeds()};
  if (error.beat) trials.speeds.push_back(error.beat->speed);
  const double present = std::max(error.worst_rms(), error.beat ? error.beat->rms : 0);
  const std::optional<double> stated = design.spec.drive.angle_tracking;
  const std::optional<double> limit = design.spec.target.max_current_error;
  TrackingAdvice advice{.goal = limit.value_or(design.spec.target.torque_ripple) *
                                design.spec.envelope.i_max};
  if (!all_pass(design.checks)) return advice;
  if (!limit && present > advice.goal) advice.goal = trials.reachable(advice.goal, bench);

  const std::vector<double> ladder = tracking_ladder(design.sampling_frequency());
  const auto follows =
      std::ranges::partition_point(ladder, [&](double f) { return trials.lags(f); });
  double smoothest = 0;
  const auto too_rough = std::partition_point(follows, ladder.end(), [&](double frequency) {
    const double rms = frequency == stated ? present : trials.rms(frequency, advice.goal);
    if (rms <= advice.goal) smoothest = rms;
    return rms <= advice.goal;
  });
  for (auto at = too_rough; at != follows;) {
    if (!trials.passes(*--at)) continue;
    const double rms = at + 1 == too_rough ? smoothest : trials.rms(*at);
    if (rms <= advice.goal) return {advice.goal, *at, rms};
  }

  // Those that are smooth enough lose the rotor. The next best is the slowest that does not.
  if (limit || too_rough == ladder.end() || !trials.passes(*too_rough)) return advice;
  const double next = *too_rough;
  const double rms = next == stated ? present : trials.rms(next);
  const bool helps = (stated && next >= *stated) || noticeable * rms < present;
  return helps ? TrackingAdvice{rms, next, rms, too_rough != ladder.begin()} : advice;
}

}  // namespace

std::string_view name_of(ErrorCause cause) {
  constexpr std::array<std::string_view, 5> names{"switching", "dead_time", "filters", "noise",
                                                  "angle"};
  return names.at(static_cast<std::size_t>(cause));
}

bool has_current_error(const Design& design) {
  const Drive& drive = design.spec.drive;
  const bool stated = drive.dead_time > 0 || drive.sensing != Sensing{} ||
                      drive.current_noise > 0 || drive.angle_counts || drive.angle_tracking ||
                      design.spec.target.max_current_error;
  return stated && can_simulate(design);
}

double worst_current_error(const Design& design, const Coefficients& coefficients,
                           std::optional<double> limit) {
  const ErrorBench bench(design, coefficients);
  return bench.worst_rms(as_built(design), bench.speeds(), limit);
}

CurrentError current_error(const Design& design, const Coefficients& coefficients) {
  return current_error(design, coefficients, {});
}

CurrentError current_error(const Design& design, const Coefficients& coefficients,
                           const std::vector<ErrorFigures>& known) {
  const ErrorBench bench(design, coefficients);
  CurrentError result;
  const std::vector<ErrorFigures> runs = known.empty() ? bench.runs_as_built() : known;
  for (const double speed : bench.speeds()) {
    result.points.push_back(error_point(bench, design, speed, runs.at(result.points.size())));
    const double rms = result.points.back().all.rms;
    if (std::isnan(rms) || rms > result.worst_rms()) result.worst = result.points.size() - 1;
  }
  result.main_cause = main_cause_at(result.points[result.worst]);
  // At standstill a sensor does not step, and any tracker would seem to do.
  if (design.spec.drive.angle_counts && design.spec.envelope.speed_max > 0) {
    result.beat = encoder_beat(bench, design);
    result.tracking = tracking_advice(design, bench, result);
  }
  const Specification& spec = design.spec;
  if (spec.drive.angle_tracking && !spec.acceleration_max() && spec.envelope.speed_max > 0)
    result.tolerated_acceleration = tolerated_acceleration(design);
  return result;
}

double trackable_acceleration(const Motor& motor, double frequency) {
  const double natural = two_pi * frequency;
  return tolerable_tracker_lag * natural * natural / motor.n_p;
}

}  // namespace pmsm_synth
