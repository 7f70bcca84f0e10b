// A partial motor configuration. It holds no R or L, since the observer expects its own scale of
// them.

#include <fmt/core.h>

#include "output/firmware/settings.hpp"

namespace pmsm_synth {
namespace {

SettingList vesc_settings(const ExistingDrive& drive, bool /*feedforward*/) {
  return {{"foc_current_kp", setting_number(drive.gains.kp.q)},
          {"foc_current_ki", setting_number(drive.gains.ki.q)}};
}

std::string vesc_file(const SettingList& settings) {
  std::string xml = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<MCConfiguration>\n";
  for (const auto& [name, value] : settings)
    xml += fmt::format("    <{0}>{1}</{0}>\n", name, value);
  return xml + "</MCConfiguration>\n";
}

Steps vesc_steps(const ExistingDrive& /*drive*/, const std::string& path) {
  return {"vesc_tool --setMcConf " + path,
          "Or in VESC Tool's window: read the motor configuration first, then load the file, then "
          "write. Without the reading, the tool's defaults overwrite the drive. The window shows "
          "kp to four decimals only."};
}

}  // namespace

constinit const SettingsWriter vesc_writer{vesc_settings, vesc_file, "gains.xml", vesc_steps};

}  // namespace pmsm_synth
