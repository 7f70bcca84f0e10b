#include "output/firmware/settings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

#include "output/firmware/header_parts.hpp"
#include "output/render/shell_word.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

/// How one family of firmware takes its settings.
struct SettingsWriter {
  std::string_view family;
  /// Those that make up the current loop of `drive`. `other` is the same drive before or after
  /// the change, and the same names result with the two swapped.
  SettingList (*settings)(const ExistingDrive& drive, const ExistingDrive& other);
  /// The file that the firmware's tool loads.
  std::string (*file)(const SettingList& settings);
  /// A usual name for that file.
  std::string_view file_name;
  /// The steps that apply the file. `path` is a word for the shell.
  Steps (*steps)(const ExistingDrive& drive, const std::string& path);
};

/// A number with the digits that a float holds.
std::string setting_number(double value) { return fmt::format("{:.7g}", value); }

/// It is written only where it changes, since older firmware does not know the name.
bool changes_feedforward(const ExistingDrive& drive, const ExistingDrive& other) {
  return drive.gains.resistance_feedforward != other.gains.resistance_feedforward;
}

/// The bandwidth setting that gives the drive's kp, in the firmware's unit.
std::string bandwidth_setting(const ExistingDrive& drive) {
  const PiGains& gains = drive.gains;
  return setting_number(gains.bandwidth.value_or(gains.kp.q / gains.model_L.q) /
                        drive.firmware->bandwidth_unit);
}

// VESC: a partial motor configuration. It holds no R or L, since the observer expects its own scale
// of them.

SettingList vesc_settings(const ExistingDrive& drive, const ExistingDrive& /*other*/) {
  return {{"foc_current_kp", setting_number(drive.gains.kp.q)},
          {"foc_current_ki", setting_number(drive.gains.ki.q)}};
}

std::string vesc_file(const SettingList& settings) {
  std::string xml = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<MCConfiguration>\n";
  for (const auto& [name, value, on_d] : settings)
    xml += fmt::format("    <{0}>{1}</{0}>\n", name, value);
  return xml + "</MCConfiguration>\n";
}

Steps vesc_steps(const ExistingDrive& /*drive*/, const std::string& path) {
  return {"vesc_tool --setMcConf " + path,
          "That takes VESC Tool 6.05 or later, and writes to the CAN ID used last: on a dual drive "
          "it may be the other motor. In the tool's window, read the motor configuration first, or "
          "its defaults overwrite the drive; then load the file, skip any wizard, and write."};
}

// ODrive: a partial backup, in the nested form that every version of odrivetool takes.

