#pragma once

#include <string>

#include "pmsm_synth/synthesis/coefficients.hpp"

namespace pmsm_synth {

/// The shortest literal that reads back as the same float.
std::string c_literal(float value);

/// The macros that tell firmware of a design, under the prefix of src/firmware.
std::string design_macros(const Design& design, const Coefficients& coefficients);

}  // namespace pmsm_synth
