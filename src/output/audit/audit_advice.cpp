#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "analysis/audit/diagnosis.hpp"
#include "analysis/audit/safety.hpp"
#include "output/audit/audit_report.hpp"
#include "output/content/phrases.hpp"
#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/model/notation.hpp"

// What to set, what it costs, and what it leaves.
namespace pmsm_synth {
namespace {

constexpr std::string_view hall_advice =
    "Only higher gains would cure it, and they amplify the steps of the halls. To get them all the "
    "same, add --set target.bandwidth=highest.";

constexpr const char* form_advice = "Nothing, until it is clear which form the gains are in.";

std::string cap_remark(const ExistingDrive& drive) {
  const double cap = drive.firmware->bandwidth_cap * drive.sampling_frequency();
  if (cap == 0 || drive.gains.kp.q / drive.gains.model_L.q / two_pi < 0.99 * cap) return "";
  return fmt::format("the {} that its maker allows at this rate", hertz(cap));
}

/// Why a proposal cannot be used, and what can be done; empty if it can.
std::string obstacle_text(const ExistingDrive& drive, const std::optional<Proposal>& proposal) {
  if (proposal && proposal->usable()) return "";
  if (proposal && proposal->reason == Proposal::Reason::other_form) return form_advice;
  if (!proposal || !proposal->figures.worst.points.front().stable ||
      !all_pass(calmness_checks(drive, pi_loops(proposal->drive)))) {
    return fmt::format(
        "No setting keeps a step within {:g} % of overshoot, {:g}° of phase margin and any stated "
        "target, for {}.",
        100 * good_damping.overshoot, good_damping.phase_margin, corners_text(drive));
  }
  if (!proposal->covers_envelope) {
    const std::string limit = stable_range_text(drive, proposal->stable_below);
    if (proposal->reason == Proposal::Reason::hall)
      return fmt::format("Lower the speed limit below {}. {}", limit, hall_advice);
    return fmt::format(
        "No setting is safe up to {}. With {}, {} stable up to {}. Lower the speed limit below "
        "that{}, or raise the loop's rate; then audit again.",
        turning_text(drive, speed_judged(drive)), corners_text(drive),
        proposal->changes() ? "other gains would be" : "the present gains are", limit,
        drive.doubts_any(doubt::rate | doubt::inductance) ? ", confirm what is assumed" : "");
  }
  return fmt::format(
      "No safe setting meets the target. {} {}{}, and {} in the worst case: lower the target, or "
      "raise the loop's rate.",
      proposal->changes() ? "The fastest that is safe gives" : "None is faster than the present",
      hertz(proposal->figures.standstill().bandwidth), framed(" at ", cap_remark(proposal->drive)),
      hertz(proposal->figures.worst.points.front().bandwidth));
}

/// Why a drive with a finding keeps its settings, or one that asked for faster ones.
std::string keeping_text(const Proposal& proposal) {
  switch (proposal.reason) {
    case Proposal::Reason::fast_already:
      return "Nothing: no faster gains are safe.";
    case Proposal::Reason::other_form:
      return form_advice;
    case Proposal::Reason::hall:
      return fmt::format("Nothing. {}", hall_advice);
    case Proposal::Reason::doubted:
      if ((proposal.findings.front().hangs_on & doubt::observer) == 0)
        return "Nothing, until that doubt is settled.";
      return fmt::format("Nothing, unless the motor runs rough there; then {}",
                         stays_gentle(proposal.drive) ? "lower the speed limit."
                                                      : "add --set gains.unconfirmed=none");
    case Proposal::Reason::no_cure:
      if (proposal.drive.firmware->feedforward == Firmware::Feedforward::fixed &&
          proposal.drive.gains.resistance_feedforward > 0)
        return "Nothing: the feedforward cannot be switched off, and no safe gains clear it.";
      return "Nothing: no gains clear it and are safe up to the top speed. That takes a lower "
             "speed limit, or a faster loop.";
    default:
      return "";
  }
}

std::string change_text(const ExistingDrive& drive, const Proposal& proposal) {
  const SettingsChange change = settings_change(drive, proposal.drive);
  const bool alike = !differs_by_axis(drive.gains) && !differs_by_axis(proposal.drive.gains);
  Sentences parts;
  bool on_d = false;
  for (std::size_t k = 0; k < change.proposed.size(); ++k) {
    const Setting& setting = change.proposed[k];
    if (setting.value == change.present[k].value) continue;
    on_d = on_d || (setting.on_d && alike);
    if (setting.on_d && alike) continue;
    add_to(parts, "{} = {} (now {})", setting.name, setting.value, change.present[k].value);
  }
  // The firmware cannot hold the gains as they were stated.
  if (parts.empty()) parts.push_back(settings_text(change.proposed));
  if (on_d) parts.emplace_back("and the same on d");
  return fmt::format(
      "{}{}", fmt::join(parts, ", "),
      drive.firmware->name.empty() ? "" : "; \"pmsm-synth export\" writes the file.");
}

std::string slew_text(const ExistingDrive& drive, double bandwidth) {
  const double swing = drive.slew_limit / (two_pi * bandwidth);
  const double i_max = drive.spec.envelope.i_max;
  if (drive.slew_limit == 0 || (i_max > 0 && swing >= i_max)) return "";
  const double left = i_max > 0 ? slew_bandwidth(drive.slew_limit, i_max) : bandwidth;
  return fmt::format(
      " The slew limit of {:g} A/s leaves the full bandwidth to sines of up to {}{}.",
      drive.slew_limit, amps(swing, 2),
      left < bandwidth ? fmt::format(", and {} at {:.3g} A", hertz(left, 2), i_max) : "");
}

/// A zero well below the winding's pole leaves the end of a step to a slow integrator.
std::string tail_text(const ExistingDrive& drive) {
  const double kp = drive.gains.kp.q;
  const double R = drive.spec.motor.R;
  if (drive.gains.ki.q == 0 || drive.gains.ki.q > 0.4 * cancelling_ki(drive).q || R < 0.05 * kp)
    return "";
  return fmt::format(" The last {:.0f} % of a step follows slowly, with a time constant of {}.",
                     100 * R / (R + kp), seconds((R + kp) / drive.gains.ki.q, 2));
}

/// What an audit would find with the proposed settings. `said` is the speed that the owner has been
/// told to stay below already, or 0.
Sentences proposal_warnings(const ExistingDrive& drive, const Proposal& proposal, double said) {
  Sentences parts;
  for (const Finding& finding : proposal.findings)
    parts.push_back(headline_of(proposal.drive, finding));
  Sentences warnings;
  if (!parts.empty()) add_to(warnings, "With these settings, {}.", listed(parts));
  if (!drive.omega_max && proposal.stable_below && (said == 0 || *proposal.stable_below < said)) {
    add_to(warnings, "These settings are safe only below {}{}.",
           turning_text(drive, *proposal.stable_below), said > 0 ? ", which is less than now" : "");
  }
  return warnings;
}

}  // namespace

std::string sensor_text(const ExistingDrive& drive) {
  if (drive.sensor != AngleSensor::hall) return "";
  return fmt::format("The halls' steps are not in these figures{}.",
                     stays_gentle(drive) ? ", so no gain is raised unless you ask"
                                         : "; higher gains make them louder");
}

std::string cost_text(const ExistingDrive& drive, const Proposal& proposal) {
  if (!proposal.changes() || !proposal.usable()) return "";
  const double noise = noise_gain(proposal.drive).value_or(0);
  const double before = drive.has_gains ? noise_gain(drive).value_or(0) : 0;
  const std::string tail = tail_text(proposal.drive);
  if (drive.has_gains && !proposal.raises && (before == 0 || noise < 1.1 * before))
    return trimmed(tail);
  const std::string more = slew_text(drive, proposal.figures.standstill().bandwidth) + tail;
  if (before == 0) {
    return fmt::format("Each amp of noise in the current's reading gives {} in the voltage.{}",
                       volts(noise), more);
  }
  return fmt::format("The voltage carries {} times as much noise as now.{}",
                     significant(noise / before, 2), more);
}

Sentences advice_lines(const AuditReport& report) {
  const ExistingDrive& drive = report.audit.drive;
  const std::optional<Proposal>& proposal = report.audit.proposal;
  if (!proposal || !proposal->usable()) return {obstacle_text(drive, proposal)};
  if (report.audit.findings.empty() && !drive.targets.highest) return {};
  if (!proposal->changes()) return {keeping_text(*proposal)};
  Sentences lines{change_text(drive, *proposal)};
  if (const std::string cap = cap_remark(proposal->drive); !cap.empty() && proposal->raises)
    add_to(lines, "That is {}.", cap);
  std::ranges::copy(proposal_warnings(drive, *proposal,
                                      report.audit.present.worst.unstable_from.value_or(HUGE_VAL)),
                    std::back_inserter(lines));
  return lines;
}

std::string own_controller_text(const Audit& audit) {
  if (!audit.own) return "";
  const OwnController& own = *audit.own;
  const std::string start = fmt::format(
      "The controller that pmsm-synth generates needs firmware of your own. Held to {:g} % of "
      "overshoot, it reaches {}",
      100 * good_damping.overshoot, hertz(own.figures.standstill().bandwidth));
  if (!own.pi_bandwidth) return start + ", where no gains of this PI are safe.";
  return fmt::format("{}, and this PI at its fastest {}.{}", start, hertz(*own.pi_bandwidth),
                     own.is_faster ? ""
                                   : " It is shown since it stays damped at speeds where the PI "
                                     "rings or is unstable.");
}

std::vector<Contender> contenders_of(const Audit& audit) {
  std::vector<Contender> contenders{{"Now", &audit.present}};
  if (audit.proposal && audit.proposal->changes()) {
    contenders.push_back(
        {audit.proposal->usable() ? "Proposed" : "At best", &audit.proposal->figures});
  }
  if (audit.own) contenders.push_back({"Our controller", &audit.own->figures});
  return contenders;
}

ExportReport make_export_report(MotorFile file, const ExistingDrive& drive,
                                std::optional<Proposal> proposal) {
  ExportReport report{
      .file = std::move(file), .drive = drive, .failure = obstacle_text(drive, proposal)};
  if (!proposal || !proposal->usable()) return report;
  Sentences& warnings = report.file.warnings;
  std::ranges::copy(proposal_warnings(drive, *proposal, 0), std::back_inserter(warnings));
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
