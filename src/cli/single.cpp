// The commands that work on one file.

#include <fmt/format.h>

#include "cli/job.hpp"
#include "cli/signals.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth::cli {
namespace {

Report report_for(const Options& options, FileSet& inputs) {
  const std::string& path = options.inputs.front();
  const MotorReader reader = reader_for(options, inputs);
  inputs.insert(path);
  return report_on(reader, read_source(path), stem_of(path));
}

std::size_t write_guarded(const std::vector<OutputFile>& files, const FileSet& inputs) {
  const InterruptGuard guard;
  return write_files(files, inputs);
}

Exit exit_for(const Report& report) { return report.passed() ? Exit::holds : Exit::fails; }

}  // namespace

Exit run_synthesize(const Options& options) {
  FileSet inputs;
  const Report report = report_for(options, inputs);
  const std::string stem = stem_of(options.inputs.front());
  const fs::path base = fs::path(options.output.value_or(default_folder)) / stem;

  const bool writes = options.output || !options.format;
  const std::vector<Plot> plots = writes ? plots_of(report) : std::vector<Plot>{};
  const std::size_t written =
      writes ? write_guarded(outputs_of(report, base, identifier_from(stem), plots), inputs) : 0;
  if (!options.format) {
    print(summary_text(report) +
          fmt::format("{} {}.report.{{json,md,html}}{} and the plots\n",
                      written > 0 ? "Wrote" : "Unchanged:", shown(base),
                      report.passed() ? ", " + shown(header_path(base)) : ""));
  } else {
    complain(findings_text(report, options.inputs.front()));
    const bool json = *options.format == "json";
    // The Markdown report links its plots only where they are written too.
    print(json ? json_report(report) : markdown_report(report, plots, stem));
  }
  if (!report.passed() && writes) complain(stale_header_notice(header_path(base)));
  return exit_for(report);
}

Exit run_header(const Options& options) {
  const std::string prefix =
      options.prefix.value_or(identifier_from(stem_of(options.inputs.front())));
  if (!is_identifier(prefix)) {
    throw InputError(
        {fmt::format("--prefix: {} is not a C identifier that starts with a letter; try \"{}\"",
                     quoted_excerpt(as_utf8(prefix)), identifier_from(prefix))});
  }
  const bool to_file = options.output && *options.output != "-";
  if (options.check && !to_file) {
    throw InputError({"--check: needs a header to compare with; add -o HEADER"});
  }

  FileSet inputs;
  const Report report = report_for(options, inputs);
  complain(findings_text(report, options.inputs.front()));
  if (!report.passed()) {
    if (to_file) complain(stale_header_notice(*options.output));
    return Exit::fails;
  }
  const OutputFile header{options.output.value_or(""), c_header(report, prefix)};
  if (!to_file) {
    print(header.content);
  } else if (!options.check) {
    write_guarded({header}, inputs);
  } else if (!is_current(header)) {
    complain(shown(header.path) + " is missing or out of date; run the command without --check.\n");
    return Exit::fails;
  }
  return Exit::holds;
}

Exit run_init(const Options& options) {
  if (options.inputs.front().empty() || options.inputs.front() == "-") {
    print(starter_file());
    return Exit::holds;
  }
  const fs::path path = options.inputs.front();
  std::error_code error;
  if (fs::exists(path, error)) {
    throw FileError(path, "exists already, and will not be overwritten; choose another name");
  }
  write_guarded({{path, starter_file()}}, {});
  print(fmt::format("Wrote {0}. Put in your motor's values, then run: pmsm-synth synthesize {0}\n",
                    shown(path)));
  return Exit::holds;
}

}  // namespace pmsm_synth::cli
