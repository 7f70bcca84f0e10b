#pragma once

#include <optional>

#include "analysis/audit/safety.hpp"

// The search for settings that meet a standard. Each result is the drive with those settings, as
// they are written.
namespace pmsm_synth {

std::optional<ExistingDrive> fastest_settings(const ExistingDrive& drive, const Standard& standard);

/// Those nearest to the drive's own. With a target, or with a `bandwidth` in Hz, they are the
/// nearest among those that just reach it.
std::optional<ExistingDrive> nearest_settings(const ExistingDrive& drive, const Standard& standard,
                                              double bandwidth = 0);

/// The bandwidth that the settings are responsible for: without a feedforward that is fixed, Hz.
double settable_bandwidth(const ExistingDrive& drive);

}  // namespace pmsm_synth
