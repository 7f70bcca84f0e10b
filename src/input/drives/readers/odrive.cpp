// The backups of odrivetool, nested or flat.

#include <fmt/format.h>

#include <algorithm>

#include "input/drives/readers/configuration.hpp"
#include "model/firmwares.hpp"

namespace pmsm_synth {
namespace {

/// The keys of one axis.
struct OdriveAxis {
  OdriveAxis(const Configuration& json, int axis)
      : number(axis), closed(json.has(key("config.motor.pole_pairs"))) {}

  [[nodiscard]] std::string key(const std::string& name) const {
    return fmt::format("axis{}.{}", number, name);
  }
  [[nodiscard]] std::string motor(const std::string& name) const {
    return key((closed ? "config.motor." : "motor.config.") + name);
  }

  int number;
  bool closed;  ///< whether the firmware is 0.6, whose source is not published
};

/// The value, if it is above 0 and no flag beside it says that it is not valid; otherwise 0.
double valid_value(const Configuration& json, const std::string& key) {
  if (json.has(key + "_valid") && !json.on(key + "_valid")) return 0;
  return std::max(json.number(key).value_or(0), 0.0);
}

bool is_calibrated(const Configuration& json, const OdriveAxis& axis) {
  return valid_value(json, axis.motor("phase_resistance")) > 0 &&
         valid_value(json, axis.motor("phase_inductance")) > 0;
}

std::string odrive_version(const Configuration& json, const OdriveAxis& axis) {
  if (axis.closed) return "ODrive 0.6";
  if (json.has(axis.motor("R_wL_FF_enable"))) return "ODrive 0.5.2 to 0.5.6";
  return json.has(axis.motor("torque_constant")) ? "ODrive 0.5.1" : "ODrive 0.4 or 0.5.0";
}

class OdriveReader {
 public:
  OdriveReader(const Configuration& json, int number)
      : json_(json),
        axis_(json, number),
        firmware_(firmware_named(axis_.closed ? "odrive-0.6" : "odrive")),
        out_(json, odrive_version(json, axis_)) {}

  DriveFile run() {
    const std::string type_key = axis_.motor("motor_type");
    if (const double type = json_.number(type_key).value_or(0); type != 0) {
      json_.refuse("{}: {:g} is {}; only type 0 runs a current loop for a permanent-magnet motor",
                   type_key, type,
                   type == 2 ? "gimbal mode, which has no current loop" : "not a supported motor");
    }
    if (!is_calibrated(json_, axis_)) {
      json_.refuse(
          "axis {} is not calibrated: it has no valid phase_resistance and "
          "phase_inductance; run the motor calibration, and save the backup again",
          axis_.number);
    }
    read_motor();
    read_drive();
    read_limits();
    read_sensor();
    read_gains();
    return std::move(out_.file);
  }

 private:
  void read_motor() {
    out_.copy("R", axis_.motor("phase_resistance"));
    if (json_.on(axis_.motor("motor_model_l_dq_valid"))) {
      out_.copy("L_d", axis_.motor("motor_model_l_d"), Trust::derived);
      out_.copy("L_q", axis_.motor("motor_model_l_q"), Trust::derived);
    } else {
      out_.copy("L", axis_.motor("phase_inductance"));
    }
    const std::string poles = axis_.motor("pole_pairs");
    pole_pairs_ = json_.required(poles);
    out_.add("n_p", pole_pairs_, pole_pairs_ == 7 ? poles + ", at its default" : poles,
             pole_pairs_ == 7 ? Trust::fallback : Trust::stated);

    // None of them is ever measured. A torque constant of 1 makes commands of torque into amps.
    for (const std::string& key :
         {axis_.motor("ff_pm_flux_linkage"), axis_.motor("torque_constant"),
          axis_.motor("sensorless_pm_flux_linkage"),
          axis_.key("sensorless_estimator.config.pm_flux_linkage")}) {
      const double value = valid_value(json_, key);
      const bool is_torque = key.ends_with("torque_constant");
      if (value == 0 || is_about(value, is_torque ? 0.04 : 1.58e-3) || value == 1) continue;
      flux_linkage_ = is_torque ? value / (1.5 * pole_pairs_) : value;
      out_.add(is_torque ? "k_t" : "flux_linkage", value, key + ", as its owner typed it",
               Trust::derived);
      return;
    }
    out_.lacks("flux_linkage", "the torque constant and the flux linkage are at their defaults");
  }

