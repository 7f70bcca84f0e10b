#include "output/firmware/settings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <stdexcept>

#include "output/firmware/header_parts.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

/// How one family of firmware takes its settings.
struct SettingsWriter {
  std::string_view family;
  /// Those that make up the current loop of `drive`, with or without its resistance feedforward.
  SettingList (*settings)(const ExistingDrive& drive, bool feedforward);
  /// The file that the firmware's tool loads.
  std::string (*file)(const SettingList& settings);
  /// A usual name for that file.
  std::string_view file_name;
  /// The steps that apply the file. `path` is a word for the shell.
  Steps (*steps)(const ExistingDrive& drive, const std::string& path);
};

/// A number with the digits that a float holds.
std::string setting_number(double value) { return fmt::format("{:.7g}", value); }

/// The bandwidth setting that gives the drive's kp, in the firmware's unit.
std::string bandwidth_setting(const ExistingDrive& drive) {
  const PiGains& gains = drive.gains;
  return setting_number(gains.bandwidth.value_or(gains.kp.q / gains.model_L.q) /
                        drive.firmware->bandwidth_unit);
}

// VESC: a partial motor configuration. It holds no R or L, since the observer expects its own scale
// of them.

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

// ODrive: a partial backup, in the nested form that every version of odrivetool takes.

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

// moteus: console commands. The tool sends each line as it is, so the file can hold no comment.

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

// SimpleFOC: lines of C++ for a sketch.

std::string sketch_float(double value) { return with_float_suffix(setting_number(value)); }

SettingList simplefoc_settings(const ExistingDrive& drive, bool /*feedforward*/) {
  SettingList settings;
  for (const auto& [letter, axis] : {std::pair{'q', &Dq::q}, std::pair{'d', &Dq::d}}) {
    const std::string pid = fmt::format("motor.PID_current_{}.", letter);
    settings.push_back({pid + "P", sketch_float(drive.gains.kp.*axis)});
    settings.push_back({pid + "I", sketch_float(drive.gains.ki.*axis)});
    settings.push_back({fmt::format("motor.LPF_current_{}.Tf", letter),
                        sketch_float(drive.spec.drive.sensing.dq_filter)});
  }
  return settings;
}

std::string simplefoc_file(const SettingList& settings) {
  std::string text;
  for (const auto& [name, value] : settings) text += fmt::format("{} = {};\n", name, value);
  return text;
}

Steps simplefoc_steps(const ExistingDrive& drive, const std::string& /*path*/) {
  return {.remark = fmt::format(
              "Put the lines into setup(), after any other that sets these gains. They hold as "
              "long as loopFOC() runs {:.6g} times a second, so measure that.{}",
              drive.sampling_frequency(),
              drive.spec.drive.sensing.dq_filter > 0
                  ? ""
                  : " Tf = 0 turns the filter off; to keep one, state drive.dq_filter.")};
}

constexpr std::array<SettingsWriter, 4> settings_writers{{
    {"vesc", vesc_settings, vesc_file, "gains.xml", vesc_steps},
    {"odrive", odrive_settings, odrive_file, "gains.json", odrive_steps},
    {"moteus", moteus_settings, moteus_file, "gains.cfg", moteus_steps},
    {"simplefoc", simplefoc_settings, simplefoc_file, "gains.inc", simplefoc_steps},
}};

const SettingsWriter& writer_for(const Firmware& firmware) {
  for (const SettingsWriter& writer : settings_writers) {
    if (writer.family == firmware.family()) return writer;
  }
  throw std::invalid_argument("a PI of no known firmware has no file of settings");
}

SettingList motor_file_settings(const ExistingDrive& drive, bool feedforward, bool axes,
                                bool filter) {
  const PiGains& gains = drive.gains;
  SettingList settings;
  const auto add = [&](const char* key, double value, const char* unit = "") {
    settings.push_back({key, setting_number(value) + unit});
  };
  add("gains.kp", gains.kp.q);
  add("gains.ki", gains.ki.q);
  if (axes) add("gains.kp_d", gains.kp.d);
  if (axes) add("gains.ki_d", gains.ki.d);
  if (feedforward) add("gains.resistance_feedforward", gains.resistance_feedforward);
  if (filter) add("drive.dq_filter", drive.spec.drive.sensing.dq_filter, " s");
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
    if (!drive.firmware->name.empty())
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

}  // namespace pmsm_synth
