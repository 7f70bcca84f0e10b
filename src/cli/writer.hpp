#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "cli/output_kind.hpp"

namespace pmsm_synth::cli {

struct OutputFile {
  fs::path path;
  std::string content;
  OutputKind kind;
};

/// Whether the output `path` is "-", /dev/stdout or another name for that.
bool is_standard_output(const fs::path& path);

/// Whether the file on disk has just this content.
bool is_current(const OutputFile& file);

/// Writes those of `files` that are not current, and returns how many that were. All are staged
/// under temporary names before the first is renamed into place, so an error such as a full disk
/// leaves every one as it was. Refuses to touch any of `inputs`. A file in the way that the program
/// did not write is kept under another name, and a line that says so is added to `notices`.
std::size_t write_files(const std::vector<OutputFile>& files, const FileSet& inputs,
                        std::string& notices);

/// The same, with the notices on standard error.
std::size_t write_files(const std::vector<OutputFile>& files, const FileSet& inputs);

}  // namespace pmsm_synth::cli
