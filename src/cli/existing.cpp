// The commands for a drive that exists and runs someone else's firmware.

#include <fmt/core.h>

#include "cli/single_input.hpp"
#include "output/audit/export_report.hpp"
#include "output/audit/imported_file.hpp"

namespace pmsm_synth::cli {

Exit run_audit(const Options& options) {
  const std::string origin = shown(options.inputs.front());
  const std::optional<fs::path> folder = report_folder(options);
  const fs::path base = folder.value_or("") / stem_of(options.inputs.front()).append(audit_suffix);

  std::optional<ProgressLine> progress(patience);
  const SingleInput input = read_single_input(options, *progress);
  const DriveInput read = read_for_audit(input.reader, input.file);
  progress->show("judging the gains");
  const AuditReport report = make_audit_report(read.file, audit(read.drive));
  if (folder) progress->show("drawing the plots");
  const std::vector<OutputFile> files =
      reports_of(report, base, folder ? audit_plots(report) : std::vector<Plot>{});
  progress.reset();

  const Findings findings = findings_of(report);
  deliver(files, base, audit_summary(report, options.verbose), findings, options);
  complain(findings.strict_notice(options, origin));
  return findings.accepted(options) ? Exit::holds : Exit::fails;
}

Exit run_import(const Options& options) {
  const std::string origin = shown(options.inputs.front());
  std::optional<ProgressLine> progress(patience);
  const SingleInput input = read_single_input(options, *progress);
  progress.reset();
  const Imported imported = read_for_import(input.reader, input.file);

  const Findings findings{.warnings = imported.warnings};
  complain(findings.text(origin) + findings.strict_notice(options, origin));
  if (!findings.accepted(options)) return Exit::fails;
  // It has no mark, as its owner goes on to edit it.
  write_guarded({{options.output.value_or("-"), imported_file(imported)}}, options);
  return Exit::holds;
}

Exit run_export(const Options& options) {
  const fs::path path = options.output.value_or("-");
  const bool to_file = !is_standard_output(path);

  std::optional<ProgressLine> progress(patience);
  const SingleInput input = read_single_input(options, *progress);
  const DriveInput read = read_for_export(input.reader, input.file, options.firmware);
  progress->show("searching for settings");
  ExportReport report = make_export_report(read.file, read.drive, propose(read.drive));
  progress.reset();

  if (options.strict && report.proposal && !report.file.warnings.empty()) {
    report.proposal.reset();
    report.failure = "--strict allows no warning.";
  }
  if (!report.proposal) {
    complain(export_summary(report, {}));
    std::error_code error;
    if (to_file && fs::is_regular_file(path, error)) {
      complain(shown(path) + " is not from this run; do not apply it.\n");
    }
    return Exit::fails;
  }
  write_guarded({{path, report.settings}}, options);
  // Standard output is to be the settings alone, if they go there.
  (to_file ? print : complain)(export_summary(report, to_file ? path.native() : ""));
  return Exit::holds;
}

}  // namespace pmsm_synth::cli
