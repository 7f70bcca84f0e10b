#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "cli/files.hpp"

namespace pmsm_synth::cli {

/// The names of the reports, plots and headers below `folder` whose stem is not `in_use`, sorted
/// and by stem. Passes over hidden entries, and folders that hold the summary of another batch.
std::map<std::string, std::vector<std::string>> find_orphans(
    const fs::path& folder, const std::function<bool(const std::string& stem)>& in_use);

}  // namespace pmsm_synth::cli
