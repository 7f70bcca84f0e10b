#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/job.hpp"

// How a command that works on one file hands over its results.
namespace pmsm_synth::cli {

/// The folder for the reports; none if they are only to be printed.
std::optional<fs::path> report_folder(const Options& options);

/// Writes all of `files` or none, and never an input. Returns how many were not current.
std::size_t write_guarded(const std::vector<OutputFile>& files, const Options& options);

/// Writes `files`, whose names start with `base`, if there is a folder for them. Then prints the
/// one that --format names, or else the `summary`.
void deliver(const std::vector<OutputFile>& files, const fs::path& base, const std::string& summary,
             const Findings& findings, const Options& options);

}  // namespace pmsm_synth::cli
