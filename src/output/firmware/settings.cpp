#include "output/firmware/settings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

const SettingsWriter& writer_for(const Firmware& firmware) {
  switch (firmware.family) {
    case Firmware::Family::vesc:
      return vesc_writer;
    case Firmware::Family::odrive:
      return odrive_writer;
    case Firmware::Family::moteus:
      return moteus_writer;
    case Firmware::Family::simplefoc:
      return simplefoc_writer;
    default:
      throw std::invalid_argument("a PI of no known firmware has no file of settings");
  }
}

SettingList motor_file_settings(const ExistingDrive& drive, bool feedforward, bool axes,
                                bool filter) {
  const PiGains& gains = drive.gains;
  SettingList settings{{"gains.kp", setting_number(gains.kp.q)},
                       {"gains.ki", setting_number(gains.ki.q)}};
  if (axes) {
    settings.push_back({"gains.kp_d", setting_number(gains.kp.d)});
    settings.push_back({"gains.ki_d", setting_number(gains.ki.d)});
  }
  if (feedforward) {
    settings.push_back(
        {"gains.resistance_feedforward", setting_number(gains.resistance_feedforward)});
  }
  if (filter) {
    settings.push_back(
        {"drive.dq_filter", setting_number(drive.spec.drive.sensing.dq_filter) + " s"});
  }
  return settings;
}

/// One word for a POSIX shell, which no program takes for an option.
std::string shell_word(std::string_view path) {
  const std::string word = (path.starts_with('-') ? "./" : "") + std::string(path);
  const bool plain = std::ranges::all_of(word, [](char c) {
    return is_alphanumeric(c) || std::string_view("_-+./").find(c) != std::string_view::npos;
  });
  return plain ? word : "'" + replaced(printable(as_utf8(word)), "'", "'\\''") + "'";
}

}  // namespace

SettingsChange settings_change(const ExistingDrive& present, const ExistingDrive& proposed) {
  // It is set only where it has to change, since older firmware does not know the name.
  const bool feedforward =
      present.gains.resistance_feedforward != proposed.gains.resistance_feedforward;
  const auto differs_by_axis = [](const PiGains& g) {
    return g.kp.d != g.kp.q || g.ki.d != g.ki.q;
  };
  const auto settings = [&](const ExistingDrive& drive) {
    if (drive.firmware->family != Firmware::Family::custom)
      return writer_for(*drive.firmware).settings(drive, feedforward);
    return motor_file_settings(drive, feedforward,
                               differs_by_axis(present.gains) || differs_by_axis(proposed.gains),
                               present.spec.drive.sensing != proposed.spec.drive.sensing);
  };
  return {settings(proposed), present.has_gains ? settings(present) : SettingList{}};
}

std::string settings_file(const Firmware& firmware, const SettingList& settings) {
  return writer_for(firmware).file(settings);
}

Steps steps_to_apply(const ExistingDrive& drive, std::string_view path) {
  const SettingsWriter& writer = writer_for(*drive.firmware);
  return writer.steps(drive, shell_word(path.empty() ? writer.file_name : path));
}

std::string setting_number(double value) { return fmt::format("{:.7g}", value); }

std::string bandwidth_setting(const ExistingDrive& drive) {
  const PiGains& gains = drive.gains;
  return setting_number(gains.bandwidth.value_or(gains.kp.q / gains.model_L.q) /
                        drive.firmware->bandwidth_unit);
}

}  // namespace pmsm_synth
