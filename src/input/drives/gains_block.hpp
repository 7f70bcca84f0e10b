#pragma once

#include <string>
#include <vector>

#include "input/keys/statements.hpp"
#include "model/existing_drive.hpp"

// The `gains` block of a motor file.
namespace pmsm_synth {

/// Adds the faults that only an audit or an export stops at.
void add_gains_faults(Statements& statements, const std::string& origin, bool required);

/// The firmware that the block names. A moteus that has kp and ki is the older kind.
const Firmware& stated_firmware(const Statements& statements);

/// Fills in the firmware, the gains and the doubts of `drive`, whose `spec` is complete, from a
/// block without faults.
void read_gains_block(const Statements& statements, ExistingDrive& drive,
                      std::vector<std::string>& assumptions);

}  // namespace pmsm_synth
