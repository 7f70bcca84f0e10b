// Lines of C++ for a sketch.

#include <fmt/core.h>

#include "output/firmware/header_parts.hpp"
#include "output/firmware/settings.hpp"

namespace pmsm_synth {
namespace {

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
  return {
      .remark = fmt::format(
          "Put the lines into setup(), after any other that sets these gains. They hold as long as "
          "loopFOC() runs {:.6g} times a second, so measure that.{}",
          drive.sampling_frequency(),
          drive.spec.drive.sensing.dq_filter > 0
              ? ""
              : " Tf = 0 turns the filter off; to keep one, state drive.dq_filter.")};
}

}  // namespace

constinit const SettingsWriter simplefoc_writer{simplefoc_settings, simplefoc_file, "gains.inc",
                                                simplefoc_steps};

}  // namespace pmsm_synth
