#include <fmt/format.h>

#include "output/audit/audit_report.hpp"
#include "output/content/phrases.hpp"
#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/model/notation.hpp"

// The review of an audit, and the wording that it shares with the screens.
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

/// The head over the cells of `figure_row`.
Table::Row figure_head(std::string first, std::string last) {
  return {std::move(first), "Bandwidth",   "Overshoot",
          "Phase margin",   "Gain margin", std::move(last)};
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
  Sentences parts;
  if (stated_corners(drive).size() > 1) parts.emplace_back("the stated tolerances");
  if (drive.tries_hot_winding) parts.emplace_back("a hot winding (R +40 %)");
  if (drive.tries_inductance) parts.emplace_back("L ±20 %");
  return parts.empty() ? "the nominal motor" : listed(parts);
}

std::string settings_text(const SettingList& settings) {
  std::vector<std::string> parts;
  for (const Setting& setting : settings) add_to(parts, "{} = {}", setting.name, setting.value);
  return fmt::to_string(fmt::join(parts, ", "));
}

Reviews audit_reviews(const AuditReport& report, const std::vector<Plot>& plots,
                      std::string_view stem) {
  const ExistingDrive& drive = report.audit.drive;
  const std::vector<Contender> contenders = contenders_of(report.audit);
  Document document{.title = "Current loop audit: " + report.file.name};
  document.paragraph("{}: {}. {}", uppered(report.verdict()), report.headline(),
                     linear_model_caveat);
  document.paragraph(sensor_text(drive));
  document.list("Why it fails", report.failures);
  document.list("Warnings", report.warnings());
  document.list("What to set", advice_lines(report));
  if (report.audit.proposal) document.paragraph(cost_text(drive, *report.audit.proposal));

  document.heading("Comparison");
  document.table(comparison_table(drive, contenders));
  document.paragraph(
      "Figures are for standstill unless a speed is named. The worst case covers {}.",
      corners_text(drive));
  document.paragraph(own_controller_text(report.audit));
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
