#include "cli/single_input.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>

#include "cli/signals.hpp"
#include "cli/tables.hpp"
#include "input/drives/readers/drive_files.hpp"

namespace pmsm_synth::cli {

SingleInput read_single_input(const Options& options, ProgressLine& progress) {
  const std::string& path = options.inputs.front();
  const bool reads_standard_input = path == "-" || std::ranges::count(options.spec_files, "-") > 0;
  // The line would overwrite what is being typed.
  if (!reads_standard_input || ::isatty(STDIN_FILENO) == 0) progress.show("reading the motor");
  const MotorReader reader = reader_for(options);
  const Source source = read_source(path);
  if (is_table(path, source, {})) {
    throw FileError(
        path,
        "is a table of motors; design them with \"pmsm-synth batch\", or add --audit to that");
  }
  return {reader, {source, read_drive_file(source, options.axis), stem_of(path)}};
}

std::optional<fs::path> report_folder(const Options& options) {
  return options.output || !options.format ? output_folder(options) : std::nullopt;
}

std::size_t write_guarded(const std::vector<OutputFile>& files, const Options& options) {
  FileSet inputs = spec_inputs(options);
  inputs.insert(options.inputs.front());
  const InterruptGuard guard;
  return FileWriter(inputs).write(files);
}

void deliver(const std::vector<OutputFile>& files, const fs::path& base, const std::string& summary,
             const Findings& findings, const Options& options) {
  const auto of_kind = [&](const OutputKind& kind) {
    return std::ranges::find(files, kind.ending,
                             [](const OutputFile& file) { return file.kind.ending; });
  };
  const bool writes = report_folder(options).has_value();
  const std::size_t written = writes ? write_guarded(files, options) : 0;
  if (options.format) {
    complain(findings.text(shown(options.inputs.front())));
    print(of_kind(options.format == "json" ? kinds::json_report : kinds::markdown_report)->content);
    return;
  }
  print(summary);
  if (!writes) return;
  const auto header = of_kind(kinds::header);
  print(fmt::format("{} {}{}.report.html (also as .md and .json)\n",
                    written > 0 ? "Wrote" : "Unchanged:",
                    header == files.end() ? "" : shown(header->path) + " and ", shown(base)));
}

}  // namespace pmsm_synth::cli
