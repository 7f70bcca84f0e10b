#pragma once

#include <optional>
#include <vector>

#include "input/drives/drive_file.hpp"
#include "pmsm_synth/input/motor_file.hpp"

// The configuration files of VESC, ODrive and moteus. This folder is linked into the program alone,
// so that users of the library need no XML parser.
namespace pmsm_synth {

/// The motor on `axis`, or else on the first axis that is calibrated. Empty if by its content
/// `file` is no drive's configuration. Throws InputError for a broken or uncalibrated one, and for
/// a drive without a current loop.
std::optional<DriveFile> read_drive_file(const Source& file, std::optional<int> axis = {});

/// The calibrated axes of a file that has several; otherwise, or if it is broken, empty.
std::vector<int> drive_axes(const Source& file);

/// Whether `file` is a drive's configuration, be it usable or not.
bool is_drive_file(const Source& file);

}  // namespace pmsm_synth