  void read_drive() {
    out_.lacks("drive.dc_voltage", "dc_bus_overvoltage_trip_level is only an upper bound");
    if (axis_.closed) {
      out_.lacks("drive.sampling_frequency", "ODrive 0.6 does not store it (0.5 runs at 8 kHz)",
                 "8 kHz");
      out_.lacks("drive.pwm_frequency", "ODrive 0.6 does not store it (0.5 switches at 24 kHz)",
                 "24 kHz");
      const std::string key = "config.inverter0.mod_magn_max";
      if (const std::optional<double> most = json_.number(key)) {
        out_.add("drive.max_modulation", std::min(*most / (std::numbers::sqrt3 / 2), 1.0),
                 key + " over √3 / 2", Trust::derived);
      }
      return;
    }
    const std::string fixed = "fixed in the firmware";
    out_.add("drive.sampling_frequency", firmware_.sampling_frequency.value_or(0), fixed);
    const bool recent = is_recent();
    out_.add("drive.pwm_frequency", 24000,
             recent ? fixed : "as from 0.4.7 on; it was about 8 kHz before",
             recent ? Trust::stated : Trust::fallback);
    out_.add("drive.max_modulation", 0.8, fixed);
    out_.add("drive.dead_time", "119 ns", fixed);
  }

  /// Before 0.5.1, speeds were in encoder counts.
  [[nodiscard]] bool has_turns() const { return json_.has(axis_.motor("torque_constant")); }

  void read_limits() {
    const std::string key = axis_.motor(axis_.closed ? "current_soft_max" : "current_lim");
    const std::string board = "config.inverter0.current_soft_max";
    const std::optional<double> limit = json_.number(key);
    if (json_.number(board).value_or(HUGE_VAL) < limit.value_or(HUGE_VAL)) {
      out_.add("envelope.i_max", json_.required(board), board, Trust::fallback).warning =
          "The current limit is the board's, not the motor's; give that with --set "
          "envelope.i_max=...";
    } else if (!limit) {
      out_.lacks("envelope.i_max", "the drive has no current limit");
    } else {
      out_.add("envelope.i_max", *limit, *limit == 10 ? key + ", at its default" : key,
               *limit == 10 ? Trust::fallback : Trust::stated);
    }

    const std::string speed_key = axis_.key("controller.config.vel_limit");
    const bool enforced = json_.number(axis_.key("controller.config.enable_vel_limit")) != 0.0;
    const double stored = enforced ? json_.number(speed_key).value_or(0) : 0;
    const double counts =
        has_turns() ? 1 : json_.number(axis_.key("encoder.config.cpr")).value_or(0);
    const double turns = counts > 0 ? stored / counts : 0;
    out_.add_speed_limit({.value = fmt::format("{:.7g} rpm", 60 * turns),
                          .omega = two_pi * turns * pole_pairs_,
                          .speed = two_pi * turns,
                          .from = speed_key + (has_turns() ? " in turns/s" : " in counts/s"),
                          .is_default = stored == (has_turns() ? 2 : 20000),
                          .flux_linkage = json_.on(axis_.motor("fw_enable")) ? 0 : flux_linkage_,
                          .trip_key = "config.dc_bus_overvoltage_trip_level",
                          .sampling_frequency = firmware_.sampling_frequency.value_or(0)});
    if (json_.on(axis_.motor("fw_enable"))) {
      out_.add_detail("envelope.i_d_max", limit.value_or(0), "fw_enable, up to the current limit",
                      Trust::derived);
    }
    const std::string slew = axis_.motor("current_slew_rate_limit");
    out_.add_detail("gains.slew_limit", json_.detail(slew), slew);
  }

