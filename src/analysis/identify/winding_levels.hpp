#pragma once

#include <optional>

#include "analysis/identify/winding_fit.hpp"

// What the two steady currents of a probe's log tell.
namespace pmsm_synth {

struct SteadyLevels {
  Estimate R;
  Estimate dead_time_voltage;  ///< of one leg
  Estimate noise;              ///< of one phase's single reading
};

/// The mean voltage of a record on d is R i + L di/dt plus what the dead time takes, which is the
/// same at both currents. `L` is the inductance along d. Empty if `log` is not a whole probe's log.
std::optional<SteadyLevels> steady_levels(const CurrentLog& log, Estimate L);

}  // namespace pmsm_synth