SettingList odrive_settings(const ExistingDrive& drive, const ExistingDrive& other) {
  const bool closed = drive.firmware->name == "odrive-0.6";
  const std::string motor = fmt::format("axis{}.{}.", drive.address.value_or(0),
                                        closed ? "config.motor" : "motor.config");
  SettingList settings{{motor + "current_control_bandwidth", bandwidth_setting(drive)}};
  if (changes_feedforward(drive, other)) {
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
  for (const auto& [name, value, on_d] : settings)
    members.push_back(fmt::format("\"{}\": {}", name.substr(object.size() + 1), value));
  return fmt::format(
      "{{\"{}\": {{{}{}\n", replaced(object, ".", "\": {\""), fmt::join(members, ", "),
      std::string(static_cast<std::size_t>(std::ranges::count(object, '.')) + 2, '}'));
}

Steps odrive_steps(const ExistingDrive& /*drive*/, const std::string& path) {
  return {
      "odrivetool restore-config " + path,
      "That saves and reboots the whole board. Set both axes to idle first: with one armed, the "
      "gain changes at once and is not saved, though the tool reports success."};
}

// moteus: console commands. The tool sends each line as it is, so the file can hold no comment.

SettingList moteus_settings(const ExistingDrive& drive, const ExistingDrive& other) {
  const PiGains& gains = drive.gains;
  SettingList settings{{"servo.pid_dq.kp", setting_number(gains.kp.q)},
                       {"servo.pid_dq.ki", setting_number(gains.ki.q)}};
  if (drive.firmware->tuning == Firmware::Tuning::bandwidth)
    settings = {{"servo.pid_dq_hz", bandwidth_setting(drive)}};
  if (changes_feedforward(drive, other))
    settings.push_back({"servo.current_feedforward", setting_number(gains.resistance_feedforward)});
  return settings;
}

std::string moteus_file(const SettingList& settings) {
  std::string text;
  for (const auto& [name, value, on_d] : settings)
    text += fmt::format("conf set {} {}\n", name, value);
  return text + "conf write\n";
}

Steps moteus_steps(const ExistingDrive& drive, const std::string& path) {
  return {
      fmt::format(
          "python3 -m moteus.moteus_tool -t {}{} --write-config {}", drive.address.value_or(1),
          drive.address_prefix == 0 ? "" : fmt::format(" --can-prefix {}", drive.address_prefix),
          path),
      fmt::format("{}That saves to flash. Calibrating again overwrites the gains.",
                  drive.address ? "" : "Put the drive's ID after -t. ")};
}

// SimpleFOC: lines of C++ for a sketch.

std::string sketch_float(double value) { return with_float_suffix(setting_number(value)); }

SettingList simplefoc_settings(const ExistingDrive& drive, const ExistingDrive& /*other*/) {
  SettingList settings;
  for (const auto& [letter, axis] : {std::pair{'q', &Dq::q}, std::pair{'d', &Dq::d}}) {
    const std::string pid = fmt::format("motor.PID_current_{}.", letter);
    settings.push_back({pid + "P", sketch_float(drive.gains.kp.*axis), letter == 'd'});
    settings.push_back({pid + "I", sketch_float(drive.gains.ki.*axis), letter == 'd'});
    settings.push_back({fmt::format("motor.LPF_current_{}.Tf", letter),
                        sketch_float(drive.spec.drive.sensing.dq_filter), letter == 'd'});
  }
  return settings;
}

std::string simplefoc_file(const SettingList& settings) {
  std::string text;
  for (const auto& [name, value, on_d] : settings) text += fmt::format("{} = {};\n", name, value);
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

// ST: lines for drive_parameters.h.

SettingList st_settings(const ExistingDrive& drive, const ExistingDrive& other) {
  // Gains that were not stated as the firmware's integers are shown over the other's divisors.
  const bool is_whole = drive.form.kp_divisor > 0 && drive.form.ki_divisor > 0;
  GainForm form = is_whole ? drive.form : other.form;
  form.integral = GainForm::Integral::per_sample;
  SettingList settings;
  for (const auto& [name, axis] : {std::pair{"TORQUE", &Dq::q}, std::pair{"FLUX", &Dq::d}}) {
    const double kp = drive.gains.kp.*axis / form.full_scale * form.kp_divisor;
    const double ki = form.written_ki(drive.gains.ki.*axis, 0, drive.period()) * form.ki_divisor;
    settings.push_back(
        {fmt::format("PID_{}_KP_DEFAULT", name), fmt::format("{:.0f}", kp), axis == &Dq::d});
    settings.push_back(
        {fmt::format("PID_{}_KI_DEFAULT", name), fmt::format("{:.0f}", ki), axis == &Dq::d});
  }
  for (const auto& [name, divisor] : {std::pair{"TF_KPDIV", &GainForm::kp_divisor},
                                      std::pair{"TF_KIDIV", &GainForm::ki_divisor}}) {
    if (drive.form.*divisor == other.form.*divisor) continue;
    settings.push_back({name, setting_number(form.*divisor)});
    settings.push_back({fmt::format("{}_LOG", name), fmt::format("LOG2(({:g}))", form.*divisor)});
  }
  return settings;
}

std::string st_file(const SettingList& settings) {
  std::string text;
  for (const auto& [name, value, on_d] : settings)
    text += fmt::format("#define {:<21} {}\n", name, value);
  return text;
}

Steps st_steps(const ExistingDrive& drive, const std::string& /*path*/) {
  const std::optional<double> supply = drive.spec.drive.dc_voltage;
  return {.remark = fmt::format(
              "Put the lines in place of those in drive_parameters.h, then build and flash. "
              "Generating the project again overwrites them, so enter them in Workbench too.{}",
              supply
                  ? fmt::format(" They are for {:g} V, and the loop's gain rises with the supply.",
                                *supply)
                  : "")};
}

constexpr std::array<SettingsWriter, 5> settings_writers{{
    {"vesc", vesc_settings, vesc_file, "gains.xml", vesc_steps},
    {"odrive", odrive_settings, odrive_file, "gains.json", odrive_steps},
    {"moteus", moteus_settings, moteus_file, "gains.cfg", moteus_steps},
    {"simplefoc", simplefoc_settings, simplefoc_file, "gains.inc", simplefoc_steps},
    {"st", st_settings, st_file, "gains.h", st_steps},
}};

const SettingsWriter& writer_for(const Firmware& firmware) {
  for (const SettingsWriter& writer : settings_writers) {
    if (writer.family == firmware.family()) return writer;
  }
  throw std::invalid_argument("a PI of no known firmware has no file of settings");
}

/// A gain as its form has it: a number, or an integer over its divisor.
std::string gain_text(double value, double divisor) {
  if (divisor == 0) return setting_number(value);
  return setting_number(value * divisor) + "/" + setting_number(divisor);
}

/// In the form that the gains were stated in. `other` is the drive before or after the change.
SettingList motor_file_settings(const ExistingDrive& drive, const ExistingDrive& other) {
  const PiGains& gains = drive.gains;
  const GainForm& form = drive.form;
  const double T = drive.period();
  const auto ki_text = [&](double Dq::*axis) {
    return gain_text(form.written_ki(gains.ki.*axis, gains.kp.*axis, T), form.ki_divisor);
  };
  SettingList settings{{"gains.kp", gain_text(gains.kp.q / form.full_scale, form.kp_divisor)},
                       {std::string(integral_keys.at(static_cast<std::size_t>(form.integral))),
                        ki_text(&Dq::q) + (form.integral == GainForm::Integral::time ? " s" : "")}};
  if (differs_by_axis(gains) || differs_by_axis(other.gains)) {
    settings.push_back({"gains.kp_d", gain_text(gains.kp.d / form.full_scale, form.kp_divisor)});
    const auto has_own_ratio = [](const PiGains& g) {
      return std::abs(g.ki.d * g.kp.q - g.ki.q * g.kp.d) > 1e-9 * g.ki.q * g.kp.d;
    };
    if (!form.is_relative()) {
      const bool per_sample = form.integral == GainForm::Integral::per_sample;
      settings.push_back({per_sample ? "gains.ki_d_per_sample" : "gains.ki_d", ki_text(&Dq::d)});
    } else if (has_own_ratio(gains) || has_own_ratio(other.gains)) {
      settings.push_back({"gains.ki_d", setting_number(gains.ki.d / form.full_scale)});
    }
  }
  if (changes_feedforward(drive, other))
    settings.push_back(
        {"gains.resistance_feedforward", setting_number(gains.resistance_feedforward)});
  const Sensing& sensing = drive.spec.drive.sensing;
  if (sensing != other.spec.drive.sensing)
    settings.push_back({"drive.dq_filter", setting_number(sensing.dq_filter) + " s"});
  return settings;
}

}  // namespace

SettingsChange settings_change(const ExistingDrive& present, const ExistingDrive& proposed) {
  const auto settings = [](const ExistingDrive& drive, const ExistingDrive& other) {
    if (drive.firmware->name.empty()) return motor_file_settings(drive, other);
    return writer_for(*drive.firmware).settings(drive, other);
  };
  return {settings(proposed, present),
          present.has_gains ? settings(present, proposed) : SettingList{}};
}

std::string settings_file(const Firmware& firmware, const SettingList& settings) {
  return writer_for(firmware).file(settings);
}

Steps steps_to_apply(const ExistingDrive& drive, std::string_view path) {
  const SettingsWriter& writer = writer_for(*drive.firmware);
  return writer.steps(drive, shell_word(path.empty() ? writer.file_name : path));
}

}  // namespace pmsm_synth
