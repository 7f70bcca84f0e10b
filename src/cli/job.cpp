#include "cli/job.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cli/discovery.hpp"
#include "cli/project.hpp"
#include "input/drives/readers/drive_files.hpp"
#include "input/logs/log_file.hpp"

namespace pmsm_synth::cli {

std::vector<OutputFile> report_files(const fs::path& base, const OutputKind& json_kind,
                                     std::string json, Reviews reviews,
                                     const std::vector<Plot>& plots) {
  std::vector<OutputFile> files;
  const auto add = [&](const OutputKind& kind, const fs::path& start, std::string content) {
    files.push_back({kind.path_for(start), std::move(content), kind});
  };
  add(json_kind, base, std::move(json));
  add(kinds::markdown_report, base, std::move(reviews.markdown));
  if (!plots.empty()) add(kinds::html_report, base, std::move(reviews.html));
  for (const Plot& plot : plots) add(kinds::plot, base.native() + "." + plot.name, plot.svg);
  return files;
}

std::optional<fs::path> output_folder(const Options& options) {
  const fs::path folder = options.output.value_or("out");
  return is_standard_output(folder) ? std::nullopt : std::optional{folder};
}

MotorReader reader_for(const Options& options) {
  if (std::ranges::count(options.inputs, "-") + std::ranges::count(options.spec_files, "-") > 1)
    throw FileError("-", "is named twice, but can be read only once");
  // A later --spec wins over an earlier one.
  std::vector<Source> shared;
  for (const std::string& path : options.spec_files)
    shared.insert(shared.begin(), read_source(path));
  try {
    return {shared, options.settings};
  } catch (const InputError&) {
    std::ranges::for_each(shared, refuse_log);
    const auto drive = std::ranges::find_if(shared, is_drive_file_or_header);
    if (drive == shared.end()) throw;
    throw InputError({drive->origin + ": --spec takes no drive's configuration; make a motor file "
                                      "of it with \"pmsm-synth import\""});
  }
}

void refuse_log(const Source& file) {
  if (!is_log(file)) return;
  throw InputError(
      {file.origin + ": is a log of currents; measure it with \"pmsm-synth identify\""});
}

AnyFile read_any_file(const std::string& path, const Options& options) {
  if (const std::vector<fs::path> files = project_files(path); !files.empty())
    return read_project(path, files, options.axis);
  const Source source = read_source(path);
  refuse_log(source);
  if (is_table(path, source, {})) {
    throw FileError(
        path,
        "is a table of motors; design them with \"pmsm-synth batch\", or add --audit to that");
  }
  return {source, read_drive_file(source, options.axis), stem_of(path)};
}

FileSet spec_inputs(const Options& options) {
  FileSet inputs;
  for (const std::string& path : options.spec_files) inputs.insert(path);
  for (const std::string& path : options.inputs) {
    for (const fs::path& file : project_files(path)) inputs.insert(file);
  }
  return inputs;
}

std::string stem_of(const fs::path& input) {
  if (input == "-") return "motor";
  std::error_code error;
  return fs::is_directory(input, error) ? folder_name(input) : input.stem().string();
}

bool Findings::accepted(const Options& options) const {
  return passed && (!options.strict || warnings.empty());
}

std::string Findings::text(const std::string& origin, const std::vector<std::string>& said) const {
  std::string lines;
  for (const std::string& line : warnings) {
    if (std::ranges::count(said, line) == 0) lines += warning_line(origin, line);
  }
  for (const std::string& line : failures) lines += fmt::format("{}: fails: {}\n", origin, line);
  return lines;
}

std::string Findings::strict_notice(const Options& options, const std::string& origin) const {
  if (!passed || accepted(options)) return "";
  return fmt::format("{}: fails: --strict allows no warning, and there {}.\n", origin,
                     warnings.size() == 1 ? "is one" : fmt::format("are {}", warnings.size()));
}

Findings findings_of(const Report& report) {
  return {report.failures, report.warnings, report.passed()};
}

Findings findings_of(const AuditReport& report) {
  return {report.failures, report.warnings(), report.passed()};
}

std::string warning_line(const std::string& origin, const std::string& warning) {
  return fmt::format("{}: warning: {}\n", origin, warning);
}

std::vector<OutputFile> reports_of(const Report& report, const fs::path& base, bool with_plots) {
  const std::vector<Plot> plots = with_plots ? plots_of(report) : std::vector<Plot>{};
  return report_files(base, kinds::json_report, json_report(report),
                      review_reports(report, plots, base.filename().native()), plots);
}

std::vector<OutputFile> reports_of(const AuditReport& report, const fs::path& base,
                                   bool with_plots) {
  const std::vector<Plot> plots = with_plots ? audit_plots(report) : std::vector<Plot>{};
  return report_files(base, kinds::json_report, audit_json(report),
                      audit_reviews(report, plots, base.filename().native()), plots);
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
