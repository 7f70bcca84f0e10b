#include "cli/delivery.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cli/streams.hpp"

namespace pmsm_synth::cli {

std::optional<fs::path> report_folder(const Options& options) {
  return options.output || !options.format ? output_folder(options) : std::nullopt;
}

std::size_t write_guarded(const std::vector<OutputFile>& files, const Options& options) {
  FileSet inputs = spec_inputs(options);
  for (const std::string& path : options.inputs) inputs.insert(path);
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
  auto main_file = of_kind(kinds::header);
  if (main_file == files.end()) main_file = of_kind(kinds::measured);
  print(fmt::format("{} {}{}.report.html (also as .md and .json)\n",
                    written > 0 ? "Wrote" : "Unchanged:",
                    main_file == files.end() ? "" : shown(main_file->path) + " and ", shown(base)));
}

}  // namespace pmsm_synth::cli
