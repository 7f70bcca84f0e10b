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
};

using SettingList = std::vector<Setting>;

/// How a file of settings gets into the drive. Either may be empty.
struct Steps {
  std::string command;  ///< for a shell
  std::string remark;
};

/// How one family of firmware takes its settings.
struct SettingsWriter {
  /// Those that make up the current loop of `drive`, with or without its resistance feedforward.
  SettingList (*settings)(const ExistingDrive& drive, bool feedforward);
  /// The file that the firmware's tool loads.
  std::string (*file)(const SettingList& settings);
  /// A usual name for that file.
  std::string_view file_name;
  /// The steps that apply the file. `path` is a word for the shell.
  Steps (*steps)(const ExistingDrive& drive, const std::string& path);
};

extern const SettingsWriter vesc_writer;
extern const SettingsWriter odrive_writer;
extern const SettingsWriter moteus_writer;
extern const SettingsWriter simplefoc_writer;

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

/// A number with the digits that a float holds.
std::string setting_number(double value);

/// The bandwidth setting that gives the drive's kp, in the firmware's unit.
std::string bandwidth_setting(const ExistingDrive& drive);

}  // namespace pmsm_synth