  void read_sensor() {
    const std::string key =
        axis_.key(axis_.closed ? "config.commutation_encoder" : "encoder.config.mode");
    if (json_.detail(axis_.key("config.enable_sensorless_mode")) != 0)
      return out_.add_sensor(AngleSensor::none, axis_.key("config.enable_sensorless_mode"));
    if (!json_.has(key)) return;
    const double mode = json_.detail(key);
    // On 0.6 it is the number of an input, of which only those for halls are known here.
    if (axis_.closed ? mode == 8 || mode == 9 : mode == 1) {
      out_.add_sensor(AngleSensor::hall, key);
    } else if (!axis_.closed) {
      out_.add_sensor(AngleSensor::encoder, key);
    }
  }

  /// Whether the firmware is 0.4.8 or later for certain.
  [[nodiscard]] bool is_recent() const {
    return json_.has(axis_.motor("inverter_temp_limit_lower")) || has_turns() ||
           json_.has_key_that_starts(axis_.key("fet_thermistor."));
  }

  void read_feedforward() {
    const std::string both = axis_.motor("R_wL_FF_enable");
    const std::string cross = axis_.motor("wL_FF_enable");
    if (json_.on(both) || json_.on(cross))
      out_.add("gains.decoupling", "reference", json_.on(both) ? both : cross);
    if (axis_.closed && json_.has(cross)) {
      out_.add("gains.resistance_feedforward", 1,
               "from 0.6.3 on it is said to be always on, which is not confirmed", Trust::fallback)
          .unconfirmed = true;
    } else if (axis_.closed || json_.on(both)) {
      out_.add("gains.resistance_feedforward", json_.on(both) ? 1 : 0, both);
    }
  }

  void read_gains() {
    out_.add("gains.firmware", std::string(firmware_.name), "the layout of the keys");
    out_.add("gains.address", axis_.number, "the axis");
    const std::string key = axis_.motor("current_control_bandwidth");
    out_.add("gains.bandwidth", fmt::format("{:.7g} rad/s", json_.required(key)), key);
    out_.copy("gains.model_R", axis_.motor("phase_resistance"));
    out_.copy("gains.model_L_d", axis_.motor("phase_inductance"));
    out_.copy("gains.model_L_q", axis_.motor("phase_inductance"));
    read_feedforward();
    if (!axis_.closed && !is_recent()) {
      out_.add("gains.angle_advance", 0, "it came with 0.4.8, and this file may be older",
               Trust::fallback)
          .unconfirmed = true;
    }
    if (json_.on(axis_.motor("dI_dt_FF_enable"))) {
      out_.file.warnings.emplace_back(
          "dI_dt_FF_enable is on. Its law is not published and is left out here, so the real step "
          "will differ; stability does not depend on it.");
    }
  }

  const Configuration& json_;
  OdriveAxis axis_;
  const Firmware& firmware_;
  Readings out_;
  double pole_pairs_ = 0;
  double flux_linkage_ = 0;
};

}  // namespace

std::vector<int> odrive_axes(const Configuration& json) {
  std::vector<int> axes;
  for (int number = 0; number < 10; ++number) {
    if (json.has(OdriveAxis(json, number).motor("pole_pairs"))) axes.push_back(number);
  }
  return axes;
}

std::vector<int> calibrated_odrive_axes(const Configuration& json) {
  std::vector<int> axes = odrive_axes(json);
  std::erase_if(axes, [&](int axis) { return !is_calibrated(json, {json, axis}); });
  return axes;
}

DriveFile read_odrive(const Configuration& json, std::optional<int> axis) {
  const std::vector<int> axes = odrive_axes(json);
  if (axis && std::ranges::count(axes, *axis) == 0)
    json.refuse("--axis: there is no axis {}; choose {}", *axis, fmt::join(axes, " or "));
  // A board with two axes lists both, used or not.
  const std::vector<int> used = calibrated_odrive_axes(json);
  DriveFile file = OdriveReader(json, axis.value_or((used.empty() ? axes : used).front())).run();
  if (!axis && used.size() > 1) {
    file.warnings.push_back(
        fmt::format("This is axis {}. The file has a second motor; pick that with --axis {}.",
                    used[0], used[1]));
  }
  return file;
}

}  // namespace pmsm_synth
