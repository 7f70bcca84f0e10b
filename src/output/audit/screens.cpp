// What `audit` and `export` print.

#include <fmt/format.h>

#include "output/audit/audit_report.hpp"
#include "output/audit/export_report.hpp"
#include "output/audit/wording.hpp"
#include "output/render/screen.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

void add_comparison(Screen& screen, const ExistingDrive& drive,
                    const std::vector<Contender>& contenders) {
  screen.text += "\n" + to_text(comparison_table(drive, contenders), "  ") + "\n";
  if (audited_corners(drive).size() > 1) screen.line("Worst case", "covers " + corners_text(drive));
}

void add_basis(Screen& screen, const ExistingDrive& drive,
               const std::vector<std::string>& assumptions) {
  for (const Table::Row& row : drive_rows(drive)) screen.line(row.front(), row.back());
  screen.lines("Assumed", assumptions);
}

void add_warnings(Screen& screen, const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) screen.line("Warning", warning);
}

}  // namespace

std::string audit_summary(const AuditReport& report, bool verbose) {
  const Audit& audit = report.audit;
  const std::size_t warnings = report.verdict() == "pass" ? report.warnings().size() : 0;
  Screen screen{fmt::format(
      "{}: {}{}\n", printable(report.file.name), uppered(report.verdict()),
      warnings == 0 ? "" : fmt::format(", with {} warning{}", warnings, warnings == 1 ? "" : "s"))};
  screen.lines("Why", report.failures);
  // A slip in the input may explain what is wrong with the loop.
  add_warnings(screen, report.file.warnings);
  add_warnings(screen, report.concerns);
  screen.lines("Set", advice_lines(report));
  std::vector<Contender> contenders = contenders_of(audit);
  std::vector<std::string> assumptions = report.file.assumptions;
  if (!verbose && audit.own) contenders.pop_back();
  if (!verbose && assumptions.size() > 1)
    assumptions = {fmt::format("{} values were derived or taken by default; --verbose lists them",
                               assumptions.size())};
  add_comparison(screen, audit.drive, contenders);
  add_basis(screen, audit.drive, assumptions);
  return screen.text;
}

std::string export_summary(const ExportReport& report, std::string_view path) {
  const ExistingDrive& drive = report.drive;
  Screen screen{fmt::format("{}: {} for {}\n", printable(report.file.name),
                            report.proposal ? "settings" : "NO SETTINGS", drive.firmware->title)};
  if (!report.proposal) {
    screen.line("Why", report.failure);
    add_basis(screen, drive, report.file.assumptions);
    add_warnings(screen, report.file.warnings);
    return screen.text;
  }
  const SettingsChange change = settings_change(drive, report.proposal->drive);
  screen.line("Set", settings_text(change.proposed));
  const Steps steps = steps_to_apply(report.proposal->drive, path);
  if (!steps.command.empty()) screen.command("Apply", steps.command);
  screen.line(steps.command.empty() ? "Apply" : "", steps.remark);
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
  add_basis(screen, report.proposal->drive, report.file.assumptions);
  add_warnings(screen, report.file.warnings);
  return screen.text;
}

}  // namespace pmsm_synth
