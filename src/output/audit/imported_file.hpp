#pragma once

#include <string>

#include "input/drives/drive_input.hpp"

namespace pmsm_synth {

/// A motor file in plain JSON. Its "provenance" says where each value came from, and what is
/// missing.
std::string imported_file(const Imported& imported);

}  // namespace pmsm_synth
