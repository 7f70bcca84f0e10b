// A partial backup, in the nested form that every version of odrivetool takes.

#include <fmt/format.h>

#include <algorithm>

#include "output/firmware/settings.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

SettingList odrive_settings(const ExistingDrive& drive, bool feedforward) {
  const bool closed = drive.firmware->name == "odrive-0.6";
  const std::string motor = fmt::format("axis{}.{}.", drive.address.value_or(0),
                                        closed ? "config.motor" : "motor.config");
  SettingList settings{{motor + "current_control_bandwidth", bandwidth_setting(drive)}};
  if (feedforward && !closed) {
    settings.push_back(
        {motor + "R_wL_FF_enable", drive.gains.resistance_feedforward > 0 ? "true" : "false"});
  }
  return settings;
}

/// All settings lie in one object.
std::string odrive_file(const SettingList& settings) {
  const std::string& first = settings.front().name;
  const std::string object = first.substr(0, first.rfind('.'));
  std::vector<std::string> members;
  for (const auto& [name, value] : settings)
    members.push_back(fmt::format("\"{}\": {}", name.substr(object.size() + 1), value));
  return fmt::format(
      "{{\"{}\": {{{}{}\n", replaced(object, ".", "\": {\""), fmt::join(members, ", "),
      std::string(static_cast<std::size_t>(std::ranges::count(object, '.')) + 2, '}'));
}

Steps odrive_steps(const ExistingDrive& /*drive*/, const std::string& path) {
  return {"odrivetool restore-config " + path};
}

}  // namespace

constinit const SettingsWriter odrive_writer{odrive_settings, odrive_file, "gains.json",
                                             odrive_steps};

}  // namespace pmsm_synth
