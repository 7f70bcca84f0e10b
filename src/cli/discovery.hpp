#pragma once

#include <string>
#include <vector>

#include "cli/files.hpp"

namespace pmsm_synth::cli {

/// A motor file of a batch.
struct Found {
  std::string path;
  std::string stem;     ///< where its outputs go below the output folder; unique in the batch
  std::string problem;  ///< set if `path` could not be searched, or is no regular file
};

/// The files among `paths`, and the .json files in the folders among them at any depth, each once
/// and sorted by `stem`. In folders it passes over hidden entries, the program's own outputs, and
/// what is in `seen` already. What it finds is added to `seen`.
std::vector<Found> find_motor_files(const std::vector<std::string>& paths, FileSet& seen);

}  // namespace pmsm_synth::cli
