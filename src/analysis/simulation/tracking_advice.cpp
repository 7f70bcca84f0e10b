
#include <algorithm>

#include "analysis/simulation/whole_drive.hpp"
#include "pmsm_synth/analysis/shipped_controller.hpp"

namespace pmsm_synth {
namespace {

/// A change in the ripple by less than this factor is not worth a word.
constexpr double noticeable = 1.1;

/// Round frequencies from 5 Hz up to a tenth of the sampling frequency.
std::vector<double> tracking_ladder(double sampling_frequency) {
  std::vector<double> ladder;
  for (const double decade : {1.0, 10.0, 100.0, 1000.0}) {
    for (const double step : {5, 7, 10, 15, 20, 30}) {
      if (step * decade <= sampling_frequency / 10) ladder.push_back(step * decade);
    }
  }
  return ladder;
}

/// The design with other trackers.
struct TrackerTrials {
  Design design;
  std::vector<double> speeds;
  double speed_range = fit_coefficients(design).speed_range();

  double rms(double frequency, std::optional<double> limit = {}) {
    design.spec.drive.angle_tracking = frequency;
    return ErrorBench(design, fit_coefficients(design)).worst_rms(as_built(design), speeds, limit);
  }

  bool lags(double frequency) {
    design.spec.drive.angle_tracking = frequency;
    return tracker_lag(design, fit_coefficients(design)) > most_tracker_lag;
  }

  bool passes(double frequency) {
    design.spec.drive.angle_tracking = frequency;
    const Coefficients coefficients = fit_coefficients(design);
    // The other checks take the angle as exact, so a tracker can only move them by the speed range.
    return all_pass(whole_drive_checks(design.spec, run_whole_drive(design, coefficients))) &&
           (coefficients.speed_range() == speed_range ||
            all_pass(verify(design, shipped_controller(coefficients)).checks));
  }
};

}  // namespace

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
  if (!limit && present > advice.goal) {
    // No tracker does better than an exact angle.
    ErrorTrial exact = as_built(design);
    exact.angle = false;
    exact.tracking.reset();
    const double floor = bench.worst_rms(exact, trials.speeds);
    if (floor > advice.goal) advice.goal = noticeable * floor;
  }

  const std::vector<double> ladder = tracking_ladder(design.sampling_frequency());
  double smoothest = 0;
  const auto too_rough = std::ranges::partition_point(ladder, [&](double frequency) {
    const double rms = frequency == stated ? present : trials.rms(frequency, advice.goal);
    if (rms <= advice.goal) smoothest = rms;
    return rms <= advice.goal;
  });
  for (auto at = too_rough; at != ladder.begin() && !trials.lags(at[-1]);) {
    if (!trials.passes(*--at)) continue;
    const double rms = at + 1 == too_rough ? smoothest : trials.rms(*at);
    if (rms <= advice.goal) return {advice.goal, *at, rms};
  }
  if (limit) return advice;

  // Those that are smooth enough lose the rotor. The next best is the slowest that does not.
  const auto at =
      std::partition_point(too_rough, ladder.end(), [&](double f) { return trials.lags(f); });
  if (at == ladder.end() || !trials.passes(*at)) return advice;
  const double rms = *at == stated ? present : trials.rms(*at);
  const bool helps = (stated && *at >= *stated) || noticeable * rms < present;
  return helps ? TrackingAdvice{rms, *at, rms, at != ladder.begin()} : advice;
}

}  // namespace pmsm_synth
