#include "cli/job.hpp"

#include <algorithm>

namespace pmsm_synth::cli {

MotorReader reader_for(const Options& options, FileSet& inputs) {
  if (std::ranges::count(options.inputs, "-") + std::ranges::count(options.spec_files, "-") > 1) {
    throw FileError("-", "is named twice, but can be read only once");
  }
  // A later --spec wins over an earlier one.
  std::vector<Source> shared;
  for (const std::string& path : options.spec_files) {
    shared.insert(shared.begin(), read_source(path));
    inputs.insert(path);
  }
  return {shared, options.settings};
}

std::string stem_of(const fs::path& input) {
  return input == "-" ? "motor" : input.stem().string();
}

Report report_on(const MotorReader& reader, const Source& source, const std::string& stem) {
  const MotorFile file = reader.read(source, stem);
  return make_report(file, evaluate(file.spec));
}

std::string findings_text(const Report& report, const fs::path& input) {
  std::string text;
  for (const std::string& line : report.warnings) {
    text += shown(input) + ": warning: " + line + "\n";
  }
  for (const std::string& line : report.failures) text += shown(input) + ": fails: " + line + "\n";
  return text;
}

fs::path header_path(const fs::path& base) { return base.native() + ".h"; }

std::vector<OutputFile> outputs_of(const Report& report, const fs::path& base,
                                   const std::string& prefix, const std::vector<Plot>& plots) {
  const Reviews reviews = review_reports(report, plots, base.filename().native());
  std::vector<OutputFile> files{{base.native() + ".report.json", json_report(report)},
                                {base.native() + ".report.md", reviews.markdown}};
  if (report.passed()) files.push_back({header_path(base), c_header(report, prefix)});
  if (!plots.empty()) files.push_back({base.native() + ".report.html", reviews.html});
  for (const Plot& plot : plots) {
    files.push_back({base.native() + "." + plot.name + ".svg", plot.svg});
  }
  return files;
}

std::string stale_header_notice(const fs::path& path) {
  std::error_code error;
  if (!fs::is_regular_file(path, error)) return "";
  return shown(path) + " is from an earlier run and out of date; do not flash it.\n";
}

}  // namespace pmsm_synth::cli
