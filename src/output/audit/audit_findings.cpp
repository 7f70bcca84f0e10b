#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "analysis/audit/diagnosis.hpp"
#include "model/margins.hpp"
#include "output/audit/audit_report.hpp"
#include "output/content/phrases.hpp"
#include "pmsm_synth/model/notation.hpp"

// What is wrong with a drive's loop, and why.
namespace pmsm_synth {
namespace {

std::string culprit_text(const ExistingDrive& drive, Cause cause) {
  const Firmware& firmware = *drive.firmware;
  switch (cause) {
    case Cause::resistance_feedforward: {
      const bool factory = firmware.resistance_feedforward == drive.gains.resistance_feedforward;
      return fmt::format(
          "The resistance feedforward{} adds a voltage that the integrator supplies too: without "
          "it",
          factory ? ", which is on from the factory," : "");
    }
    case Cause::dq_filter:
      return fmt::format("The filter of {} on d and q lags inside the loop: without it",
                         seconds(drive.spec.drive.sensing.dq_filter));
    case Cause::integral_gain:
      return fmt::format("ki is too high for kp and this winding's R/L: with ki = {} V/(A·s)",
                         significant(cancelling_ki(drive).q));
    default:
      return fmt::format("The decoupling{} feeds the current back late: without it",
                         framed(" (", std::string(firmware.decoupling_setting), ")"));
  }
}

std::string ringing_text(const ExistingDrive& drive) {
  const Diagnosis found = diagnose_ringing(drive);
  if (!found.without) {
    const double filter = drive.spec.drive.sensing.dq_filter;
    return fmt::format("The gains are too high for the loop's delay of {}{}.",
                       seconds(drive.total_delay() * drive.period()),
                       filter > 0 ? " and its filter of " + seconds(filter) : "");
  }
  return fmt::format("{} a step would overshoot by {:.1f} %.", culprit_text(drive, found.cause),
                     100 * *found.without);
}

std::string ringing_text(ExistingDrive drive, const Deviation& corner) {
  drive.spec.motor = deviated(drive.spec.motor, corner);
  return ringing_text(drive);
}

std::string with_text(const Deviation& corner) {
  return corner == Deviation{} ? "" : " with " + corner_text(corner);
}

/// Where the supply is not known, it may keep the motor from reaching `omega`.
std::string supply_remark(const ExistingDrive& drive, double omega) {
  const double psi = drive.spec.motor.psi;
  if (drive.spec.drive.dc_voltage || drive.limiting_supply || psi == 0) return "";
  return fmt::format(" Reaching {} takes a supply of {}.", short_turning_text(drive, omega),
                     volts(omega * psi / drive.voltage_range()));
}

std::string runaway_text(const ExistingDrive& drive, const Finding& finding) {
  const double omega = finding.figures.omega;
  const Diagnosis found = diagnose_runaway(drive, finding.corner, omega);
  if (found.cause == Cause::delay) {
    return fmt::format("That leaves {:.0f} samples to an electrical turn, too few for these gains.",
                       two_pi * drive.sampling_frequency() / omega);
  }
  if (found.cause == Cause::angle_advance)
    return "The rotor turns during the loop's delay, and the voltage's angle is not advanced.";
  return fmt::format("{} the loop would be stable {} {}.", culprit_text(drive, found.cause),
                     found.without ? "up to" : "beyond",
                     turning_text(drive, found.without.value_or(speed_searched(drive))));
}

std::string instability_text(const ExistingDrive& drive, const Finding& finding) {
  if (!finding.is_at_speed()) {
    return fmt::format("The loop is unstable at standstill{}. {}", with_text(finding.corner),
                       ringing_text(drive, finding.corner));
  }
  return fmt::format("The loop turns unstable at {}{}, below the {}top speed of {}.{} {}",
                     turning_text(drive, finding.figures.omega), with_text(finding.corner),
                     drive.doubts_any(doubt::speed) ? "assumed " : "",
                     short_turning_text(drive, speed_judged(drive)),
                     supply_remark(drive, finding.figures.omega), runaway_text(drive, finding));
}

/// A filter hides some of an overshoot from the drive itself. Empty if it hides little.
std::string plotted_overshoot_text(const ExistingDrive& drive, const Finding& finding) {
  const double plotted = reading_overshoot(pi_loops(drive)(finding.corner, 0));
  if (finding.figures.overshoot - plotted < 0.02) return "";
  return fmt::format("{:.0f} %", 100 * plotted);
}

std::string missed_target_text(const ExistingDrive& drive, const Check& check) {
  const bool too_slow = asks_for_speed(check);
  return fmt::format("The {} is {}{}, but the target is at {} {}. {}", check.meaning,
                     check_figure(check, check.value, 3),
                     too_slow && stated_corners(drive).size() > 1 ? " in the worst corner" : "",
                     check.kind == at_most ? "most" : "least", check_figure(check, check.limit, 3),
                     too_slow ? "The gains are too low for that." : ringing_text(drive));
}

struct MisreadingWords {
  std::string_view looks;
  std::string_view key;
};

/// In the order of `Misreading`.
constexpr std::array<MisreadingWords, 6> misreading_words{{
    {"ki looks like a gain per sample", "gains.ki_per_sample={:g}"},
    {"ki looks like a series gain per sample", "gains.series_ki={:g}"},
    {"ki looks like an integral time", "gains.integral_time={:g}s"},
    {"ki looks like an integral time in ms", "gains.integral_time={:g}ms"},
    {"ki looks like a series gain in 1/s", "gains.integral_time=1/{:g}"},
    {"the gains look like integers or per-unit values", ""},
}};

const MisreadingWords& words_for(Misreading form) {
  return misreading_words.at(static_cast<std::size_t>(form));
}

std::string other_form_text(const ExistingDrive& drive, const std::vector<Misreading>& forms) {
  if (forms.front() == Misreading::per_unit) {
    return fmt::format(
        "A kp of {:.4g} V/A is far beyond what this winding can run with, so {}. If so, write each "
        "with its divisor, as in \"4000/512\", and state gains.full_scale_voltage and "
        "gains.full_scale_current.",
        drive.gains.kp.q, words_for(forms.front()).looks);
  }
  const double typed = drive.gains.ki.q / drive.form.full_scale;
  Sentences options;
  for (const Misreading form : forms)
    options.push_back("--set " + fmt::format(fmt::runtime(words_for(form).key), typed));
  return fmt::format(
      "{}: this kp and this winding call for about {} V/(A·s), and not {:.3g}. If so, add {}.",
      words_for(forms.front()).looks, significant(cancelling_ki(drive).q, 2), drive.gains.ki.q,
      listed(options, "or"));
}

std::string slow_integrator_text(const ExistingDrive& drive) {
  const double kp = drive.gains.kp.q;
  const double R = drive.spec.motor.R;
  if (drive.gains.ki.q == 0) return "ki is 0, so the current never settles at its reference.";
  return fmt::format(
      "ki is too low for kp and this winding's R/L: a step stops at {:.0f} %, and the rest follows "
      "with a time constant of {}.",
      100 * kp / (kp + R), seconds((kp + R) / drive.gains.ki.q));
}

std::string finding_text(const ExistingDrive& drive, const Finding& finding) {
  const PointFigures& figures = finding.figures;
  switch (finding.kind) {
    case Finding::Kind::unstable:
      return instability_text(drive, finding);
    case Finding::Kind::too_fast:
      return fmt::format("At the top speed of {}, an electrical turn takes less than two samples.",
                         turning_text(drive, figures.omega));
    case Finding::Kind::other_form:
      return other_form_text(drive, finding.forms);
    case Finding::Kind::rings:
      return fmt::format(
          "A step overshoots by {:.1f} %{}, with {:.0f}° of phase margin.{} {}",
          100 * figures.overshoot,
          framed(" at ", finding.corner == Deviation{} ? "" : corner_text(finding.corner)),
          figures.phase_margin,
          framed(" The drive's own plot, after its filter, shows ",
                 plotted_overshoot_text(drive, finding), "."),
          ringing_text(drive, finding.corner));
    case Finding::Kind::missed_target:
      return missed_target_text(drive, finding.check);
    case Finding::Kind::slow_integrator:
      return slow_integrator_text(drive);
    case Finding::Kind::rings_at_speed:
      return fmt::format(
          "At {} the gains are stable but ring: {:.0f}° of phase margin, and {:.0f} % of "
          "overshoot.{}",
          short_turning_text(drive, figures.omega), figures.phase_margin, 100 * figures.overshoot,
          supply_remark(drive, figures.omega));
    default:
      return fmt::format(
          "Near full duty the firmware lowers the d gains to {:g} %. The loop is then unstable "
          "from {}{}.",
          100 * drive.gains.d_fade, turning_text(drive, figures.omega),
          framed("; ", std::string(drive.firmware->fade_setting), " = 1 ends the fading"));
  }
}

std::string doubts_text(const ExistingDrive& drive, unsigned doubts) {
  Sentences parts;
  const auto add = [&](unsigned bit, std::string text) {
    if ((doubts & bit) != 0) parts.push_back(std::move(text));
  };
  add(doubt::speed, "the motor stays below that speed (--set envelope.speed_max=...)");
  add(doubt::observer, fmt::format("the flux observer, which the model lacks, carries it to {:g} "
                                   "times that speed, as it did in simulation",
                                   drive.firmware->observer_reach));
  add(doubt::delay, "the duties load after half a period (--set drive.update_delay=50%)");
  add(doubt::rate, fmt::format("the loop runs at {} (--set drive.sampling_frequency=...)",
                               precise(drive.sampling_frequency() / 2, "Hz")));
  add(doubt::inductance, fmt::format("L is {:g} % off (--set L=...)", 100 * inductance_doubt));
  add(doubt::feedforward,
      "this firmware has no such feedforward (--set gains.resistance_feedforward=0 or 1)");
  add(doubt::advance,
      fmt::format("this firmware does advance it (--set gains.angle_advance={:g} or 0)",
                  drive.total_delay()));
  add(doubt::law, fmt::format("{}, whose source is closed, differs from the law assumed here",
                              drive.firmware->title));
  return fmt::to_string(fmt::join(parts, " and "));
}

}  // namespace

std::string headline_of(const ExistingDrive& drive, const Finding& finding) {
  const PointFigures& figures = finding.figures;
  const bool sure = finding.hangs_on == 0;
  const std::string speed = short_turning_text(drive, figures.omega);
  const std::string with = with_text(finding.corner);
  switch (finding.kind) {
    case Finding::Kind::unstable:
      return fmt::format("the loop {} unstable {}{}", sure ? "is" : "may be",
                         finding.is_at_speed() ? "above " + speed : "at standstill", with);
    case Finding::Kind::too_fast:
      return "the loop is too slow for " + speed;
    case Finding::Kind::other_form:
      return std::string(words_for(finding.forms.front()).looks);
    case Finding::Kind::rings:
      if (figures.overshoot <= good_damping.overshoot)
        return fmt::format("the phase margin is only {:.0f}°{}", figures.phase_margin, with);
      return fmt::format(
          "a step {} by {:g} %{}{}", sure ? "overshoots" : "may overshoot",
          figures.overshoot < 1 ? std::round(1000 * figures.overshoot) / 10
                                : std::floor(100 * figures.overshoot),
          with, framed(" (", plotted_overshoot_text(drive, finding), " in the drive's own plot)"));
    case Finding::Kind::missed_target:
      return fmt::format("the {} of {} misses the target", finding.check.meaning,
                         check_figure(finding.check, finding.check.value, 3));
    case Finding::Kind::slow_integrator:
      return drive.gains.ki.q == 0 ? "ki is 0" : "ki is far too low";
    case Finding::Kind::rings_at_speed:
      return fmt::format("the loop {} at {}, with {:.0f}° of phase margin",
                         sure ? "rings" : "may ring", speed, figures.phase_margin);
    default:
      return fmt::format("near full duty the loop {} unstable above {}", sure ? "is" : "may be",
                         speed);
  }
}

Sentences AuditReport::warnings() const {
  Sentences all = concerns;
  all.insert(all.end(), file.warnings.begin(), file.warnings.end());
  return all;
}

std::string_view AuditReport::verdict() const {
  if (all_pass(audit.checks)) return "pass";
  return passed() ? "unconfirmed" : "fail";
}

std::string AuditReport::headline() const {
  if (audit.findings.empty())
    return audit.drive.targets.highest && audit.proposal && audit.proposal->changes()
               ? "nothing is wrong"
               : "nothing to change";
  // The first that can fail the drive, and any that shows at standstill. All stand in full below.
  const auto binding = std::ranges::find(audit.findings, true, &Finding::binding);
  const Finding& first = binding == audit.findings.end() ? audit.findings.front() : *binding;
  Sentences parts{headline_of(audit.drive, first)};
  for (const Finding& finding : audit.findings) {
    const bool shows =
        finding.kind == Finding::Kind::rings || finding.kind == Finding::Kind::other_form;
    if (shows && &finding != &first) parts.push_back(headline_of(audit.drive, finding));
  }
  return listed(parts);
}

AuditReport make_audit_report(MotorFile file, Audit audit) {
  AuditReport report{.file = std::move(file), .audit = std::move(audit)};
  const Audit& result = report.audit;
  const ExistingDrive& drive = result.drive;
  for (const Finding& finding : result.findings) {
    std::string text = finding_text(drive, finding);
    if (finding.binding && !result.passed()) {
      report.failures.push_back(text);
    } else {
      report.concerns.push_back(
          text + framed(" This holds unless ", doubts_text(drive, finding.hangs_on), "."));
    }
  }
  if (result.hangs_on != 0 && all_pass(result.checks)) {
    add_to(report.concerns, "The pass is not certain: the drive can fail if {}.",
           doubts_text(drive, result.hangs_on));
  }
  if (const std::optional<double> limit = result.present.worst.unstable_from;
      !drive.omega_max && limit > 0.0) {
    add_to(report.concerns,
           "The top speed is not known. Keep the motor below {}, or state its speed with --set "
           "envelope.speed_max=...",
           turning_text(drive, *limit));
  }
  if (const std::string note = sensor_text(drive); !note.empty())
    report.file.assumptions.push_back(note);
  return report;
}

}  // namespace pmsm_synth
