#pragma once

#include "pmsm_synth/control/coefficients.hpp"
#include "pmsm_synth/synthesis/design.hpp"

namespace pmsm_synth {

/// Fits the controller's dependence on speed over the envelope and a fifth beyond it. Each series
/// gets the fewest terms that keep its measured error within 1e-4 of i_max, and is exact at
/// standstill.
Coefficients fit_coefficients(const Design& design);

}  // namespace pmsm_synth
