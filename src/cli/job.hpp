#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/commands.hpp"
#include "cli/writer.hpp"
#include "input/drives/drive_input.hpp"
#include "output/audit/audit_report.hpp"
#include "pmsm_synth/output/report.hpp"

// The way from one motor file to its outputs, which all commands share.
namespace pmsm_synth::cli {

/// The folder that -o names; none for "-", which asks for the printed result alone.
std::optional<fs::path> output_folder(const Options& options);

/// The reader for --spec and --set.
MotorReader reader_for(const Options& options);

/// Throws if `file` is a log, which only `identify` takes.
void refuse_log(const Source& file);

/// The one motor file, drive's configuration or project at `path`.
AnyFile read_any_file(const std::string& path, const Options& options);

/// The --spec files and the files of any project, as the first of a command's inputs.
FileSet spec_inputs(const Options& options);

/// The file's name less its ending, or the folder's name; "motor" for standard input.
std::string stem_of(const fs::path& input);

/// What a design, an audit or an export has to say against its input.
struct Findings {
  std::vector<std::string> failures;
  std::vector<std::string> warnings;
  bool passed = true;

  /// Whether it passes and, with --strict, has no warning. Only then does firmware get anything.
  [[nodiscard]] bool accepted(const Options& options) const;
  /// The warnings and failures, a line each, less the warnings that were `said` already.
  [[nodiscard]] std::string text(const std::string& origin,
                                 const std::vector<std::string>& said = {}) const;
  /// A line that says so if it is only for --strict that it is not accepted; otherwise empty.
  [[nodiscard]] std::string strict_notice(const Options& options, const std::string& origin) const;
};

Findings findings_of(const Report& report);
Findings findings_of(const AuditReport& report);

/// A line for standard error.
std::string warning_line(const std::string& origin, const std::string& warning);

/// The files of a report in each of its forms. Their names are `base` and an ending.
std::vector<OutputFile> report_files(const fs::path& base, const OutputKind& json_kind,
                                     std::string json, Reviews reviews,
                                     const std::vector<Plot>& plots);

/// The files of one motor but for its header. Their names are `base` and an ending. The HTML report
/// comes with the plots.
std::vector<OutputFile> reports_of(const Report& report, const fs::path& base, bool with_plots);
std::vector<OutputFile> reports_of(const AuditReport& report, const fs::path& base,
                                   bool with_plots);

/// For a design that holds.
OutputFile header_of(const Report& report, const fs::path& path, const std::string& prefix);

/// A line that says so if an earlier run left a header at `path`; otherwise empty.
std::string stale_header_notice(const fs::path& path);

/// The same for a design that is not accepted, whose header may be current all the same.
std::string stale_header_notice(const Report& report, const fs::path& path,
                                const std::string& prefix);

}  // namespace pmsm_synth::cli
