#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/commands.hpp"
#include "cli/writer.hpp"
#include "pmsm_synth/output/report.hpp"

// The way from one motor file to its outputs, which all commands share.
namespace pmsm_synth::cli {

/// The folder that -o names; none for "-", which asks for the printed result alone.
std::optional<fs::path> output_folder(const Options& options);

/// The reader for --spec and --set.
MotorReader reader_for(const Options& options);

/// The --spec files, as the first of a command's inputs.
FileSet spec_inputs(const Options& options);

/// The file's name less its ending; "motor" for standard input.
std::string stem_of(const fs::path& input);

/// Whether the design holds and, with --strict, has no warning. Only then does it get a header.
bool accepted(const Report& report, const Options& options);

/// A line for standard error.
std::string warning_line(const std::string& origin, const std::string& warning);

/// The warnings and failures of a report, a line each, less the warnings that were `said` already.
std::string findings_text(const Report& report, const std::string& origin,
                          const std::vector<std::string>& said = {});

/// A line that says so if it is only for --strict that a design is not accepted; otherwise empty.
std::string strict_notice(const Report& report, const Options& options, const std::string& origin);

/// The files of one motor but for its header. Their names are `base` and an ending. The HTML report
/// comes with the `plots`, if there are any.
std::vector<OutputFile> reports_of(const Report& report, const fs::path& base,
                                   const std::vector<Plot>& plots);

/// For a design that holds.
OutputFile header_of(const Report& report, const fs::path& path, const std::string& prefix);

/// A line that says so if an earlier run left a header at `path`; otherwise empty.
std::string stale_header_notice(const fs::path& path);

/// The same for a design that is not accepted, whose header may be current all the same.
std::string stale_header_notice(const Report& report, const fs::path& path,
                                const std::string& prefix);

}  // namespace pmsm_synth::cli
