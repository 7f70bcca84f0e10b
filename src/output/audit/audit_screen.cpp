#include <fmt/format.h>

#include "output/audit/audit_report.hpp"
#include "output/content/phrases.hpp"
#include "output/render/screen.hpp"
#include "pmsm_synth/input/text.hpp"

// What `audit` and `export` print.
namespace pmsm_synth {
namespace {

void add_figures(Screen& screen, const ExistingDrive& drive, const Contender& contender) {
  const PointFigures& figures = contender.figures->standstill();
  if (!figures.stable) return screen.line(contender.label, "unstable at standstill");
  const std::optional<double> limit = contender.figures->nominal().unstable_from;
  screen.line(
      contender.label, "{} bandwidth, {:.1f} % overshoot, {:.0f}° of phase margin; stable {} {}",
      hertz(figures.bandwidth), 100 * figures.overshoot, figures.phase_margin,
      limit ? "up to" : "beyond", short_turning_text(drive, limit.value_or(speed_searched(drive))));
}

void add_drive(Screen& screen, const ExistingDrive& drive) {
  const Motor& motor = drive.spec.motor;
  std::string speed = "top speed not known";
  if (drive.omega_max == 0.0) {
    speed = "at standstill";
  } else if (drive.omega_max) {
    speed = fmt::format("up to {}{}{}", drive.doubts_any(doubt::speed) ? "perhaps " : "",
                        short_turning_text(drive, *drive.omega_max),
                        drive.limiting_supply ? " on " + volts(*drive.limiting_supply) : "");
  }
  screen.line("Sensor", sensor_text(drive));
  screen.line("Drive", "{} at {}; {}, {}; {}", drive.firmware->title,
              precise(drive.sampling_frequency(), "Hz"), engineering(motor.R, "Ω"),
              engineering(motor.L_q, "H"), speed);
}

void add_all_figures(Screen& screen, const AuditReport& report) {
  const ExistingDrive& drive = report.audit.drive;
  screen.text += "\n" + to_text(comparison_table(drive, contenders_of(report.audit)), "  ") + "\n";
  if (audited_corners(drive).size() > 1) screen.line("Worst case", "covers " + corners_text(drive));
  screen.line("Ours", own_controller_text(report.audit));
  for (const Table::Row& row : drive_rows(drive)) screen.line(row.front(), row.back());
  screen.lines("Assumed", report.file.assumptions);
}

std::string first_line(const AuditReport& report) {
  const Audit& audit = report.audit;
  const bool passes = report.verdict() == "pass";
  const std::size_t warnings = audit.findings.empty() ? report.warnings().size() : 0;
  return fmt::format(
      "{}: {}{}, {}{}{}\n", printable(report.file.name), uppered(report.verdict()),
      passes && !audit.drive.omega_max ? " at standstill" : "",
      passes && !audit.findings.empty() ? "but " : "", report.headline(),
      warnings == 0 ? "" : fmt::format("; {} warning{}", warnings, warnings == 1 ? "" : "s"));
}

}  // namespace

std::string audit_summary(const AuditReport& report, bool verbose) {
  const Audit& audit = report.audit;
  Screen screen{first_line(report)};
  screen.lines("Why", report.failures);
  // A slip in the input may explain what is wrong with the loop.
  screen.warnings(report.file.warnings);
  screen.warnings(report.concerns);
  screen.lines("Set", advice_lines(report));
  if (audit.proposal) screen.line("Cost", cost_text(audit.drive, *audit.proposal));
  if (verbose) {
    add_all_figures(screen, report);
    return screen.text;
  }
  std::vector<Contender> contenders = contenders_of(audit);
  if (audit.own) contenders.pop_back();
  for (const Contender& contender : contenders) add_figures(screen, audit.drive, contender);
  add_drive(screen, audit.drive);
  return screen.text;
}

std::string export_summary(const ExportReport& report, std::string_view path) {
  const ExistingDrive& drive = report.drive;
  const std::string name = printable(report.file.name);
  if (!report.proposal) {
    Screen screen{fmt::format("{}: NO SETTINGS for {}\n", name, drive.firmware->title)};
    screen.line("Why", report.failure);
    screen.warnings(report.file.warnings);
    add_drive(screen, drive);
    return screen.text;
  }
  const Proposal& proposal = *report.proposal;
  Screen screen{
      fmt::format("{}: {} for {}\n", name,
                  proposal.changes() ? "new settings" : "no change; these are the present settings",
                  drive.firmware->title)};
  const SettingsChange change = settings_change(drive, proposal.drive);
  screen.line("Set", settings_text(change.proposed));
  screen.line("Cost", cost_text(drive, proposal));
  screen.warnings(report.file.warnings);
  const Steps steps = steps_to_apply(proposal.drive, path);
  if (!steps.command.empty()) screen.command("Apply", steps.command);
  screen.line(steps.command.empty() ? "Apply" : "", steps.remark);
  if (proposal.changes()) {
    screen.line("Go back", drive.has_gains
                               ? settings_text(change.present)
                               : "Note the drive's present values first; they are not known here.");
    screen.line("Take care",
                "The figures are computed, for small steps. Try a low current limit first.");
    if (drive.has_gains) {
      const Assessment present = assess(drive, pi_loops(drive));
      add_figures(screen, drive, {"Now", &present});
    }
  }
  add_figures(screen, drive, {"Exported", &proposal.figures});
  add_drive(screen, proposal.drive);
  return screen.text;
}

}  // namespace pmsm_synth
