// The commands that work on one file.

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>

#include "cli/job.hpp"
#include "cli/progress.hpp"
#include "cli/signals.hpp"
#include "cli/tables.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth::cli {
namespace {

/// Most designs are done long before this, and show no progress.
constexpr std::chrono::seconds patience{1};

Report report_for(const Options& options, ProgressLine& progress) {
  const std::string& path = options.inputs.front();
  const bool reads_standard_input = path == "-" || std::ranges::count(options.spec_files, "-") > 0;
  // The line would overwrite what is being typed.
  if (!reads_standard_input || ::isatty(STDIN_FILENO) == 0) progress.show("reading the motor");
  const MotorReader reader = reader_for(options);
  const Source source = read_source(path);
  if (is_table(path, source, {})) {
    throw FileError(path, "is a table of motors; design them with \"pmsm-synth batch\"");
  }
  const MotorFile file = reader.read(source, stem_of(path));
  return make_report(file,
                     evaluate(file.spec, [&](std::string_view stage) { progress.show(stage); }));
}

std::size_t write_guarded(const std::vector<OutputFile>& files, const Options& options) {
  FileSet inputs = spec_inputs(options);
  inputs.insert(options.inputs.front());
  const InterruptGuard guard;
  return FileWriter(inputs).write(files);
}

/// The report that --format names. One that is among the `written` files is not rendered again, and
/// only that one links the plots.
std::string formatted(const Report& report, const std::string& format,
                      const std::vector<OutputFile>& written) {
  const bool json = format == "json";
  const OutputKind& kind = json ? kinds::json_report : kinds::markdown_report;
  for (const OutputFile& file : written) {
    if (file.kind.ending == kind.ending) return file.content;
  }
  return json ? json_report(report) : markdown_report(report);
}

}  // namespace

Exit run_synthesize(const Options& options) {
  const std::string origin = shown(options.inputs.front());
  const std::string stem = stem_of(options.inputs.front());
  const std::string prefix = identifier_from(stem);
  const std::optional<fs::path> folder =
      options.output || !options.format ? output_folder(options) : std::nullopt;
  const fs::path base = folder.value_or("") / stem;
  const fs::path header = kinds::header.path_for(base);

  std::optional<ProgressLine> progress(patience);
  const Report report = report_for(options, *progress);
  const bool holds = accepted(report, options);
  std::vector<OutputFile> files;
  if (folder) {
    progress->show("drawing the plots");
    files = reports_of(report, base, plots_of(report));
    if (holds) files.push_back(header_of(report, header, prefix));
  }
  progress.reset();

  const std::size_t written = write_guarded(files, options);
  if (options.format) {
    complain(findings_text(report, origin));
    print(formatted(report, *options.format, files));
  } else {
    print(summary_text(report));
    if (folder) {
      print(fmt::format("{} {}.report.{{json,md,html}}{} and the plots\n",
                        written > 0 ? "Wrote" : "Unchanged:", shown(base),
                        holds ? ", " + shown(header) : ""));
    }
  }
  if (holds) return Exit::holds;
  complain(strict_notice(report, options, origin));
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
  complain(findings_text(report, origin) + strict_notice(report, options, origin));
  if (!accepted(report, options)) {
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
