#pragma once

#include <string>

#include "pmsm_synth/model/specification.hpp"

namespace pmsm_synth {

/// The specification as the JSON report echoes it, on one line.
std::string specification_json(const Specification& spec);

}  // namespace pmsm_synth
