// The audit as a document, for Markdown and HTML.

#include <fmt/core.h>

#include "output/audit/audit_report.hpp"
#include "output/content/phrases.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

void add_details(Document& document, const ExistingDrive& drive, const Contender& contender) {
  document.heading(contender.label + ": over speed and in the corners");
  Table speeds{.head = figure_head("Nominal motor at", "Coupling into i_d")};
  for (const PointFigures& point : contender.figures->nominal().points) {
    speeds.rows.push_back(
        figure_row(turning_text(drive, point.omega), point,
                   point.stable ? fmt::format("{:.0f} %", 100 * point.coupling) : "-"));
  }
  document.table(std::move(speeds));
  Table each{.head = figure_head("At standstill", "Stable up to")};
  for (const CornerAssessment& corner : contender.figures->corners) {
    each.rows.push_back(figure_row(corner_text(corner.corner), corner.points.front(),
                                   stable_range_text(drive, corner.unstable_from)));
  }
  document.table(std::move(each));
}

}  // namespace

Reviews audit_reviews(const AuditReport& report, const std::vector<Plot>& plots,
                      std::string_view stem) {
  const ExistingDrive& drive = report.audit.drive;
  const std::vector<Contender> contenders = contenders_of(report.audit);
  Document document{.title = "Current loop audit: " + report.file.name};
  document.paragraph(fmt::format("{}. {}", uppered(report.verdict()), linear_model_caveat));
  document.list("Why it fails", report.failures);
  document.list("Warnings", report.warnings());
  document.list("What to set", advice_lines(report));

  document.heading("Comparison");
  document.table(comparison_table(drive, contenders));
  document.paragraph(fmt::format(
      "Figures are for standstill unless a speed is named. The corners are {}. Settings count as "
      "safe if in each corner they overshoot by {:g} % at most and keep {:g}° of phase margin at "
      "standstill, and are stable at every speed up to the top one. \"Our controller\" is the one "
      "that pmsm-synth generates, held to the same limits; it needs firmware of your own.",
      corners_text(drive), 100 * safe_overshoot, safe_phase_margin));
  for (const Plot& plot : plots) document.figure(plot.name);
  for (const Contender& contender : contenders) add_details(document, drive, contender);

  document.heading("What was audited");
  for (const std::string& text : {report.file.description, report.file.source}) {
    if (!text.empty()) document.paragraph(text);
  }
  document.table({.head = {"Part", "As understood"}, .rows = drive_rows(drive)});
  document.list("Assumptions", report.file.assumptions);
  document.paragraph(fmt::format("Made by pmsm-synth {}.", version()));
  return {to_markdown(document, plots, stem), plots.empty() ? "" : to_html(document, plots)};
}

}  // namespace pmsm_synth
