#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "cli/job.hpp"
#include "cli/progress.hpp"
#include "input/drives/drive_input.hpp"

// What the commands that work on one file share.
namespace pmsm_synth::cli {

/// Most runs are done long before this, and show no progress.
inline constexpr std::chrono::seconds patience{1};

struct SingleInput {
  MotorReader reader;
  AnyFile file;
};

SingleInput read_single_input(const Options& options, ProgressLine& progress);

/// The folder for the reports; none if they are only to be printed.
std::optional<fs::path> report_folder(const Options& options);

/// Writes all of `files` or none, and never an input. Returns how many were not current.
std::size_t write_guarded(const std::vector<OutputFile>& files, const Options& options);

/// Writes `files`, whose names start with `base`, if there is a folder for them. Then prints the
/// one that --format names, or else the `summary`.
void deliver(const std::vector<OutputFile>& files, const fs::path& base, const std::string& summary,
             const Findings& findings, const Options& options);

}  // namespace pmsm_synth::cli
