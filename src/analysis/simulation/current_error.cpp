#include "pmsm_synth/analysis/current_error.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "analysis/simulation/whole_drive.hpp"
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
                   .i_q = trial_current(design.spec.envelope, speed),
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
