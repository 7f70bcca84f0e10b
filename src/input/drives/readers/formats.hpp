#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "input/drives/readers/configuration.hpp"

// One source file reads each firmware's formats. The texts are UTF-8.
namespace pmsm_synth {

DriveFile read_vesc(const std::string& text, const std::string& origin);

/// Empty if `json` is no ODrive's.
std::vector<int> odrive_axes(const Configuration& json);
std::vector<int> calibrated_odrive_axes(const Configuration& json);
DriveFile read_odrive(const Configuration& json, std::optional<int> axis);

bool is_moteus_dump(std::string_view text);
DriveFile read_moteus_dump(std::string_view text, const std::string& origin);
bool is_moteus_log(const Configuration& json);
DriveFile read_moteus_log(const Configuration& json);

}  // namespace pmsm_synth
