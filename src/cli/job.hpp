#pragma once

#include <string>
#include <vector>

#include "cli/commands.hpp"
#include "cli/files.hpp"
#include "pmsm_synth/output/report.hpp"

// The way from one motor file to its outputs, which all commands share.
namespace pmsm_synth::cli {

inline constexpr const char* default_folder = "out";

/// The reader for --spec and --set. Adds the files that it reads to `inputs`.
MotorReader reader_for(const Options& options, FileSet& inputs);

/// The file's name less its ending; "motor" for standard input.
std::string stem_of(const fs::path& input);

Report report_on(const MotorReader& reader, const Source& source, const std::string& stem);

/// The warnings and failures of a report, a line each, for standard error.
std::string findings_text(const Report& report, const fs::path& input);

/// The files of one motor. Their names are `base` and an ending, and a design that fails has no
/// header among them. The HTML report comes with the `plots`, if there are any.
std::vector<OutputFile> outputs_of(const Report& report, const fs::path& base,
                                   const std::string& prefix, const std::vector<Plot>& plots);

fs::path header_path(const fs::path& base);

/// A line that says so if an earlier run left a header at `path`; otherwise empty.
std::string stale_header_notice(const fs::path& path);

}  // namespace pmsm_synth::cli
