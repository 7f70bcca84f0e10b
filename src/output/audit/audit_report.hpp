#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "analysis/audit/audit.hpp"
#include "output/firmware/settings.hpp"
#include "output/render/document.hpp"
#include "pmsm_synth/output/report.hpp"

namespace pmsm_synth {

/// An audit with its findings put into words. Every output of `audit` is rendered from one of
/// these.
struct AuditReport {
  MotorFile file;  ///< its warnings are those about the input alone
  Audit audit;
  std::vector<std::string> failures;  ///< empty if it passes
  std::vector<std::string> concerns;  ///< what is wrong with the loop, but does not fail it

  [[nodiscard]] bool passed() const { return audit.passed(); }
  /// The concerns, then the file's warnings.
  [[nodiscard]] std::vector<std::string> warnings() const;
  /// "pass", "fail", or "unconfirmed" if only a doubt keeps it from failing.
  [[nodiscard]] std::string_view verdict() const;
  /// The findings in a few words, or that there are none.
  [[nodiscard]] std::string headline() const;
};

AuditReport make_audit_report(MotorFile file, Audit audit);

/// What to set, or why nothing can be. Empty for a sound drive.
std::vector<std::string> advice_lines(const AuditReport& report);
/// How this tool's controller compares; empty unless it would help.
std::string own_controller_text(const Audit& audit);

/// A controller that stands in the comparison.
struct Contender {
  std::string label;
  const Assessment* figures;
};

/// The present gains, the proposed ones and the synthesised controller, as far as there are any.
std::vector<Contender> contenders_of(const Audit& audit);

/// The one-screen result. `verbose` adds the corners, this tool's own controller and every
/// assumption.
std::string audit_summary(const AuditReport& report, bool verbose = false);
std::string audit_json(const AuditReport& report);
std::string audit_schema();
std::vector<Plot> audit_plots(const AuditReport& report);
/// The Markdown links the `plots` as files beside it that start with `stem`.
Reviews audit_reviews(const AuditReport& report, const std::vector<Plot>& plots,
                      std::string_view stem);

/// What `export` hands over.
struct ExportReport {
  MotorFile file;  ///< its warnings cover the settings too
  ExistingDrive drive;
  std::optional<Proposal> proposal;
  std::string failure;   ///< why there are no settings; empty if there are
  std::string settings;  ///< the file that the firmware's tool loads
};

/// `drive` has to have a known firmware.
ExportReport make_export_report(MotorFile file, const ExistingDrive& drive,
                                std::optional<Proposal> proposal);

/// The promised figures, how to apply the file at `path`, and how to go back.
std::string export_summary(const ExportReport& report, std::string_view path);

// Wording that the outputs of `audit` and `export` share. Speeds are electrical, in rad/s.
/// "5248 rpm (36730 erpm)", without the first if the poles are unknown; and its first figure alone.
std::string turning_text(const ExistingDrive& drive, double omega);
std::string short_turning_text(const ExistingDrive& drive, double omega);
/// Both figures for a speed of instability, which may be standstill or out of sight.
std::string stable_range_text(const ExistingDrive& drive, std::optional<double> unstable_from);
/// Bandwidth, overshoot, phase margin and gain margin, between two other cells.
Table::Row figure_row(std::string first, const PointFigures& figures, std::string last);
std::string corners_text(const ExistingDrive& drive);    ///< what "worst case" covers
std::string settings_text(const SettingList& settings);  ///< "a = 1, b = 2"
/// A clause: "the loop is unstable above 8216 rpm".
std::string headline_of(const ExistingDrive& drive, const Finding& finding);
/// What the figures leave out of the angle's sensor; empty unless it has halls.
std::string sensor_text(const ExistingDrive& drive);
/// The noise of raised gains, what a slew limit leaves of them, and any slow tail of a step.
std::string cost_text(const ExistingDrive& drive, const Proposal& proposal);
/// Labelled lines on the motor, the timing and the law.
std::vector<Table::Row> drive_rows(const ExistingDrive& drive);
/// For each: the nominal motor at standstill, the worst of the corners there, and the top speed.
Table comparison_table(const ExistingDrive& drive, const std::vector<Contender>& contenders);

inline constexpr std::string_view linear_model_caveat =
    "All figures are computed for small steps, without noise or a voltage limit. The laws of the "
    "firmware were read from its source code, and not run on hardware.";

}  // namespace pmsm_synth
