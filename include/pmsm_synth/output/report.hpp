#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "pmsm_synth/analysis/evaluation.hpp"
#include "pmsm_synth/input/motor_file.hpp"

namespace pmsm_synth {

/// An evaluation with its findings put into words. Every output is rendered from one of these, and
/// from nothing else: no clock, no path.
struct Report {
  std::string name;
  std::string description;
  std::string source;
  std::string input_hash;  ///< of the specification as understood, not of the file's bytes
  Evaluation evaluation;
  std::vector<std::string> assumptions;
  std::vector<std::string> warnings;
  std::vector<std::string> failures;      ///< why the design fails; empty if it passes
  std::vector<std::string> ignored_keys;  ///< these three are as in `MotorFile`
  std::vector<std::string> default_keys;
  std::optional<double> gear_ratio;

  [[nodiscard]] bool is_default(std::string_view key) const;
  [[nodiscard]] const Design& design() const { return evaluation.design; }
  [[nodiscard]] bool passed() const { return evaluation.passed(); }
};

Report make_report(const MotorFile& file, Evaluation evaluation);

/// The program's version.
std::string_view version();

/// The one-screen result.
std::string summary_text(const Report& report);

/// The same with the comparisons and every assumption.
std::string verbose_summary_text(const Report& report);

std::string json_report(const Report& report);
std::string report_schema();

/// One plot. Its file is called STEM.`name`.svg.
struct Plot {
  std::string name;
  std::string caption;
  std::string svg;
};

std::vector<Plot> plots_of(const Report& report);

/// The design review. It links the `plots`, if any, as files beside it that start with `stem`.
std::string markdown_report(const Report& report, const std::vector<Plot>& plots = {},
                            std::string_view stem = {});

/// The same review as one self-contained page.
std::string html_report(const Report& report, const std::vector<Plot>& plots);

struct Reviews {
  std::string markdown;
  std::string html;  ///< empty without plots
};

/// Both of the above, from one pass over the report.
Reviews review_reports(const Report& report, const std::vector<Plot>& plots, std::string_view stem);

/// The firmware's header for a design that passed. `prefix` starts all names, and must be an
/// identifier. Throws std::invalid_argument otherwise.
std::string c_header(const Report& report, std::string_view prefix);

/// Whether `text` is a letter followed by letters, digits and underscores.
bool is_identifier(std::string_view text);

/// Makes a file's stem into an identifier: "3-phase hip" becomes "motor_3_phase_hip".
std::string identifier_from(std::string_view stem);

}  // namespace pmsm_synth
