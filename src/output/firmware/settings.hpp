#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "model/existing_drive.hpp"

// Gains as the settings of other people's firmware.
namespace pmsm_synth {

/// In the firmware's own spelling.
struct Setting {
  std::string name;
  std::string value;
  bool on_d = false;  ///< whether it is the d axis's twin of another
};

using SettingList = std::vector<Setting>;

/// How a file of settings gets into the drive. Either may be empty.
struct Steps {
  std::string command;  ///< for a shell
  std::string remark;
};

/// The settings that take a drive from its present gains to proposed ones, and back.
struct SettingsChange {
  SettingList proposed;
  SettingList present;  ///< the same names; empty if the drive has no gains
};

/// For a drive of no known firmware, the settings are the keys of its motor file.
SettingsChange settings_change(const ExistingDrive& present, const ExistingDrive& proposed);

/// These need a known firmware. An empty `path` stands for the usual name.
std::string settings_file(const Firmware& firmware, const SettingList& settings);
Steps steps_to_apply(const ExistingDrive& drive, std::string_view path);

}  // namespace pmsm_synth
