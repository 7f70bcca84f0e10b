#include "analysis/audit/safety.hpp"

#include <algorithm>
#include <cmath>

#include "model/margins.hpp"

namespace pmsm_synth {
namespace {

constexpr unsigned doubts_on_poles =
    doubt::delay | doubt::rate | doubt::inductance | doubt::advance;

/// From the top down, where trouble is likeliest.
std::vector<double> falling_speeds(double top, double period) {
  std::vector<double> speeds = stability_grid(top, period);
  std::ranges::reverse(speeds);
  return speeds;
}

}  // namespace

bool raises_gains(const ExistingDrive& drive, const ExistingDrive& present) {
  const auto above = [](Dq gain, Dq before) {
    return gain.d > 1.001 * before.d || gain.q > 1.001 * before.q;
  };
  return !present.has_gains || above(drive.gains.kp, present.gains.kp) ||
         above(drive.gains.ki, present.gains.ki);
}

bool stays_gentle(const ExistingDrive& drive) {
  const StatedTargets& targets = drive.targets;
  return drive.sensor == AngleSensor::hall && drive.has_gains && !targets.highest &&
         !targets.asks_for_speed();
}

ExistingDrive without_fixed_feedforward(ExistingDrive drive) {
  if (drive.firmware->feedforward == Firmware::Feedforward::fixed)
    drive.gains.resistance_feedforward = 0;
  return drive;
}

Trial pi_trial(const ExistingDrive& drive, const ExistingDrive& present) {
  const Firmware& firmware = *drive.firmware;
  const ExistingDrive settable = without_fixed_feedforward(drive);
  Trial trial{.as_read = pi_loops(drive),
              .has_fixed_feedforward =
                  settable.gains.resistance_feedforward != drive.gains.resistance_feedforward,
              .raises = raises_gains(drive, present)};
  const double crossover = drive.gains.kp.q / drive.gains.model_L.q / two_pi;
  const bool capped = firmware.bandwidth_cap > 0 &&
                      crossover > firmware.bandwidth_cap * drive.sampling_frequency() * (1 + 1e-9);
  trial.allowed = !trial.raises || !(capped || stays_gentle(present));

  for (const Alternative& other : alternatives(settable, doubts_on_poles)) {
    // Half the rate doubles the loop gain, which would ring badly even where it is stable.
    const bool judged = (other.doubts & ~doubt::rate) == 0;
    (judged ? trial.judged : trial.doubted).push_back(pi_loops(other.drive));
  }
  return trial;
}

Safety::Safety(const ExistingDrive& drive, const Standard& standard)
    : drive_(drive),
      standard_(standard),
      stated_(stated_corners(drive)),
      audited_(audited_corners(drive)),
      speeds_(falling_speeds(standard.top, drive.period())),
      nominal_speeds_(falling_speeds(standard.nominal_top, drive.period())) {
  std::erase_if(nominal_speeds_, [&](double omega) { return omega <= standard.top; });
}

bool Safety::calm(const Trial& trial) const {
  const auto damped = [&](const LoopFamily& loops) {
    return std::ranges::all_of(standard_.calm_in_all ? audited_ : stated_, [&](const Deviation& c) {
      const bool strict = standard_.calm_in_all || c == Deviation{};
      return (strict ? good_damping : corner_damping).holds_for(loops(c, 0));
    });
  };
  return trial.allowed && (!trial.raises || trial.as_read(saturated_winding, 0).stable()) &&
         std::ranges::all_of(trial.judged, damped) &&
         all_pass(calmness_checks(drive_, trial.judged.front()));
}

bool Safety::swift(const Trial& trial) const {
  return all_pass(swiftness_checks(drive_, trial.judged.front())) &&
         (!trial.has_fixed_feedforward || all_pass(swiftness_checks(drive_, trial.as_read)));
}

bool Safety::stable(const Trial& trial) const {
  const auto stable_at = [&](double omega) {
    const auto in_corners = [&](const LoopFamily& loops) {
      return std::ranges::all_of(standard_.stable_in_all ? audited_ : stated_,
                                 [&](const Deviation& c) { return loops(c, omega).stable(); });
    };
    if (trial.raises && !trial.as_read(saturated_winding, omega).stable()) return false;
    if (!standard_.stable_in_all) return in_corners(trial.as_read);
    return std::ranges::all_of(trial.judged, in_corners) &&
           std::ranges::all_of(trial.doubted, in_corners);
  };
  if (!stable_at(standard_.top)) return false;
  if (standard_.top_margin > 0) {
    const LinearLoop loop = trial.as_read({}, speed_judged(drive_));
    if (!loop.stable() || phase_margin_of(loop) < standard_.top_margin) return false;
  }
  return std::ranges::all_of(nominal_speeds_,
                             [&](double omega) { return trial.as_read({}, omega).stable(); }) &&
         std::ranges::all_of(speeds_, stable_at);
}

std::optional<double> Safety::highest_calm(const std::function<Trial(double)>& at,
                                           double ceiling) const {
  return first_along([&](double K) { return calm(at(K)); }, log_grid(ceiling, 1e-5, 40));
}

std::optional<double> Safety::highest_safe(const std::function<Trial(double)>& at, double ceiling,
                                           double to_beat) const {
  const std::optional<double> highest = highest_calm(at, ceiling);
  if (!highest) return std::nullopt;
  const Predicate of_interest = [&](double K) {
    const Trial trial = at(K);
    return bandwidth_of(trial.judged.front()({}, 0)) > to_beat && holds(trial);
  };
  return first_along(of_interest, log_grid(*highest, *highest / 100, 24));
}

std::optional<double> first_along(const Predicate& holds, const std::vector<double>& path) {
  return edge_along(Edge::first_good, holds, path, 2e-3);
}

std::optional<double> surely_stable_below(const ExistingDrive& drive) {
  double lowest = HUGE_VAL;
  for (const Alternative& other : alternatives(drive, doubts_on_poles)) {
    for (const Deviation& corner : audited_corners(drive)) {
      lowest =
          std::min(lowest, unstable_speed(drive, pi_loops(other.drive), corner).value_or(lowest));
    }
  }
  return std::isfinite(lowest) ? std::optional{lowest} : std::nullopt;
}

}  // namespace pmsm_synth
