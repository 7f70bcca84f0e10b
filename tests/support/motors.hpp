#pragma once

#include <string>
#include <vector>

#include "pmsm_synth/output/report.hpp"

namespace pmsm_synth::test {

using Settings = std::vector<std::string>;

inline Settings joined(Settings settings, const Settings& more) {
  settings.insert(settings.end(), more.begin(), more.end());
  return settings;
}

std::string read_file(const std::string& path);

/// A file of the repository.
std::string source_file(const std::string& relative);

/// The stems of the files in motors/.
std::vector<std::string> catalog_stems();

/// Stands for a catalog stem, and names a file of tests/data/cases.
inline std::string case_file(const std::string& stem) { return "../tests/data/cases/" + stem; }

/// A motor of the catalog, with KEY=VALUE overrides.
MotorFile catalog_motor(const std::string& stem, const Settings& settings = {});
Specification spec_of(const std::string& stem, const Settings& settings = {});
Design design_of(const std::string& stem, const Settings& settings = {});
Report report_of(const std::string& stem, const Settings& settings = {});

/// The names of the checks that fail, separated by spaces.
std::string failing(const std::vector<Check>& checks);

}  // namespace pmsm_synth::test
