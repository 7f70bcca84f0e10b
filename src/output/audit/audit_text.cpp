#include <fmt/format.h>

#include "output/audit/audit_report.hpp"
#include "output/content/phrases.hpp"
#include "output/render/screen.hpp"
#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/model/notation.hpp"

// What `audit` and `export` give people to read: on the screen, in Markdown and in HTML.
namespace pmsm_synth {
namespace {

/// Four digits, never rounded up by more than noise.
std::string turns_text(double rad_per_s) {
  return fmt::format("{:.10g}", round_down(rad_per_s / rpm * (1 + 1e-6), 4));
}

std::string axes_text(std::string_view name, Dq value, std::string_view unit) {
  return fmt::format("{} = {:.4g} {}{}", name, value.q, unit,
                     value.d == value.q ? "" : fmt::format(" ({:.4g} on d)", value.d));
}

std::string law_text(const PiGains& gains) {
  std::vector<std::string> parts{
      fmt::format("{} integrator", integrator_names.at(static_cast<std::size_t>(gains.integrator))),
      gains.decoupling == Decoupling::none
          ? "no decoupling"
          : fmt::format("{} decoupling",
                        decoupling_names.at(static_cast<std::size_t>(gains.decoupling))),
      gains.angle_advance == 0
          ? "no angle advance"
          : fmt::format("angle advanced by {:g} periods", gains.angle_advance)};
  if (gains.resistance_feedforward != 0)
    add_to(parts, "resistance feedforward {:g}", gains.resistance_feedforward);
  if (gains.d_fade != 1) add_to(parts, "d gains fade to {:g} % at full duty", 100 * gains.d_fade);
  if (gains.temperature_compensation != 0) parts.emplace_back("ki follows the temperature");
  return fmt::to_string(fmt::join(parts, ", "));
}

/// Labelled lines on the motor, the timing and the law.
std::vector<Table::Row> drive_rows(const ExistingDrive& drive) {
  const Motor& motor = drive.spec.motor;
  const Sensing& sensing = drive.spec.drive.sensing;
  std::string timing = fmt::format(
      "{} at {}, {:.3g} periods from a sample to the middle of its voltage", drive.firmware->title,
      precise(drive.sampling_frequency(), "Hz"), drive.total_delay());
  if (sensing.current_filter > 0) timing += ", phase filter " + seconds(sensing.current_filter);
  if (sensing.dq_filter > 0) timing += ", dq filter " + seconds(sensing.dq_filter);
  std::vector<Table::Row> rows{
      {"Motor", fmt::format("R = {}, L = {}{} per phase; {}", engineering(motor.R, "Ω"),
                            engineering(motor.L_q, "H"),
                            motor.salient() ? " (" + engineering(motor.L_d, "H") + " on d)" : "",
                            drive.omega_max ? "top speed " + turning_text(drive, *drive.omega_max)
                                            : "top speed not known")},
      {"Loop", timing}};
  if (drive.has_gains) {
    rows.push_back(
        {"Gains", fmt::format("{}, {}; {}", axes_text("kp", drive.gains.kp, "V/A"),
                              axes_text("ki", drive.gains.ki, "V/(A·s)"), law_text(drive.gains))});
  }
  return rows;
}

/// The head over the cells of `figure_row`.
Table::Row figure_head(std::string first, std::string last) {
  return {std::move(first), "Bandwidth",   "Overshoot",
          "Phase margin",   "Gain margin", std::move(last)};
}

/// For each: the nominal motor at standstill, the worst of the corners there, and the top speed.
Table comparison_table(const ExistingDrive& drive, const std::vector<Contender>& contenders) {
  Table table{.head = figure_head("", "Stable up to")};
  const auto add = [&](const std::string& label, const CornerAssessment& corner) {
    table.add(
        figure_row(label, corner.points.front(), stable_range_text(drive, corner.unstable_from)));
  };
  const std::string at_top = "  at " + short_turning_text(drive, speed_shown(drive));
  for (const auto& [label, figures] : contenders) {
    add(label, figures->nominal());
    if (figures->corners.size() > 1) add("  worst case", figures->worst);
    table.add(figure_row(at_top, figures->nominal().points.back(), ""));
  }
  return table;
}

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

void add_details(Document& document, const ExistingDrive& drive, const Contender& contender) {
  document.heading(contender.label + ": over speed and in the corners");
  Table& speeds = document.table({.head = figure_head("Nominal motor at", "Coupling into i_d")});
  for (const PointFigures& point : contender.figures->nominal().points) {
    speeds.add(figure_row(turning_text(drive, point.omega), point,
                          point.stable ? fmt::format("{:.0f} %", 100 * point.coupling) : "-"));
  }
  Table& each = document.table({.head = figure_head("At standstill", "Stable up to")});
  for (const CornerAssessment& corner : contender.figures->corners) {
    each.add(figure_row(corner_text(corner.corner), corner.points.front(),
                        stable_range_text(drive, corner.unstable_from)));
  }
}

}  // namespace

std::string short_turning_text(const ExistingDrive& drive, double omega) {
  return turns_text(omega / drive.spec.motor.n_p) + (drive.knows_poles ? " rpm" : " erpm");
}

std::string turning_text(const ExistingDrive& drive, double omega) {
  if (!drive.knows_poles) return short_turning_text(drive, omega);
  return fmt::format("{} ({} erpm)", short_turning_text(drive, omega), turns_text(omega));
}

std::string stable_range_text(const ExistingDrive& drive, std::optional<double> unstable_from) {
  if (!unstable_from) return "over " + turning_text(drive, speed_searched(drive));
  return *unstable_from == 0 ? "no speed" : turning_text(drive, *unstable_from);
}

Table::Row figure_row(std::string first, const PointFigures& figures, std::string last) {
  if (!figures.stable) return {std::move(first), "unstable", "-", "-", "-", std::move(last)};
  return {std::move(first),
          engineering(figures.bandwidth, "Hz"),
          fmt::format("{:.1f} %", 100 * figures.overshoot),
          fmt::format("{:.0f}°", figures.phase_margin),
          fmt::format("{:.1f} dB", figures.gain_margin),
          std::move(last)};
}

std::string corners_text(const ExistingDrive& drive) {
  if (stated_corners(drive).size() > 1) return "the stated tolerances of R and L";
  return audited_corners(drive).size() > 1 ? "a hot winding (R +40 %) and L ±20 %"
                                           : "the nominal motor";
}

std::string settings_text(const SettingList& settings) {
  std::vector<std::string> parts;
  for (const auto& [name, value] : settings) add_to(parts, "{} = {}", name, value);
  return fmt::to_string(fmt::join(parts, ", "));
}

std::string audit_summary(const AuditReport& report, bool verbose) {
  const Audit& audit = report.audit;
  const std::size_t warnings = report.verdict() == "pass" ? report.warnings().size() : 0;
  Screen screen{fmt::format(
      "{}: {}{}\n", printable(report.file.name), uppered(report.verdict()),
      warnings == 0 ? "" : fmt::format(", with {} warning{}", warnings, warnings == 1 ? "" : "s"))};
  screen.lines("Why", report.failures);
  // A slip in the input may explain what is wrong with the loop.
  screen.warnings(report.file.warnings);
  screen.warnings(report.concerns);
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
    screen.warnings(report.file.warnings);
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
              "These figures are for small steps, without noise, and nothing was run on hardware. "
              "Try the settings at a low current limit first.");
  std::vector<Contender> contenders{{"Exported", &report.proposal->figures}};
  Assessment present;
  if (drive.has_gains) {
    present = assess(drive, pi_loops(drive));
    contenders.insert(contenders.begin(), {"Now", &present});
  }
  add_comparison(screen, drive, contenders);
  add_basis(screen, report.proposal->drive, report.file.assumptions);
  screen.warnings(report.file.warnings);
  return screen.text;
}

