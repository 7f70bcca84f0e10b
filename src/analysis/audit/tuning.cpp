#include "analysis/audit/tuning.hpp"

#include <algorithm>
#include <cmath>

#include "control/law.hpp"
#include "control/pi.hpp"
#include "model/margins.hpp"
#include "numerics/search.hpp"
#include "pmsm_synth/model/notation.hpp"

namespace pmsm_synth {
namespace {

/// One controller on each drive that it has to be safe on.
struct Trial {
  std::vector<LoopFamily> judged;   ///< the drive as it was read comes first
  std::vector<LoopFamily> doubted;  ///< these need only be stable
};

/// The first point along `path` at which `holds` is true, moved up to the edge of that stretch.
std::optional<double> first_along(const Predicate& holds, const std::vector<double>& path) {
  return edge_along(Edge::first_good, holds, path, 2e-3);
}

/// Judges controllers for one drive and one top speed.
class Safety {
 public:
  Safety(const ExistingDrive& drive, double top)
      : drive_(drive),
        corners_(audited_corners(drive)),
        speeds_(stability_grid(top, drive.period())) {
    // Trouble is likeliest at the top.
    std::ranges::reverse(speeds_);
  }

  [[nodiscard]] bool holds(const Trial& trial) const {
    return stable(trial) && calm(trial) && swift(trial);
  }

  /// The loop gain up to `ceiling` for the controller `at` that gain: the lowest that is safe and
  /// has the target bandwidth, or without one the highest that is safe. Gains whose bandwidth is
  /// not above `to_beat` are of no interest.
  [[nodiscard]] std::optional<double> gain(const std::function<Trial(double)>& at, double ceiling,
                                           double to_beat = 0) const {
    const std::optional<double> highest =
        first_along([&](double K) { return calm(at(K)); }, log_grid(ceiling, 1e-4, 32));
    if (!highest || !swift(at(*highest))) return std::nullopt;
    if (drive_.targets.bandwidth) {
      const double lowest = last_good([&](double K) { return swift(at(K)); }, *highest, 0, 1e-3);
      return first_along([&](double K) { return holds(at(K)); }, log_grid(lowest, *highest, 12));
    }
    const Predicate of_interest = [&](double K) {
      const Trial trial = at(K);
      return bandwidth_of(trial.judged.front()({}, 0)) > to_beat && holds(trial);
    };
    return first_along(of_interest, log_grid(*highest, *highest / 100, 24));
  }

 private:
  [[nodiscard]] bool everywhere(const std::vector<LoopFamily>& families, double omega,
                                bool (*test)(const LinearLoop&)) const {
    return std::ranges::all_of(families, [&](const LoopFamily& loops) {
      return std::ranges::all_of(corners_, [&](const auto& c) { return test(loops(c, omega)); });
    });
  }

  [[nodiscard]] bool calm(const Trial& trial) const {
    const auto damped = [](const LinearLoop& loop) {
      return loop.stable() && phase_margin_of(loop) >= safe_phase_margin &&
             step_overshoot(loop) <= safe_overshoot;
    };
    return everywhere(trial.judged, 0, damped) &&
           all_pass(calmness_checks(drive_, trial.judged.front()));
  }

  [[nodiscard]] bool swift(const Trial& trial) const {
    return all_pass(swiftness_checks(drive_, trial.judged.front()));
  }

  [[nodiscard]] bool stable(const Trial& trial) const {
    const auto test = [](const LinearLoop& loop) { return loop.stable(); };
    return std::ranges::all_of(speeds_, [&](double omega) {
      return everywhere(trial.judged, omega, test) && everywhere(trial.doubted, omega, test);
    });
  }

