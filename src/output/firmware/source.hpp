#pragma once

#include <string>
#include <string_view>

#include "control/interrupt.hpp"
#include "pmsm_synth/control/coefficients.hpp"

namespace pmsm_synth {

/// The code of a header, under the prefix of src/firmware: those of its parts that `coefficients`
/// use, around `model`, the text that defines pmsm_model and pmsm_design. Its self-test
/// replays `samples`.
std::string firmware_code(const Coefficients& coefficients, std::string_view model,
                          const std::vector<Replayed>& samples);

}  // namespace pmsm_synth
