#pragma once

#include "model/existing_drive.hpp"

namespace pmsm_synth {

/// `drive` with the gains that its firmware runs once they are written: as a bandwidth, as one pair
/// for both axes, with three digits, or as integers that fit. A gain within 1 % of that of
/// `present` becomes that one, so that it is no change.
ExistingDrive as_written(ExistingDrive drive, const ExistingDrive& present);

inline constexpr int setting_digits = 3;

}  // namespace pmsm_synth
