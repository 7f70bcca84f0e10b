// The command that measures a drive from its log.

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <memory>

#include "cli/delivery.hpp"
#include "cli/progress.hpp"
#include "cli/streams.hpp"
#include "input/keys/steps.hpp"
#include "input/logs/log_file.hpp"
#include "output/identify/identify_report.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth::cli {
namespace {

LogStream open_log(const std::string& path) {
  const auto file = path == "-" ? nullptr : std::make_shared<Descriptor>(path, O_RDONLY);
  if (file && file->get() < 0) throw FileError(path, "cannot read", errno);
  return {shown(path), [path, file](std::size_t count) {
            std::optional<std::string> bytes = read_all(file ? file->get() : STDIN_FILENO, count);
            if (!bytes) throw FileError(path, "cannot read", errno);
            return std::move(*bytes);
          }};
}

/// The ends of lines in `bytes`, apart from those of empty ones.
std::size_t count_filled_lines(std::string_view bytes) {
  std::size_t lines = 0;
  for (std::size_t at = bytes.find('\n', 2); at < bytes.size(); at = bytes.find('\n', at + 1)) {
    if (bytes[at - (bytes[at - 1] == '\r' ? 2 : 1)] != '\n') ++lines;
  }
  return lines;
}

/// Counting lines is far quicker than reading them. A pipe can be read only once, and is refused
/// when it gets that far.
void refuse_if_too_long(const std::string& path) {
  constexpr std::size_t room_for_headings = 1000;
  std::error_code error;
  if (!fs::is_regular_file(path, error) || fs::file_size(path, error) < 2 * max_log_rows) return;
  const LogStream stream = open_log(path);
  std::size_t lines = 0;
  for (std::string bytes; !(bytes = stream.read(log_head_bytes)).empty();) {
    lines += count_filled_lines(bytes);
    if (lines > max_log_rows + room_for_headings) throw FileError(path, too_many_rows());
  }
}

/// The file of --against, read as far as that can be done before the log.
class AgainstFile {
 public:
  AgainstFile(const MotorReader& reader, const Options& options) {
    const AnyFile any = read_any_file(options.against.value(), options);
    if (any.drive || reader.layers().around(any.source).has_section("gains")) {
      const DriveInput read = read_for_audit(reader, any);
      file = read.file;
      drive_ = stated_drive(read.drive);
      if (!read.drive.has_gains) drive_->controller = nullptr;
    } else {
      file = read_for_design(reader, any);
    }
  }

  /// Designs the motor, if it takes that to know the controller or its rate.
  const StatedDrive& drive(bool with_controller) {
    if (drive_) return *drive_;
    if (!with_controller) return winding_ = {file.spec, file.spec.drive.sampling_frequency};
    const Evaluation evaluation = evaluate(file.spec);
    if (!evaluation.passed()) {
      file.warnings.emplace_back(
          "The file's design fails its own checks; \"pmsm-synth synthesize\" says why.");
    }
    return drive_.emplace(stated_drive(evaluation.design));
  }

  MotorFile file;

 private:
  std::optional<StatedDrive> drive_;
  StatedDrive winding_;
};

/// A key of --set or --spec.
std::optional<double> given(const MotorReader& reader, std::string_view key) {
  Statements statements = reader.layers().settings;
  statements.fill_from(reader.layers().shared);
  convert_relative_values(statements);
  const Statement* statement = statements.find(key);
  return statement == nullptr ? std::nullopt : std::optional(statement->number);
}

IdentifyReport measure(const Options& options, const Options& with_all_inputs,
                       ProgressLine& progress) {
  const std::string& path = options.inputs.front();
  const MotorReader reader = reader_for(with_all_inputs);
  const std::vector<LogRule> rules = read_log_rules(options.columns);
  refuse_if_too_long(path);
  if (options.reference) refuse_if_too_long(*options.reference);
  std::optional<AgainstFile> against;
  if (options.against) against.emplace(reader, options);

  std::optional<double> loop_rate = against ? against->drive(false).sampling_frequency
                                            : given(reader, "drive.sampling_frequency");
  LogRequest request{.log = open_log(path), .rules = rules, .rate = [&] {
                       return against && !loop_rate ? against->drive(true).sampling_frequency
                                                    : loop_rate;
                     }};
  if (options.reference) request.reference = open_log(*options.reference);
  LogFile read = read_log(request);

  IdentifyReport report{.name = path == "-" ? "log" : as_utf8(stem_of(path)),
                        .dropped = read.dropped,
                        .pwm_frequency = against ? against->file.spec.drive.pwm_frequency
                                                 : given(reader, "drive.pwm_frequency"),
                        .assumptions = read.assumptions,
                        .warnings = read.warnings};
  std::optional<StatedDrive> stated;
  if (against) {
    stated = against->drive(has_reference(read.log));
    if (has_reference(read.log) && !stated->controller)
      throw FileError(*options.against,
                      "states no gains, so it predicts no response; add them with --set");
    loop_rate = stated->sampling_frequency;
    report.against = against->file.name;
    for (const std::string& line : against->file.warnings)
      add_to(report.warnings, "{}: {}", report.against, line);
    for (const std::string& line : against->file.assumptions)
      add_to(report.assumptions, "{}: {}", report.against, line);
  }
  progress.show("fitting the log");
  report.found = identify(std::move(read.log), loop_rate, std::move(stated));
  return with_findings(std::move(report));
}

}  // namespace

Exit run_identify(const Options& options) {
  Options with_all_inputs = options;
  for (const std::optional<std::string>& path : {options.reference, options.against}) {
    if (path) with_all_inputs.inputs.push_back(*path);
  }
  const std::string& path = options.inputs.front();
  const std::optional<fs::path> folder = report_folder(options);
  const fs::path stem = folder.value_or("") / (path == "-" ? "log" : stem_of(path));
  const fs::path base = stem.native() + std::string(identify_suffix);
  const fs::path measured = kinds::measured.path_for(stem);

  std::optional<ProgressLine> progress{std::chrono::seconds{1}};
  if (path != "-") progress->show("reading the log");
  const IdentifyReport report = measure(options, with_all_inputs, *progress);
  const std::vector<Plot> plots = folder ? identify_plots(report) : std::vector<Plot>{};
  std::vector<OutputFile> files =
      report_files(base, kinds::identify_json, identify_json(report),
                   identify_reviews(report, plots, base.filename().native()), plots);
  const Findings findings{report.failures, report.warnings, report.passed()};
  // Firmware is made of these values, so --strict holds them back as it does a header.
  const bool has_values = report.verdict() != "undecided" && report.found.decided() &&
                          (!options.strict || report.warnings.empty());
  // A run that checks those very values leaves them as they are.
  const bool is_input = spec_inputs(options).contains(measured);
  const bool writes_values = folder && has_values && !is_input;
  if (writes_values) files.push_back({measured, measured_file(report), kinds::measured});
  progress.reset();

  deliver(files, base,
          identify_summary(report, writes_values ? shown(measured) : "", options.verbose), findings,
          with_all_inputs);
  complain(findings.strict_notice(options, shown(path)));
  if (folder && !has_values && kinds::measured.wrote(measured))
    complain(shown(measured) + " is from an earlier run, not from this one.\n");
  return findings.accepted(options) ? Exit::holds : Exit::fails;
}

}  // namespace pmsm_synth::cli
