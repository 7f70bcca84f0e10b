#include "analysis/audit/proposal.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "analysis/audit/standards.hpp"
#include "analysis/audit/tuning.hpp"
#include "analysis/audit/written_gains.hpp"
#include "model/margins.hpp"

namespace pmsm_synth {
namespace {

using Reason = Proposal::Reason;

bool same_settings(const ExistingDrive& a, const ExistingDrive& b) {
  return !raises_gains(a, b) && !raises_gains(b, a) &&
         a.gains.resistance_feedforward == b.gains.resistance_feedforward &&
         a.spec.drive.sensing == b.spec.drive.sensing;
}

/// The drive as its firmware would run it, were its gains written as they are.
ExistingDrive starting_point(ExistingDrive drive) {
  if (drive.carries_gains && drive.firmware->feedforward != Firmware::Feedforward::fixed)
    drive.gains.resistance_feedforward = 0;
  return drive.has_gains || drive.carries_gains ? as_written(drive, drive) : drive;
}

/// Whether the `starting_point` of `drive` is that very loop, to the last digit.
bool starts_as_it_is(const ExistingDrive& drive, const ExistingDrive& start) {
  const auto numbers = [](const PiGains& g) {
    return std::tie(g.kp.d, g.kp.q, g.ki.d, g.ki.q, g.bandwidth, g.resistance_feedforward);
  };
  return numbers(drive.gains) == numbers(start.gains);
}

class Adviser {
 public:
  Adviser(const ExistingDrive& drive, std::optional<std::vector<Finding>> findings)
      : drive_(drive), start_(starting_point(drive)) {
    if (!start_.has_gains) return;
    findings_ = findings && starts_as_it_is(drive, start_) ? std::move(*findings) : examine(start_);
    std::ranges::copy_if(findings_, std::back_inserter(pressing_), [&](const Finding& finding) {
      return finding.asks_for_change() &&
             (finding.kind != Finding::Kind::rings || rings(without_fixed_feedforward(start_)));
    });
  }

  [[nodiscard]] std::optional<Proposal> advice() const {
    if (has(findings_, Finding::Kind::other_form)) return keeping(Reason::other_form);
    if (start_.targets.highest || (!start_.has_gains && !start_.targets.asks_for_speed()))
      return fastest_advice();
    if (start_.has_gains && pressing_.empty())
      return keeping(findings_.empty() ? Reason::sound : doubted_or_no_cure());
    if (const std::optional<ExistingDrive> cured = cure(start_)) {
      if (!start_.has_gains || (!same_settings(*cured, start_) && is_worth_it(*cured)))
        return proposing(*cured, Reason::cure);
    }
    return last_advice();
  }

 private:
  static bool has(const std::vector<Finding>& findings, Finding::Kind kind) {
    return std::ranges::count(findings, kind, &Finding::kind) > 0;
  }

  [[nodiscard]] Reason doubted_or_no_cure() const {
    return findings_.front().hangs_on != 0 ? Reason::doubted : Reason::no_cure;
  }

  /// Whether the present gains are of any use, if only at standstill.
  [[nodiscard]] bool runs() const { return start_.has_gains && pi_loops(start_)({}, 0).stable(); }

  /// The fastest settings for `drive`, which is the adviser's own with other targets.
  [[nodiscard]] std::optional<ExistingDrive> fastest(const ExistingDrive& drive) const {
    for (const Standard& standard : standards_for(start_, pressing_, true)) {
      if (auto found = fastest_settings(drive, standard)) return found;
    }
    return std::nullopt;
  }

  /// The same without any target that asks for speed.
  [[nodiscard]] std::optional<ExistingDrive> fastest_of_all() const {
    ExistingDrive relaxed = start_;
    relaxed.targets.bandwidth = relaxed.targets.max_delay = std::nullopt;
    relaxed.targets.highest = true;
    std::optional<ExistingDrive> found = fastest(relaxed);
    if (found) found->targets = start_.targets;
    return found;
  }

  [[nodiscard]] std::optional<ExistingDrive> cure(const ExistingDrive& drive) const {
    const bool calms = std::ranges::any_of(pressing_, [](const Finding& f) {
      return f.kind == Finding::Kind::rings || f.kind == Finding::Kind::missed_target;
    });
    const double today = calms && !drive.targets.asks_for_speed() ? settable_bandwidth(drive) : 0;
    for (const Standard& strict : standards_for(start_, pressing_, false)) {
      Standard lenient = strict;
      lenient.calm_in_all = false;
      if (auto found = nearest_settings(drive, strict, today)) return found;
      // A target is no reason to use up the room for a hot or saturated winding.
      if (drive.targets.asks_for_speed() && !meets_speed_targets()) continue;
      if (auto found = nearest_settings(drive, lenient, today)) return found;
      if (today == 0) continue;
      // Good damping in every corner is worth up to half of the bandwidth.
      const std::optional<ExistingDrive> roomy = fastest_settings(drive, strict);
      const std::optional<ExistingDrive> tight = fastest_settings(drive, lenient);
      if (tight && (!roomy || settable_bandwidth(*tight) > 2 * settable_bandwidth(*roomy)))
        return tight;
      if (roomy) return roomy;
    }
    return std::nullopt;
  }

