#pragma once

#include <vector>

#include "analysis/audit/safety.hpp"

namespace pmsm_synth {

/// What to hold new settings for `drive` to, each only if the one before it cannot be had. They are
/// to clear the `findings`, or to be the fastest.
std::vector<Standard> standards_for(const ExistingDrive& drive,
                                    const std::vector<Finding>& findings, bool fastest);

}  // namespace pmsm_synth
