#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/files.hpp"
#include "input/drives/drive_input.hpp"

// A drive whose configuration is spread over the files of a firmware's project.
namespace pmsm_synth::cli {

/// The files to read for the project that `path` is the folder of, or one of the files of. Empty if
/// it is neither.
std::vector<fs::path> project_files(const fs::path& path);

/// The name of a folder; for one that only holds a project's headers, that of the project.
std::string folder_name(const fs::path& folder);

/// The project with those `files`.
AnyFile read_project(const fs::path& path, const std::vector<fs::path>& files,
                     std::optional<int> axis);

}  // namespace pmsm_synth::cli
