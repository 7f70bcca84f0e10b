// What `audit` and `export` print.

#include <fmt/format.h>

#include <algorithm>

#include "output/audit/audit_report.hpp"
#include "output/audit/export_report.hpp"
#include "output/audit/wording.hpp"
#include "output/render/screen.hpp"
#include "output/render/text_table.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

void add_comparison(Screen& screen, const ExistingDrive& drive,
                    const std::vector<Contender>& contenders) {
  screen.text += "\n" + to_text(comparison_table(drive, contenders), "  ") + "\n";
  if (audited_corners(drive).size() > 1) screen.line("Corners", corners_text(drive));
}

void add_basis(Screen& screen, const ExistingDrive& drive, const MotorFile& file) {
  for (const Table::Row& row : drive_rows(drive)) screen.line(row.front(), row.back());
  screen.lines("Assumed", file.assumptions);
  for (const std::string& warning : file.warnings) screen.line("Warning", warning);
}

}  // namespace

std::string audit_summary(const AuditReport& report) {
  const Audit& audit = report.audit;
  const std::size_t warnings = report.verdict() == "pass" ? report.warnings().size() : 0;
  Screen screen{fmt::format(
      "{}: {}{}\n", printable(report.file.name), uppered(report.verdict()),
      warnings == 0 ? "" : fmt::format(", with {} warning{}", warnings, warnings == 1 ? "" : "s"))};
  screen.lines("Why", report.failures);
  for (const std::string& concern : report.concerns) screen.line("Warning", concern);
  screen.lines("Set", advice_lines(report));
  add_comparison(screen, audit.drive, contenders_of(audit));
  add_basis(screen, audit.drive, report.file);
  return screen.text;
}

std::string export_summary(const ExportReport& report, std::string_view path) {
  const ExistingDrive& drive = report.drive;
  Screen screen{fmt::format("{}: {} for {}\n", printable(report.file.name),
                            report.proposal ? "settings" : "NO SETTINGS", drive.firmware->title)};
  if (!report.proposal) {
    screen.line("Why", report.failure);
    add_basis(screen, drive, report.file);
    return screen.text;
  }
  const SettingsChange change = settings_change(drive, report.proposal->drive);
  screen.line("Set", settings_text(change.proposed));
  const Steps steps = steps_to_apply(report.proposal->drive, path);
  // A command has to stay on one line, and to keep its spaces.
  if (!steps.command.empty()) screen.text += fmt::format("  {:<14}{}\n", "Apply", steps.command);
  if (!steps.remark.empty()) screen.line(steps.command.empty() ? "Apply" : "", steps.remark);
  screen.line("Go back", drive.has_gains
                             ? settings_text(change.present)
                             : "Note the drive's present values first; they are not known here.");
  screen.line("Take care",
              "These figures are for small steps, without noise, and nothing was run on "
              "hardware. Try the settings at a low current limit first.");
  std::vector<Contender> contenders{{"Exported", &report.proposal->figures}};
  Assessment present;
  if (drive.has_gains) {
    present = assess(drive, pi_loops(drive));
    contenders.insert(contenders.begin(), {"Now", &present});
  }
  add_comparison(screen, drive, contenders);
  add_basis(screen, report.proposal->drive, report.file);
  return screen.text;
}

}  // namespace pmsm_synth
