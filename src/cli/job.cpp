#include "cli/job.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace pmsm_synth::cli {

std::optional<fs::path> output_folder(const Options& options) {
  const fs::path folder = options.output.value_or("out");
  return is_standard_output(folder) ? std::nullopt : std::optional{folder};
}

MotorReader reader_for(const Options& options) {
  if (std::ranges::count(options.inputs, "-") + std::ranges::count(options.spec_files, "-") > 1) {
    throw FileError("-", "is named twice, but can be read only once");
  }
  // A later --spec wins over an earlier one.
  std::vector<Source> shared;
  for (const std::string& path : options.spec_files) {
    shared.insert(shared.begin(), read_source(path));
  }
  return {shared, options.settings};
}

FileSet spec_inputs(const Options& options) {
  FileSet inputs;
  for (const std::string& path : options.spec_files) inputs.insert(path);
  return inputs;
}

std::string stem_of(const fs::path& input) {
  return input == "-" ? "motor" : input.stem().string();
}

bool accepted(const Report& report, const Options& options) {
  return report.passed() && (!options.strict || report.warnings.empty());
}

std::string warning_line(const std::string& origin, const std::string& warning) {
  return fmt::format("{}: warning: {}\n", origin, warning);
}

std::string findings_text(const Report& report, const std::string& origin,
                          const std::vector<std::string>& said) {
  std::string text;
  for (const std::string& line : report.warnings) {
    if (std::ranges::count(said, line) == 0) text += warning_line(origin, line);
  }
  for (const std::string& line : report.failures) {
    text += fmt::format("{}: fails: {}\n", origin, line);
  }
  return text;
}

std::string strict_notice(const Report& report, const Options& options, const std::string& origin) {
  if (!report.passed() || accepted(report, options)) return "";
  const std::size_t count = report.warnings.size();
  return fmt::format("{}: fails: --strict allows no warning, and there {}.\n", origin,
                     count == 1 ? "is one" : fmt::format("are {}", count));
}

std::vector<OutputFile> reports_of(const Report& report, const fs::path& base,
                                   const std::vector<Plot>& plots) {
  Reviews reviews = review_reports(report, plots, base.filename().native());
  std::vector<OutputFile> files;
  const auto add = [&](const OutputKind& kind, const fs::path& start, std::string content) {
    files.push_back({kind.path_for(start), std::move(content), kind});
  };
  add(kinds::json_report, base, json_report(report));
  add(kinds::markdown_report, base, std::move(reviews.markdown));
  if (!plots.empty()) add(kinds::html_report, base, std::move(reviews.html));
  for (const Plot& plot : plots) add(kinds::plot, base.native() + "." + plot.name, plot.svg);
  return files;
}

OutputFile header_of(const Report& report, const fs::path& path, const std::string& prefix) {
  return {path, c_header(report, prefix), kinds::header};
}

std::string stale_header_notice(const fs::path& path) {
  if (!kinds::header.wrote(path)) return "";
  return shown(path) + " is from an earlier run and out of date; do not flash it.\n";
}

std::string stale_header_notice(const Report& report, const fs::path& path,
                                const std::string& prefix) {
  if (report.passed() && is_current(header_of(report, path, prefix))) return "";
  return stale_header_notice(path);
}

}  // namespace pmsm_synth::cli
