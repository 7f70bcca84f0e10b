#include "output/content/review.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "output/content/findings.hpp"
#include "output/content/phrases.hpp"
#include "pmsm_synth/model/notation.hpp"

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
  if (report.passed()) {
    document.paragraph(verdict_text(report) +
                       ". The design meets its target. Nothing here was measured on hardware.");
  } else {
    document.paragraph(
        verdict_text(report) +
        ". The target is not met, and no header is written. The figures below are not a design "
        "to build.");
    document.bullets(report.failures);
  }
  if (const std::string gives = what_the_drive_gives(report.evaluation); !gives.empty())
    document.paragraph("This drive does give " + gives + ".");
  std::vector<std::string> ways;
  for (const auto& [options, side_effects] : ways_out_texts(report.evaluation))
    ways.push_back(side_effects.empty() ? options : fmt::format("{} ({})", options, side_effects));
  if (!ways.empty()) {
    document.paragraph("The design passes with any one of these lines added to the command:");
    document.bullets(ways);
  }
  if (const std::string remark = search_remark(report.evaluation); !remark.empty())
    document.paragraph(remark);
  if (const std::string highest = highest_text(report.evaluation); !highest.empty())
    document.paragraph("The highest that passes: " + highest + ".");
  Table table{.head = {"Result", "Value"},
              .rows = {{"Gains", gains_text(design)},
                       {"Sampling frequency", sampling_text(design)},
                       {"DC link", dc_link_text(report.evaluation)},
                       {"PWM frequency", precise(design.timing.pwm_frequency, "Hz")},
                       {"Response", response_text(report.evaluation)},
                       {"Checks", checks_text(report.evaluation)}}};
  if (report.gear_ratio) table.rows.push_back({"Output", output_text(report)});
  document.table(table);
  if (!report.warnings.empty()) {
    document.heading("Warnings");
    document.bullets(report.warnings);
  }
}

void add_checks(Document& document, const Evaluation& evaluation) {
  document.heading("Checks");
  Table checks{.head = {"Check", "Result", "Value", "Limit"}};
  for (const Check& check : evaluation.checks) {
    checks.rows.push_back(
        {check.meaning, check.passed() ? "pass" : "FAIL", check_figure(check, check.value),
         (check.kind == at_most ? "≤ " : "≥ ") + check_figure(check, check.limit)});
  }
  document.table(checks);
}

Document review_of(const Report& report) {
  Document document{.title = "Current loop design: " + report.name};
  add_verdict(document, report);
  for (const char* name : {"step", "bode", "disturbance"}) document.figure(name);
  add_checks(document, report.evaluation);
  add_design_chapters(document, report);
  add_evidence_chapters(document, report.evaluation);
  document.paragraph(
      fmt::format("Made by pmsm-synth {} from input {}.", version(), report.input_hash));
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
