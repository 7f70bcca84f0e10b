// The commands that work on one file.

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <optional>

#include "cli/delivery.hpp"
#include "cli/discovery.hpp"
#include "cli/job.hpp"
#include "cli/progress.hpp"
#include "cli/streams.hpp"
#include "input/drives/drive_input.hpp"
#include "output/audit/audit_report.hpp"
#include "output/audit/imported_file.hpp"
#include "output/firmware/probe_header.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth::cli {
namespace {

/// Most runs are done long before this, and show no progress.
constexpr std::chrono::seconds patience{1};

/// A command's input, read, and the line that shows its progress until that is reset.
struct SingleRun {
  explicit SingleRun(const Options& options) {
    const std::string& path = options.inputs.front();
    const bool reads_standard_input =
        path == "-" || std::ranges::count(options.spec_files, "-") > 0;
    // The line would overwrite what is being typed.
    if (!reads_standard_input || ::isatty(STDIN_FILENO) == 0) progress->show("reading the motor");
    reader = reader_for(options);
    file = read_any_file(path, options);
  }

  [[nodiscard]] const std::string& origin() const { return file.source.origin; }

  Report design() {
    const MotorFile motor = read_for_design(reader, file);
    const auto show = [&](std::string_view stage) { progress->show(stage); };
    return make_report(motor, evaluate(motor.spec, show));
  }

  std::optional<ProgressLine> progress{patience};
  MotorReader reader;
  AnyFile file;
};

std::string prefix_or(const Options& options, const std::string& fallback) {
  std::string prefix = options.prefix.value_or(fallback);
  if (!is_identifier(prefix)) {
    throw InputError(
        {fmt::format("--prefix: {} is not a C identifier that starts with a letter; try \"{}\"",
                     quoted_excerpt(as_utf8(prefix)), identifier_from(prefix))});
  }
  return prefix;
}

}  // namespace

Exit run_synthesize(const Options& options) {
  const std::string stem = stem_of(options.inputs.front());
  const std::string prefix = identifier_from(stem);
  const std::optional<fs::path> folder = report_folder(options);
  const fs::path base = folder.value_or("") / stem;
  const fs::path header = kinds::header.path_for(base);

  SingleRun run(options);
  const Report report = run.design();
  const Findings findings = findings_of(report);
  const bool holds = findings.accepted(options);
  if (folder) run.progress->show("drawing the plots");
  std::vector<OutputFile> files = reports_of(report, base, folder.has_value());
  if (folder && holds) files.push_back(header_of(report, header, prefix));
  run.progress.reset();

  deliver(files, base, (options.verbose ? verbose_summary_text : summary_text)(report), findings,
          options);
  if (holds) return Exit::holds;
  complain(findings.strict_notice(options, run.origin()));
  if (folder) complain(stale_header_notice(report, header, prefix));
  return Exit::fails;
}

Exit run_header(const Options& options) {
  const std::string prefix = prefix_or(options, identifier_from(stem_of(options.inputs.front())));
  const fs::path path = options.output.value_or("-");
  const bool to_file = !is_standard_output(path);
  if (options.check && !to_file)
    throw InputError({"--check: needs a header to compare with; add -o HEADER"});

  SingleRun run(options);
  const Report report = run.design();
  run.progress.reset();

  const Findings findings = findings_of(report);
  complain(findings.text(run.origin()) + findings.strict_notice(options, run.origin()));
  if (!findings.accepted(options)) {
    if (to_file) complain(stale_header_notice(report, path, prefix));
    return Exit::fails;
  }
  const OutputFile header = header_of(report, path, prefix);
  if (!options.check) {
    write_guarded({header}, options);
  } else if (!is_current(header)) {
    complain(shown(path) + " is missing or out of date; run the command without --check.\n");
    return Exit::fails;
  }
  return Exit::holds;
}

Exit run_probe(const Options& options) {
  const std::string header = probe_header(prefix_or(options, "probe"));
  write_guarded({{options.output.value_or("-"), header, kinds::header}}, options);
  return Exit::holds;
}

Exit run_init(const Options& options) {
  const fs::path path = options.inputs.front();
  if (path.empty() || is_standard_output(path)) {
    print(starter_file());
    return Exit::holds;
  }
  std::error_code error;
  if (fs::exists(path, error))
    throw FileError(path, "exists already, and will not be overwritten; choose another name");
  write_guarded({{path, starter_file()}}, options);
  print(fmt::format("Wrote {0}. Put in your motor's values, then run: pmsm-synth synthesize {0}\n",
                    shown(path)));
  return Exit::holds;
}

Exit run_audit(const Options& options) {
  const std::optional<fs::path> folder = report_folder(options);
  const fs::path base = folder.value_or("") / stem_of(options.inputs.front()).append(audit_suffix);

  SingleRun run(options);
  const DriveInput read = read_for_audit(run.reader, run.file);
  run.progress->show("judging the gains");
  const AuditReport report = make_audit_report(read.file, audit(read.drive));
  if (folder) run.progress->show("drawing the plots");
  const std::vector<OutputFile> files = reports_of(report, base, folder.has_value());
  run.progress.reset();

  const Findings findings = findings_of(report);
  deliver(files, base, audit_summary(report, options.verbose), findings, options);
  complain(findings.strict_notice(options, run.origin()));
  return findings.accepted(options) ? Exit::holds : Exit::fails;
}

Exit run_import(const Options& options) {
  SingleRun run(options);
  run.progress.reset();
  const Imported imported = read_for_import(run.reader, run.file);

  const Findings findings{.warnings = imported.warnings};
  complain(findings.text(run.origin()) + findings.strict_notice(options, run.origin()));
  if (!findings.accepted(options)) return Exit::fails;
  // It has no mark, as its owner goes on to edit it.
  write_guarded({{options.output.value_or("-"), imported_file(imported)}}, options);
  return Exit::holds;
}

Exit run_export(const Options& options) {
  const fs::path path = options.output.value_or("-");
  const bool to_file = !is_standard_output(path);

  SingleRun run(options);
  const DriveInput read = read_for_export(run.reader, run.file, options.firmware);
  run.progress->show("searching for settings");
  ExportReport report = make_export_report(read.file, read.drive, propose(read.drive));
  run.progress.reset();

  if (options.strict && report.proposal && !report.file.warnings.empty()) {
    report.proposal.reset();
    report.failure = "--strict allows no warning.";
  }
  if (!report.proposal) {
    complain(export_summary(report, {}));
    std::error_code error;
    if (to_file && fs::is_regular_file(path, error))
      complain(shown(path) + " is not from this run; do not apply it.\n");
    return Exit::fails;
  }
  write_guarded({{path, report.settings}}, options);
  // Standard output is to be the settings alone, if they go there.
  (to_file ? print : complain)(export_summary(report, to_file ? path.native() : ""));
  return Exit::holds;
}

}  // namespace pmsm_synth::cli
