// Console commands. The tool sends each line as it is, so the file can hold no comment.

#include <fmt/core.h>

#include "output/firmware/settings.hpp"

namespace pmsm_synth {
namespace {

SettingList moteus_settings(const ExistingDrive& drive, bool feedforward) {
  const PiGains& gains = drive.gains;
  SettingList settings{{"servo.pid_dq.kp", setting_number(gains.kp.q)},
                       {"servo.pid_dq.ki", setting_number(gains.ki.q)}};
  if (drive.firmware->tuning == Firmware::Tuning::bandwidth)
    settings = {{"servo.pid_dq_hz", bandwidth_setting(drive)}};
  if (feedforward)
    settings.push_back({"servo.current_feedforward", setting_number(gains.resistance_feedforward)});
  return settings;
}

std::string moteus_file(const SettingList& settings) {
  std::string text;
  for (const auto& [name, value] : settings) text += fmt::format("conf set {} {}\n", name, value);
  return text + "conf write\n";
}

Steps moteus_steps(const ExistingDrive& drive, const std::string& path) {
  return {fmt::format("python3 -m moteus.moteus_tool -t {} --write-config {}",
                      drive.address.value_or(1), path),
          fmt::format("{}Calibrating again overwrites the gains.",
                      drive.address ? "" : "Put the drive's ID after -t. ")};
}

}  // namespace

constinit const SettingsWriter moteus_writer{moteus_settings, moteus_file, "gains.cfg",
                                             moteus_steps};

}  // namespace pmsm_synth
