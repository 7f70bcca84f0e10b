#pragma once

#include <optional>

#include "analysis/audit/assessment.hpp"

namespace pmsm_synth {

/// The synthesised controller on the same hardware, beside the fastest PI that the firmware can
/// run. Both are held to the same overshoot and margins.
struct OwnController {
  Assessment figures;
  std::optional<double> pi_bandwidth;  ///< Hz; empty if no PI is safe
  bool is_faster = false;              ///< if not, it is the better at speed
};

/// Empty unless it is safe, and clearly better than that PI.
std::optional<OwnController> own_controller(const ExistingDrive& drive);

}  // namespace pmsm_synth