Reviews audit_reviews(const AuditReport& report, const std::vector<Plot>& plots,
                      std::string_view stem) {
  const ExistingDrive& drive = report.audit.drive;
  const std::vector<Contender> contenders = contenders_of(report.audit);
  Document document{.title = "Current loop audit: " + report.file.name};
  document.paragraph("{}. {}", uppered(report.verdict()), linear_model_caveat);
  document.list("Why it fails", report.failures);
  document.list("Warnings", report.warnings());
  document.list("What to set", advice_lines(report));

  document.heading("Comparison");
  document.table(comparison_table(drive, contenders));
  document.paragraph(
      "Figures are for standstill unless a speed is named. The corners are {}. Settings count as "
      "safe if in each corner they overshoot by {:g} % at most and keep {:g}° of phase margin at "
      "standstill, and are stable at every speed up to the top one. \"Our controller\" is the one "
      "that pmsm-synth generates, held to the same limits; it needs firmware of your own.",
      corners_text(drive), 100 * safe_overshoot, safe_phase_margin);
  for (const Plot& plot : plots) document.figure(plot.name);
  for (const Contender& contender : contenders) add_details(document, drive, contender);

  document.heading("What was audited");
  document.paragraph(report.file.description);
  document.paragraph(report.file.source);
  document.table({.head = {"Part", "As understood"}, .rows = drive_rows(drive)});
  document.list("Assumptions", report.file.assumptions);
  document.paragraph("Made by pmsm-synth {}.", version());
  return {to_markdown(document, plots, stem), plots.empty() ? "" : to_html(document, plots)};
}

}  // namespace pmsm_synth
