#pragma once

#include <fstream>
#include <iterator>

#include "pmsm_synth/output/report.hpp"

namespace pmsm_synth {

using Settings = std::vector<std::string>;

inline MotorFile catalog_motor(const std::string& stem, const Settings& settings = {}) {
  std::ifstream file(SOURCE_FOLDER "/motors/" + stem + ".json");
  return MotorReader({}, settings).read({stem, {std::istreambuf_iterator(file), {}}});
}

}  // namespace pmsm_synth
