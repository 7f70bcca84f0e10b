#include "output/content/review.hpp"

#include <fmt/core.h>

#include "output/content/phrases.hpp"
#include "output/content/ways_output.hpp"
#include "pmsm_synth/model/notation.hpp"

namespace pmsm_synth {
namespace {

std::string bandwidth_text(const Design& design) {
  std::string nominal = engineering(design.gains.bandwidth, "Hz") + " on the nominal motor";
  if (!design.robustness) return nominal;
  return engineering(design.robustness->response.bandwidth.value, "Hz") + " in the worst corner, " +
         nominal;
}

void add_verdict(Document& document, const Report& report) {
  const Design& design = report.design();
  if (report.passed()) {
    document.paragraph(
        verdict_text(report) +
        ". The design meets its target in simulation. Nothing here was measured on hardware.");
  } else {
    document.paragraph(
        verdict_text(report) +
        ". The target is not met, and no header is written. The figures below are not a design "
        "to build.");
    document.bullets(report.failures);
  }
  if (const std::vector<std::string> ways = ways_out_lines(report.evaluation); !ways.empty()) {
    document.paragraph(
        "Ways out. Each line passes with all else unchanged, and changes as little as it can.");
    document.bullets(ways);
  }
  if (const std::string highest = highest_text(report.evaluation); !highest.empty()) {
    document.paragraph("The highest that passes: " + highest + ".");
  }
  document.table(
      {.head = {"Result", "Value"},
       .rows = {{"Sampling frequency", sampling_text(design)},
                {"Controller", fmt::format("{} law, {}", name_of(design.spec.target.controller),
                                           gain_text(design))},
                {"Bandwidth", bandwidth_text(design)},
                {"Equivalent delay", engineering(design.gains.equivalent_delay, "s")},
                {"DC link", fmt::format("{} (steady state needs {}; the paper's bound is {})",
                                        engineering(design.dc_link, "V"),
                                        engineering(report.evaluation.steady_dc_link, "V"),
                                        engineering(design.bound_dc_link(), "V"))},
                {"PWM frequency", precise(design.timing.pwm_frequency, "Hz")},
                {"Checks", checks_text(report.evaluation)}}});
  if (!report.warnings.empty()) {
    document.heading("Warnings");
    document.bullets(report.warnings);
  }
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
