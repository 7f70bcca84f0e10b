#pragma once

#include "control/interrupt.hpp"
#include "pmsm_synth/synthesis/coefficients.hpp"

namespace pmsm_synth {

/// The samples of a header's self-test, with the answers of the firmware that was simulated.
std::vector<Replayed> self_test_samples(const Design& design, const Coefficients& coefficients);

}  // namespace pmsm_synth
