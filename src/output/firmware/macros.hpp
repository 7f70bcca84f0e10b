#pragma once

#include <string>

#include "pmsm_synth/synthesis/coefficients.hpp"

namespace pmsm_synth {

/// Makes a `number` such as "2" or "0.5" a float literal of C.
std::string with_float_suffix(const std::string& number);

/// The shortest literal that reads back as the same float.
std::string c_literal(float value);

/// The macros that tell firmware of a design, under the prefix of src/firmware.
std::string design_macros(const Design& design, const Coefficients& coefficients);

}  // namespace pmsm_synth
