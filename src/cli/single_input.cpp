#include "cli/single_input.hpp"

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

const std::string& chosen_report(const std::vector<OutputFile>& files, const std::string& format) {
  const OutputKind& kind = format == "json" ? kinds::json_report : kinds::markdown_report;
  const auto ending = [](const OutputFile& file) { return file.kind.ending; };
  return std::ranges::find(files, kind.ending, ending)->content;
}

std::size_t write_guarded(const std::vector<OutputFile>& files, const Options& options) {
  FileSet inputs = spec_inputs(options);
  inputs.insert(options.inputs.front());
  const InterruptGuard guard;
  return FileWriter(inputs).write(files);
}

}  // namespace pmsm_synth::cli
