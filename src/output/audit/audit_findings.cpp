#include <fmt/format.h>

#include <algorithm>

#include "analysis/audit/diagnosis.hpp"
#include "output/audit/audit_report.hpp"
#include "output/content/phrases.hpp"
#include "pmsm_synth/model/notation.hpp"

// What is wrong with a drive's loop, why, and what to set.
namespace pmsm_synth {
namespace {

std::string culprit_text(const ExistingDrive& drive, Cause cause) {
  switch (cause) {
    case Cause::resistance_feedforward:
      return "The resistance feedforward adds a voltage that the integrator supplies too: without "
             "it";
    case Cause::dq_filter:
      return fmt::format("The filter of {} on d and q lags inside the loop: without it",
                         seconds(drive.spec.drive.sensing.dq_filter));
    case Cause::integral_gain:
      return fmt::format("ki is too high for kp and this winding's R/L: with ki = {:.3g}",
                         cancelling_ki(drive).q);
    case Cause::decoupling:
      return fmt::format("The decoupling{} feeds the current back late: without it",
                         framed(" (", std::string(drive.firmware->decoupling_setting), ")"));
    default:
      return fmt::format(
          "The rotor turns during the {:.3g} periods of delay, and the voltage's angle is not "
          "advanced to match: if it were,",
          drive.total_delay());
  }
}

std::string ringing_text(const ExistingDrive& drive) {
  const Diagnosis found = diagnose_ringing(drive);
  if (!found.without) {
    return fmt::format("The gains are too high for the loop's delay of {}.",
                       seconds(drive.total_delay() * drive.period()));
  }
  return fmt::format("{} a step would overshoot by {:.1f} %.", culprit_text(drive, found.cause),
                     100 * *found.without);
}

std::string with_text(const Deviation& corner) {
  return corner == Deviation{} ? "" : " with " + corner_text(corner);
}

/// A drive's file does not tell the supply, which may keep the motor from reaching `omega`.
std::string supply_remark(const ExistingDrive& drive, double omega) {
  const Specification& spec = drive.spec;
  if (spec.drive.dc_voltage || spec.motor.psi == 0) return "";
  return fmt::format(" Reaching {} takes a supply of {}.", short_turning_text(drive, omega),
                     volts(omega * spec.motor.psi / drive.voltage_range()));
}

/// For a corner that is unstable at or below the speed that is judged.
std::string instability_text(const ExistingDrive& drive, const CornerAssessment& where) {
  const double omega = where.unstable_from.value_or(0);
  if (omega == 0) {
    ExistingDrive deviating = drive;
    deviating.spec.motor = deviated(drive.spec.motor, where.corner);
    return fmt::format("The loop is unstable at standstill{}. {}", with_text(where.corner),
                       ringing_text(deviating));
  }
  const Diagnosis found = diagnose_runaway(drive, where.corner, omega);
  return fmt::format(
      "The loop turns unstable at {}{}, below the {} of {}. {}{}", turning_text(drive, omega),
      with_text(where.corner), drive.doubts_any(doubt::speed) ? "assumed top speed" : "top speed",
      turning_text(drive, drive.omega_max.value_or(0)),
      found.cause == Cause::delay
          ? fmt::format(
                "That leaves {:.0f} samples to an electrical turn, too few for these gains.",
                two_pi * drive.sampling_frequency() / omega)
          : fmt::format("{} the loop would be stable {} {}.", culprit_text(drive, found.cause),
                        found.without ? "up to" : "beyond",
                        turning_text(drive, found.without.value_or(speed_searched(drive)))),
      supply_remark(drive, omega));
}

bool unstable_inside(const ExistingDrive& drive, const CornerAssessment& where) {
  return where.unstable_from && *where.unstable_from <= speed_judged(drive);
}

std::string check_failure_text(const Audit& audit, const Check& check) {
  const ExistingDrive& drive = audit.drive;
  if (check.name.starts_with("stab")) {
    const CornerAssessment& where =
        stated_corners(drive).size() > 1 ? audit.present.worst : audit.present.nominal();
    if (where.unstable_from) return instability_text(drive, where);
    return fmt::format("At the top speed of {}, an electrical turn takes less than two samples.",
                       turning_text(drive, check.limit));
  }
  const bool too_slow = check.unit == "Hz" || check.unit == "s";
  return fmt::format("The {} is {}{}, but the target is at {} {}. {}", check.meaning,
                     check_figure(check, check.value, 3),
                     too_slow && stated_corners(drive).size() > 1 ? " in the worst corner" : "",
                     check.kind == at_most ? "most" : "least", check_figure(check, check.limit, 3),
                     too_slow ? "The gains are too low for that." : ringing_text(drive));
}

std::string doubts_text(const ExistingDrive& drive, unsigned doubts) {
  Sentences parts;
  const auto add = [&](unsigned bit, std::string text) {
    if ((doubts & bit) != 0) parts.push_back(std::move(text));
  };
  add(doubt::speed, "the motor stays below that speed (--set envelope.speed_max=...)");
  add(doubt::delay, "the duties load after half a period (--set drive.update_delay=50% or 100%)");
  add(doubt::rate, fmt::format("the loop runs at {} (--set drive.sampling_frequency=...)",
                               precise(drive.sampling_frequency() / 2, "Hz")));
  add(doubt::inductance, fmt::format("L is {:g} % off (--set L=...)", 100 * inductance_doubt));
  add(doubt::law, fmt::format("{}, whose source is closed, differs from the law assumed here",
                              drive.firmware->title));
  return fmt::to_string(fmt::join(parts, " and "));
}

/// For gains that are otherwise stable up to `omega`.
void warn_of_fading(Sentences& warnings, const ExistingDrive& drive, double omega,
                    std::string_view whose) {
  const double faded = unstable_speed_at_full_duty(drive).value_or(HUGE_VAL);
  if (drive.gains.d_fade == 1 || faded > omega) return;
  add_to(warnings,
         "Near full duty the firmware lowers the d gains to {:g} %. The {} gains are then unstable "
         "from {}{}.",
         100 * drive.gains.d_fade, whose, turning_text(drive, faded),
         framed("; ", std::string(drive.firmware->fade_setting), " = 1 ends the fading"));
}

/// Why a proposal cannot be used, and what can be done; empty if it can.
std::string obstacle_text(const ExistingDrive& drive, const std::optional<Proposal>& proposal) {
  if (!proposal) {
    return fmt::format(
        "No setting keeps a step within {:g} % of overshoot, {:g}° of phase margin and any stated "
        "target, for {}.",
        100 * safe_overshoot, safe_phase_margin, corners_text(drive));
  }
  if (!proposal->covers_envelope) {
    return fmt::format(
        "No setting is safe up to {} for {}. The best at standstill is stable up to {}: lower the "
        "speed limit below that{}, or raise the loop's rate.",
        turning_text(drive, speed_judged(drive)), corners_text(drive),
        stable_range_text(drive, proposal->stable_below),
        drive.doubts_any(doubt::rate | doubt::inductance) ? ", confirm what is assumed" : "");
  }
  if (proposal->meets_targets) return "";
  return fmt::format(
      "No safe setting meets the target. The fastest that is safe gives {}, and {} in the worst "
      "case: lower the target, or raise the loop's rate.",
      hertz(proposal->figures.standstill().bandwidth),
      hertz(proposal->figures.worst.points.front().bandwidth));
}

/// What is amiss towards the top speed with gains that are stable there. `whose` is "present" or
/// "proposed".
Sentences top_speed_warnings(const ExistingDrive& drive, const Assessment& figures,
                             std::string_view whose) {
  constexpr double ringing_margin = 20;  // degrees
  const PointFigures& top = figures.nominal().points.back();
  const double judged = speed_judged(drive);
  if (judged == 0 || figures.nominal().unstable_from.value_or(HUGE_VAL) <= judged) return {};
  Sentences warnings;
  if (top.phase_margin < ringing_margin && !drive.doubts_any(doubt::speed)) {
    add_to(warnings,
           "At top speed the {} gains are stable but ring: {:.0f}° of phase margin, and {:.0f} % "
           "of overshoot.",
           whose, top.phase_margin, 100 * top.overshoot);
  }
  warn_of_fading(warnings, drive, judged, whose);
  return warnings;
}

/// The same for a usable proposal, which may also not be known to be stable at every speed.
Sentences proposal_warnings(const ExistingDrive& drive, const Proposal& proposal) {
  if (!proposal.stable_below || (drive.omega_max && *proposal.stable_below > speed_judged(drive)))
    return top_speed_warnings(proposal.drive, proposal.figures, "proposed");
  Sentences warnings{
      fmt::format("The proposed gains are safe only below {}, and the real top speed is not known. "
                  "Keep the motor below that, or state it with --set envelope.speed_max=...",
                  turning_text(drive, *proposal.stable_below))};
  warn_of_fading(warnings, proposal.drive, *proposal.stable_below, "proposed");
  return warnings;
}

void add_concerns(const Audit& audit, Sentences& concerns) {
  const ExistingDrive& drive = audit.drive;
  const PointFigures& now = audit.present.standstill();
  const auto judged = [](const Check& c) {
    return c.kind == at_most && c.unit != "s" && !c.passed();
  };
  if (now.stable && (now.overshoot > safe_overshoot || now.phase_margin < safe_phase_margin) &&
      std::ranges::none_of(audit.checks, judged)) {
    add_to(concerns, "A step overshoots by {:.1f} %, with {:.0f}° of phase margin. {}",
           100 * now.overshoot, now.phase_margin, ringing_text(drive));
  }
  if (now.stable && drive.gains.ki.q == 0)
    concerns.emplace_back("ki is 0, so the current never settles at its reference.");
  if (stated_corners(drive).size() == 1 && !unstable_inside(drive, audit.present.nominal()) &&
      unstable_inside(drive, audit.present.worst)) {
    concerns.push_back(instability_text(drive, audit.present.worst));
  }
  std::ranges::copy(top_speed_warnings(drive, audit.present, "present"),
                    std::back_inserter(concerns));
  if (const std::optional<double> limit = audit.present.worst.unstable_from;
      !drive.omega_max && limit > 0.0) {
    add_to(concerns,
           "The top speed is not known, so the verdict is for standstill. Keep the motor below {}, "
           "or state its speed with --set envelope.speed_max=...",
           turning_text(drive, *limit));
  }
}

}  // namespace

Sentences AuditReport::warnings() const {
  Sentences all = concerns;
  all.insert(all.end(), file.warnings.begin(), file.warnings.end());
  return all;
}

std::string_view AuditReport::verdict() const {
  if (all_pass(audit.checks)) return "pass";
  return passed() ? "unconfirmed" : "fail";
}

AuditReport make_audit_report(MotorFile file, Audit audit) {
  AuditReport report{.file = std::move(file), .audit = std::move(audit)};
  const Audit& result = report.audit;
  for (const Check& check : result.checks) {
    if (check.passed()) continue;
    (result.passed() ? report.concerns : report.failures)
        .push_back(check_failure_text(result, check));
  }
  if (result.hangs_on != 0) {
    add_to(report.concerns, "{} if {}.",
           all_pass(result.checks) ? "The pass is not certain: the drive can fail"
                                   : "This does not fail the drive, as it may pass",
           doubts_text(result.drive, result.hangs_on));
  }
  add_concerns(result, report.concerns);
  return report;
}

Sentences advice_lines(const AuditReport& report) {
  const ExistingDrive& drive = report.audit.drive;
  const std::optional<Proposal>& proposal = report.audit.proposal;
  if (!proposal || !proposal->usable()) return {obstacle_text(drive, proposal)};
  const SettingsChange change = settings_change(drive, proposal->drive);
  Sentences parts;
  for (std::size_t k = 0; k < change.proposed.size(); ++k) {
    const auto& [name, value] = change.proposed[k];
    if (value == change.present[k].value) continue;
    add_to(parts, "{} = {} (now {})", name, value, change.present[k].value);
  }
  if (parts.empty()) return {"Nothing: these are the settings that would be proposed."};
  const char* const aim = drive.targets.bandwidth ? "the gentlest safe settings for the target"
                                                  : "the fastest safe settings";
  const bool is_sound = report.failures.empty() && report.concerns.empty();
  const bool is_custom = drive.firmware->name.empty();
  Sentences lines{fmt::format(
      "{}{}{}", is_sound ? framed("Nothing has to change. These are ", aim, ": ") : "",
      fmt::join(parts, ", "), is_custom ? "" : "; \"pmsm-synth export\" writes the file.")};
  std::ranges::copy(proposal_warnings(drive, *proposal), std::back_inserter(lines));
  return lines;
}

std::vector<Contender> contenders_of(const Audit& audit) {
  std::vector<Contender> contenders{{"Now", &audit.present}};
  if (audit.proposal) {
    contenders.push_back(
        {audit.proposal->usable() ? "Proposed" : "Best it can do", &audit.proposal->figures});
  }
  if (audit.own) contenders.push_back({"Our controller", &*audit.own});
  return contenders;
}

ExportReport make_export_report(MotorFile file, const ExistingDrive& drive,
                                std::optional<Proposal> proposal) {
  ExportReport report{
      .file = std::move(file), .drive = drive, .failure = obstacle_text(drive, proposal)};
  if (!proposal || !proposal->usable()) return report;
  Sentences& warnings = report.file.warnings;
  std::ranges::copy(proposal_warnings(drive, *proposal), std::back_inserter(warnings));
  if (drive.doubts_any(doubt::law)) {
    add_to(
        warnings,
        "The source of {} is closed. These figures hold only if it works as its predecessor does.",
        drive.firmware->title);
  }
  report.settings =
      settings_file(*drive.firmware, settings_change(drive, proposal->drive).proposed);
  report.proposal = std::move(proposal);
  return report;
}

}  // namespace pmsm_synth
