#include "support/motors.hpp"

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <iterator>

namespace pmsm_synth::test {

std::string read_file(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("cannot read " + path);
  return {std::istreambuf_iterator(file), {}};
}

std::string source_file(const std::string& relative) {
  return read_file(SOURCE_FOLDER "/" + relative);
}

std::vector<std::string> catalog_stems() {
  std::vector<std::string> stems;
  for (const auto& entry : std::filesystem::directory_iterator(SOURCE_FOLDER "/motors")) {
    stems.push_back(entry.path().stem());
  }
  std::ranges::sort(stems);
  return stems;
}

MotorFile catalog_motor(const std::string& stem, const Settings& settings) {
  return MotorReader({}, settings).read({stem, source_file("motors/" + stem + ".json")});
}

Specification spec_of(const std::string& stem, const Settings& settings) {
  return catalog_motor(stem, settings).spec;
}

Design design_of(const std::string& stem, const Settings& settings) {
  return synthesize(spec_of(stem, settings));
}

Report report_of(const std::string& stem, const Settings& settings) {
  const MotorFile file = catalog_motor(stem, settings);
  return make_report(file, evaluate(file.spec));
}

std::string failing(const std::vector<Check>& checks) {
  std::string names;
  for (const Check& check : checks) {
    if (!check.passed()) names += (names.empty() ? "" : " ") + check.name;
  }
  return names;
}

}  // namespace pmsm_synth::test
