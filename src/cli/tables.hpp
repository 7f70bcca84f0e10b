#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "cli/files.hpp"
#include "input/tables/csv_table.hpp"

// Which files on the command line are CSV tables, and what their rows' outputs are called.
namespace pmsm_synth::cli {

/// False for the ending .json, whatever the file holds.
bool may_be_table(const fs::path& path);

bool is_table(const fs::path& path, const Source& content, const std::vector<ColumnRule>& rules);

/// A motor's name as one part of a path that any file system and any shell takes as it is.
std::string stem_from_name(std::string_view name);

}  // namespace pmsm_synth::cli