  /// A warning is not cured with more overshoot, which a fixed feedforward can bring.
  [[nodiscard]] bool is_worth_it(const ExistingDrive& cured) const {
    const auto overshoot = [](const ExistingDrive& drive) {
      return step_overshoot(pi_loops(drive)({}, 0));
    };
    return std::ranges::any_of(pressing_, &Finding::binding) ||
           overshoot(cured) <= std::max(overshoot(start_), good_damping.overshoot);
  }

  [[nodiscard]] bool meets_speed_targets() const {
    return runs() && all_pass(swiftness_checks(start_, pi_loops(start_)));
  }

  [[nodiscard]] std::optional<Proposal> fastest_advice() const {
    const std::optional<ExistingDrive> best = fastest(start_);
    if (!best)
      return findings_.empty() && start_.has_gains ? keeping(Reason::fast_already) : last_advice();
    if (start_.has_gains &&
        (same_settings(*best, start_) ||
         (findings_.empty() && settable_bandwidth(*best) <= settable_bandwidth(start_)))) {
      return keeping(Reason::fast_already);
    }
    return proposing(*best, Reason::fastest);
  }

  /// Where nothing clears the findings: the most that can be done, if it is better than today.
  [[nodiscard]] std::optional<Proposal> last_advice() const {
    if (stays_gentle(start_)) {
      ExistingDrive bold = start_;
      bold.sensor.reset();
      const std::optional<ExistingDrive> cured = cure(bold);
      return keeping(cured && !same_settings(*cured, start_) ? Reason::hall : Reason::no_cure);
    }
    const Proposal kept = start_.has_gains ? keeping(Reason::no_cure) : Proposal{};
    if (start_.has_gains && kept.usable() && !start_.targets.asks_for_speed()) return kept;
    const std::optional<ExistingDrive> best = fastest_of_all();
    if (!best) return start_.has_gains ? std::optional{kept} : std::nullopt;
    const Proposal most = proposing(*best, Reason::fastest);
    if (!runs() || has(pressing_, Finding::Kind::rings)) return most;
    const auto reach = [](const Proposal& p) {
      return p.figures.nominal().unstable_from.value_or(HUGE_VAL);
    };
    const bool better = kept.covers_envelope
                            ? settable_bandwidth(*best) > settable_bandwidth(start_)
                            : reach(most) > 1.05 * reach(kept);
    return better ? most : kept;
  }

  [[nodiscard]] Proposal keeping(Reason reason) const {
    // The rounding to integers is no change.
    const auto close = [](Dq a, Dq b) {
      return std::abs(a.d - b.d) <= 0.02 * b.d && std::abs(a.q - b.q) <= 0.02 * b.q;
    };
    const bool same = drive_.has_gains && close(start_.gains.kp, drive_.gains.kp) &&
                      close(start_.gains.ki, drive_.gains.ki);
    return proposal_of(start_, same ? reason : Reason::carried, findings_);
  }

  [[nodiscard]] Proposal proposing(const ExistingDrive& settings, Reason reason) const {
    return proposal_of(settings, reason, examine(settings));
  }

  [[nodiscard]] Proposal proposal_of(const ExistingDrive& settings, Reason reason,
                                     std::vector<Finding> findings) const {
    Proposal proposal{.drive = settings,
                      .reason = reason,
                      .figures = assess(settings, pi_loops(settings)),
                      .findings = std::move(findings),
                      .stable_below = surely_stable_below(settings),
                      .raises = start_.has_gains && raises_gains(settings, start_)};
    for (const Finding& finding : proposal.findings) {
      if (finding.kind == Finding::Kind::missed_target) {
        proposal.meets_targets = false;
      } else if (finding.binding) {
        // A drive that runs is not failed on a doubt, but nothing new is built on one.
        const bool excused = drive_.has_gains && finding.is_at_speed() ? finding.hangs_on != 0
                                                                       : !finding.asks_for_change();
        proposal.covers_envelope = excused;
      }
    }
    return proposal;
  }

  const ExistingDrive& drive_;
  ExistingDrive start_;
  std::vector<Finding> findings_;
  std::vector<Finding> pressing_;  ///< those that ask for a change
};

}  // namespace

std::optional<Proposal> propose(const ExistingDrive& drive,
                                std::optional<std::vector<Finding>> findings) {
  return Adviser(drive, std::move(findings)).advice();
}

}  // namespace pmsm_synth