  const ExistingDrive& drive_;
  std::vector<Deviation> corners_;
  std::vector<double> speeds_;
};

Trial pi_trial(const ExistingDrive& drive) {
  Trial trial;
  for (const Alternative& other : alternatives(drive, ~doubt::speed)) {
    // Half the rate doubles the loop gain, which would ring badly even where it is stable.
    const bool judged = (other.doubts & ~doubt::rate) == 0;
    (judged ? trial.judged : trial.doubted).push_back(pi_loops(other.drive));
  }
  return trial;
}

/// All that a set of settings leaves open besides its loop gain.
struct Shape {
  double zero = 1;  ///< the PI's zero over the winding's pole
  double dq_filter = 0;
  /// Tried only if no other shape is safe, as it settles slowly or lets all noise through.
  bool last_resort = false;
};

constexpr int setting_digits = 3;

/// `drive` with a loop gain of about K, in settings as they would be written.
ExistingDrive tuned(ExistingDrive drive, const Shape& shape, double K) {
  const Firmware& firmware = *drive.firmware;
  const double T = drive.period();
  const double R = drive.spec.motor.R;
  PiGains& gains = drive.gains;
  drive.has_gains = true;
  drive.spec.drive.sensing.dq_filter = shape.dq_filter;
  if (firmware.feedforward == Firmware::Feedforward::with_decoupling &&
      gains.resistance_feedforward > 0)
    gains.decoupling = Decoupling::none;
  if (firmware.feedforward != Firmware::Feedforward::fixed) gains.resistance_feedforward = 0;
  if (firmware.tuning == Firmware::Tuning::bandwidth) {
    const double unit = firmware.bandwidth_unit;
    gains.set_bandwidth(unit * round_down(K / T / unit, setting_digits));
    return drive;
  }
  const auto set_axis = [&](double Dq::*axis, double L) {
    const double ratio = cancelling_ratio(gains.integrator, R, L, T, shape.zero);
    const double kp =
        K * R / -std::expm1(-R * T / L) / (1 + integrator_share(gains.integrator) * ratio * T);
    gains.kp.*axis = round_down(kp, setting_digits);
    gains.ki.*axis = round_down(gains.kp.*axis * ratio, setting_digits);
  };
  const bool per_axis = firmware.tuning == Firmware::Tuning::per_axis;
  set_axis(&Dq::q, drive.spec.motor.L_q);
  set_axis(&Dq::d, per_axis ? drive.spec.motor.L_d : drive.spec.motor.L_q);
  gains.bandwidth.reset();
  return drive;
}

/// In the order of preference.
std::vector<Shape> shapes_for(const ExistingDrive& drive) {
  const double present = drive.spec.drive.sensing.dq_filter;
  std::vector<double> filters{present};
  if (drive.firmware->sets_filter() && present > drive.period()) {
    // A target keeps as much of the filter as it can. Otherwise one period of it is left.
    if (!drive.targets.bandwidth) filters.clear();
    for (const double periods : {16.0, 8.0, 4.0, 2.0, 1.0}) {
      const double filter = round_down(periods * drive.period(), setting_digits);
      if (filter < present && (drive.targets.bandwidth || periods == 1)) filters.push_back(filter);
    }
  }
  std::vector<Shape> shapes(filters.size());
  std::ranges::transform(filters, shapes.begin(),
                         [](double filter) { return Shape{.dq_filter = filter}; });
  if (drive.firmware->tuning == Firmware::Tuning::bandwidth) return shapes;
  for (const double zero : {0.8, 1.25, 0.63, 0.5, 0.35, 0.25, 0.15, 0.1})
    shapes.push_back({.zero = zero, .dq_filter = filters.back(), .last_resort = zero < 0.5});
  if (drive.firmware->sets_filter() && present > 0) shapes.push_back({.last_resort = true});
  return shapes;
}

std::optional<ExistingDrive> best_settings(const ExistingDrive& drive, double top) {
  const Safety safety(drive, top);
  std::optional<ExistingDrive> best;
  double to_beat = 0;
  for (const Shape& shape : shapes_for(drive)) {
    if (best && (shape.last_resort || drive.targets.bandwidth)) break;
    const std::optional<double> K =
        safety.gain([&](double k) { return pi_trial(tuned(drive, shape, k)); }, 2, to_beat);
    if (!K) continue;
    best = tuned(drive, shape, *K);
    // A zero off the pole leaves a tail in the step, so it has to earn its place.
    constexpr double worthwhile = 1.1;
    to_beat = worthwhile * bandwidth_of(pi_loops(*best)({}, 0));
  }
  if (best && drive.has_gains && drive.gains.resistance_feedforward > 0) {
    // Nothing is switched off without need.
    ExistingDrive kept = *best;
    kept.gains.resistance_feedforward = drive.gains.resistance_feedforward;
    kept.gains.decoupling = drive.gains.decoupling;
    if (safety.holds(pi_trial(kept))) return kept;
  }
  return best;
}

std::optional<double> surely_stable_below(const ExistingDrive& drive) {
  double lowest = HUGE_VAL;
  for (const Alternative& other : alternatives(drive, ~doubt::speed)) {
    for (const Deviation& corner : audited_corners(drive)) {
      lowest =
          std::min(lowest, unstable_speed(drive, pi_loops(other.drive), corner).value_or(lowest));
    }
  }
  return std::isfinite(lowest) ? std::optional{lowest} : std::nullopt;
}

/// The speeds to be safe up to, each only if the one before it cannot be had.
std::vector<double> speeds_to_try(const ExistingDrive& drive) {
  std::vector<double> tops;
  if (drive.omega_max) tops.push_back(speed_judged(drive));
  if (drive.omega_max && !drive.doubts_any(doubt::speed)) return tops;
  if (drive.has_gains) {
    // Whatever speed the drive gets to today, it should still get to.
    const double reach = surely_stable_below(drive).value_or(speed_searched(drive));
    if (tops.empty() || reach < tops.back()) tops.push_back(reach);
  }
  tops.push_back(0);
  return tops;
}

}  // namespace

std::optional<Proposal> propose(const ExistingDrive& drive) {
  const auto proposal = [&](const ExistingDrive& best, bool covers_envelope) {
    const LoopFamily loops = pi_loops(best);
    return Proposal{best, assess(drive, loops), surely_stable_below(best),
                    all_pass(swiftness_checks(drive, loops)), covers_envelope};
  };
  std::vector<ExistingDrive> aims{drive};
  if (drive.targets.bandwidth || drive.targets.max_delay) {
    StatedTargets& relaxed = aims.emplace_back(drive).targets;
    relaxed.bandwidth = relaxed.max_delay = std::nullopt;
  }
  const std::vector<double> tops = speeds_to_try(drive);
  for (const ExistingDrive& aim : aims) {
    for (const double top : tops) {
      if (const auto best = best_settings(aim, top)) return proposal(*best, true);
    }
  }
  const std::optional<ExistingDrive> best = best_settings(aims.back(), 0);
  return best ? std::optional{proposal(*best, false)} : std::nullopt;
}

std::optional<Assessment> own_controller(const ExistingDrive& drive) {
  ExistingDrive plain = drive;
  plain.targets = {};
  // A filter that is only a setting would not be part of another firmware.
  if (drive.firmware->sets_filter()) plain.spec.drive.sensing.dq_filter = 0;
  Specification& spec = plain.spec;
  spec.target.bandwidth = drive.sampling_frequency() / 20;
  const Law& law = cancelling_law();
  const auto loops_at = [&](double K) -> LoopFamily {
    return [&, K](const Deviation& corner, double omega) {
      const LoopSetting setting =
          loop_setting(spec, drive.sampling_frequency(), omega / spec.motor.n_p);
      return LinearLoop(deviated(spec.motor, corner), setting, law.linear_form(spec, setting))
          .scaled(K);
    };
  };
  for (const double top : speeds_to_try(drive)) {
    const std::optional<double> K =
        Safety(plain, top)
            .gain([&](double k) { return Trial{.judged = {loops_at(k)}}; },
                  law.highest_gain(spec, drive.sampling_frequency()));
    if (K) return assess(drive, loops_at(*K));
  }
  return std::nullopt;
}

}  // namespace pmsm_synth
