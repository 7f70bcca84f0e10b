#pragma once

#include <string>
#include <string_view>

#include "control/interrupt.hpp"
#include "pmsm_synth/analysis/evaluation.hpp"

// The parts that a C header is put together from, under the prefix of src/firmware.
namespace pmsm_synth {

/// Makes a `number` such as "2" or "0.5" a float literal of C.
std::string with_float_suffix(const std::string& number);

/// The shortest literal that reads back as the same float.
std::string c_literal(float value);

/// The macros that tell firmware of a design.
std::string design_macros(const Design& design, const Coefficients& coefficients);

/// The code of a header: those of its parts that `coefficients` use, around `model`, the text that
/// defines pmsm_model and pmsm_design. Its self-test replays `samples`.
std::string firmware_code(const Coefficients& coefficients, std::string_view model,
                          const std::vector<Replayed>& samples);

/// The code of the probe's header.
std::string probe_code();

/// `text` under the user's `prefix`. Throws std::invalid_argument if that is no identifier.
std::string with_prefix(const std::string& text, std::string_view prefix);

}  // namespace pmsm_synth
