// The commands that design one motor, and the one that starts its file.

#include <fmt/format.h>

#include "cli/single_input.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth::cli {
namespace {

Report report_for(const Options& options, ProgressLine& progress) {
  const SingleInput input = read_single_input(options, progress);
  const MotorFile file = read_for_design(input.reader, input.file);
  return make_report(file,
                     evaluate(file.spec, [&](std::string_view stage) { progress.show(stage); }));
}

}  // namespace

Exit run_synthesize(const Options& options) {
  const std::string origin = shown(options.inputs.front());
  const std::string stem = stem_of(options.inputs.front());
  const std::string prefix = identifier_from(stem);
  const std::optional<fs::path> folder = report_folder(options);
  const fs::path base = folder.value_or("") / stem;
  const fs::path header = kinds::header.path_for(base);

  std::optional<ProgressLine> progress(patience);
  const Report report = report_for(options, *progress);
  const Findings findings = findings_of(report);
  const bool holds = findings.accepted(options);
  if (folder) progress->show("drawing the plots");
  std::vector<OutputFile> files =
      reports_of(report, base, folder ? plots_of(report) : std::vector<Plot>{});
  if (folder && holds) files.push_back(header_of(report, header, prefix));
  progress.reset();

  deliver(files, base, (options.verbose ? verbose_summary_text : summary_text)(report), findings,
          options);
  if (holds) return Exit::holds;
  complain(findings.strict_notice(options, origin));
  if (folder) complain(stale_header_notice(report, header, prefix));
  return Exit::fails;
}

Exit run_header(const Options& options) {
  const std::string prefix =
      options.prefix.value_or(identifier_from(stem_of(options.inputs.front())));
  if (!is_identifier(prefix)) {
    throw InputError(
        {fmt::format("--prefix: {} is not a C identifier that starts with a letter; try \"{}\"",
                     quoted_excerpt(as_utf8(prefix)), identifier_from(prefix))});
  }
  const fs::path path = options.output.value_or("-");
  const bool to_file = !is_standard_output(path);
  if (options.check && !to_file) {
    throw InputError({"--check: needs a header to compare with; add -o HEADER"});
  }

  std::optional<ProgressLine> progress(patience);
  const Report report = report_for(options, *progress);
  progress.reset();

  const std::string origin = shown(options.inputs.front());
  const Findings findings = findings_of(report);
  complain(findings.text(origin) + findings.strict_notice(options, origin));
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

Exit run_init(const Options& options) {
  const fs::path path = options.inputs.front();
  if (path.empty() || is_standard_output(path)) {
    print(starter_file());
    return Exit::holds;
  }
  std::error_code error;
  if (fs::exists(path, error)) {
    throw FileError(path, "exists already, and will not be overwritten; choose another name");
  }
  write_guarded({{path, starter_file()}}, options);
  print(fmt::format("Wrote {0}. Put in your motor's values, then run: pmsm-synth synthesize {0}\n",
                    shown(path)));
  return Exit::holds;
}

}  // namespace pmsm_synth::cli
