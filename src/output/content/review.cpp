#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "output/content/phrases.hpp"
#include "output/content/topics.hpp"

namespace pmsm_synth {
namespace {

/// How many of the checks pass, and on what.
std::string checks_text(const Evaluation& evaluation) {
  return fmt::format(
      "{} of {} pass ({}{})", std::ranges::count_if(evaluation.checks, &Check::passed),
      evaluation.checks.size(), evaluation.verification ? "simulated" : "not simulated",
      evaluation.design.robustness ? "" : ", nominal motor only");
}

void add_verdict(Document& document, const Report& report) {
  const Design& design = report.design();
  document.paragraph("{}. {}", verdict_text(report),
                     report.passed()
                         ? "The design meets its target. Nothing here was measured on hardware."
                         : "The target is not met, and no header is written. The figures below are "
                           "not a design to build.");
  if (!report.passed()) document.bullets(report.failures);
  document.paragraph(framed("This drive does give ", what_the_drive_gives(report), "."));
  Sentences ways;
  for (const auto& [options, side_effects] : ways_out_texts(report))
    ways.push_back(options + framed(" (", side_effects, ")"));
  if (!ways.empty()) {
    document.paragraph("The design passes with any one of these lines added to the command:");
    document.bullets(ways);
  }
  document.paragraph(search_remark(report));
  document.paragraph(framed("The highest that passes: ", highest_text(report.evaluation), "."));
  Table table{.head = {"Result", "Value"},
              .rows = {{"Gains", gains_text(design)},
                       {"Sampling frequency", sampling_text(design)},
                       {"DC link", dc_link_text(report.evaluation)},
                       {"PWM frequency", pwm_text(design)},
                       {"Response", response_text(report.evaluation)},
                       {"Checks", checks_text(report.evaluation)}}};
  if (report.evaluation.weakening)
    table.add({"Torque", fmt::to_string(fmt::join(torque_lines(report.evaluation), "; "))});
  if (report.gear_ratio) table.add({"Output", output_text(report)});
  if (std::isfinite(design.dc_link)) document.table(table);
  document.list("Warnings", report.warnings);
}

void add_checks(Document& document, const Evaluation& evaluation) {
  document.heading("Checks");
  Table& checks = document.table({.head = {"Check", "Result", "Value", "Limit"}});
  for (const Check& check : evaluation.checks) {
    checks.add({check.meaning, check.passed() ? "pass" : "FAIL", check_figure(check, check.value),
                (check.kind == at_most ? "≤ " : "≥ ") + check_figure(check, check.limit)});
  }
}

Document review_of(const Report& report) {
  Document document{.title = "Current loop design: " + report.name};
  add_verdict(document, report);
  for (const char* name : {"step", "bode", "disturbance"}) document.figure(name);
  add_checks(document, report.evaluation);
  add_design_chapters(document, report);
  add_evidence_chapters(document, report.evaluation);
  document.paragraph("Made by pmsm-synth {} from input {}.", version(), report.input_hash);
  return document;
}

}  // namespace

std::string markdown_report(const Report& report, const std::vector<Plot>& plots,
                            std::string_view stem) {
  return to_markdown(review_of(report), plots, stem);
}

Reviews review_reports(const Report& report, const std::vector<Plot>& plots,
                       std::string_view stem) {
  const Document review = review_of(report);
  return {to_markdown(review, plots, stem), plots.empty() ? "" : to_html(review, plots)};
}

std::string html_report(const Report& report, const std::vector<Plot>& plots) {
  return to_html(review_of(report), plots);
}

}  // namespace pmsm_synth
