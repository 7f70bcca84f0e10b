// A project of ST's Motor Control SDK, from Workbench 5.2 to 6.4.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "input/drives/readers/configuration.hpp"
#include "input/text/words.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

class StReader {
 public:
  StReader(const CMacros& macros, const Configuration& ioc)
      : macros_(macros),
        ioc_(ioc),
        firmware_(firmware_named("st")),
        out_(ioc, std::string(firmware_.title)) {}

  DriveFile run() {
    read_motor();
    read_drive();
    read_limits();
    read_gains();
    read_law();
    read_sensor();
    if (macros_.has("POLE_PAIR_NUM2"))
      out_.file.warnings.emplace_back("The project has a second motor. This is the first.");
    std::ranges::copy(macros_.doubts(), std::back_inserter(out_.file.warnings));
    return std::move(out_.file);
  }

 private:
  /// A macro that the loop cannot do without.
  [[nodiscard]] double positive(std::string_view name, std::string_view header) const {
    const std::optional<double> value = macros_.number(name);
    if (!value) {
      ioc_.refuse(
          "{}: missing; it belongs in {}, so give the project's folder with all its headers", name,
          header);
    }
    if (!(*value > 0)) refuse(name, *value, "is not above 0");
    return *value;
  }

  [[noreturn]] void refuse(std::string_view name, double value, std::string_view cause) const {
    throw InputError({fmt::format("{}: {}: {:g} {}; correct the header", macros_.place(name), name,
                                  value, cause)});
  }

  /// 0 for one that is missing, or that takes a header which is not read here.
  [[nodiscard]] double detail(std::string_view name) const {
    try {
      return macros_.number(name).value_or(0);
    } catch (const InputError&) {
      return 0;
    }
  }

  /// The key in the .ioc file, which later versions start with "M1_". Empty if there is none.
  [[nodiscard]] std::string ioc_key(std::string_view name) const {
    for (const char* start : {"MotorControl.M1_", "MotorControl."}) {
      if (std::string key = start + std::string(name); ioc_.has(key)) return key;
    }
    return "";
  }

  void read_motor() {
    out_.add("R", positive("RS", motor_header), "RS");
    const double L_q = positive("LS", motor_header);
    const std::string key = ioc_key("LDLQ_RATIO");
    if (const double ratio = ioc_.detail(key); ratio > 0 && ratio != 1) {
      out_.add("L_d", ratio * L_q, "LS times " + key + " of the .ioc file, which can be stale",
               Trust::derived);
      out_.add("L_q", L_q, "LS");
    } else {
      out_.add("L", L_q, key.empty() ? "LS; only the .ioc file would tell of another L_d" : "LS",
               key.empty() ? Trust::derived : Trust::stated);
    }
    out_.add("n_p", positive("POLE_PAIR_NUM", motor_header), "POLE_PAIR_NUM");
    if (const double Ke = detail("MOTOR_VOLTAGE_CONSTANT"); Ke > 0) {
      out_.add("Ke", fmt::format("{:.7g} Vrms/krpm", Ke), "MOTOR_VOLTAGE_CONSTANT");
    } else {
      out_.lacks("Ke", "MOTOR_VOLTAGE_CONSTANT is missing or 0");
    }
  }

  void read_drive() {
    const double pwm = positive("PWM_FREQUENCY", drive_header);
    const double periods = positive("REGULATION_EXECUTION_RATE", drive_header);
    out_.add("drive.sampling_frequency", fmt::to_string(pwm / periods),
             "PWM_FREQUENCY / REGULATION_EXECUTION_RATE");
    out_.add("drive.pwm_frequency", pwm, "PWM_FREQUENCY");
    out_.add("drive.update_delay", fmt::format("{:.9g} %", 100 * delay_before_sample(1 / periods)),
             "the duties load half a period of the PWM before the next sample", Trust::derived);
    if (const double supply = detail("NOMINAL_BUS_VOLTAGE_V"); supply > 0) {
      out_.add("drive.dc_voltage", supply,
               "NOMINAL_BUS_VOLTAGE_V; the gains in V/A rise and fall with the real supply",
               Trust::fallback);
    } else {
      out_.lacks("drive.dc_voltage", fmt::format("{} has no NOMINAL_BUS_VOLTAGE_V", power_header));
    }
    out_.add_detail("drive.dead_time", detail("DEADTIME_NS") * 1e-9, "DEADTIME_NS");
    out_.add_detail("drive.max_modulation", std::min(detail("MAX_MODULE") / 32767, 1.0),
                    "MAX_MODULE / 32767");
    // 65536 counts span the range of the ADC.
    counts_per_amp_ = 65536 * positive("RSHUNT", power_header) *
                      positive("AMPLIFICATION_GAIN", power_header) /
                      positive("ADC_REFERENCE_VOLTAGE", conversion_header);
  }

  /// Of a current that is given in amps from 6.2 on, and in counts before.
  [[nodiscard]] std::pair<double, std::string> current(const std::string& name) const {
    if (macros_.has(name + "_A")) return {std::abs(detail(name + "_A")), name + "_A"};
    return {std::abs(detail(name)) / counts_per_amp_, name + ", in counts"};
  }

  void read_limits() {
    if (const auto [i_max, from] = current("NOMINAL_CURRENT"); i_max > 0) {
      out_.add("envelope.i_max", i_max, from);
    } else {
      out_.lacks("envelope.i_max", "NOMINAL_CURRENT is missing or 0");
    }
    double lowest = HUGE_VAL;
    const char* from = nullptr;
    for (const char* name :
         {"MOTOR_MAX_SPEED_RPM", "MAX_APPLICATION_SPEED_RPM", "MAX_APPLICATION_SPEED"}) {
      if (const double speed = detail(name); speed > 0 && speed < lowest) {
        lowest = speed;
        from = name;
      }
    }
    if (from == nullptr) {
      out_.lacks("envelope.speed_max", "MOTOR_MAX_SPEED_RPM is missing or 0");
    } else {
      out_.add("envelope.speed_max", fmt::format("{:.7g} rpm", lowest), from);
    }
    out_.add_detail("gains.trip_voltage", detail("OV_VOLTAGE_THRESHOLD_V"),
                    "OV_VOLTAGE_THRESHOLD_V");
    // Every project has ID_DEMAG. Workbench writes FW_VOLTAGE_REF only if flux weakening is on,
    // except in older headers, which have a switch beside it.
    if (macros_.has("FW_VOLTAGE_REF") &&
        !is_among(macros_.text("FLUX_WEAKENING_ENABLING"), "DISABLE 0")) {
      const auto [weakening, source] = current("ID_DEMAG");
      out_.add_detail("envelope.i_d_max", weakening, source);
    }
  }

  /// The firmware shifts by the logarithm, which the header states a second time.
  double divisor(const std::string& name) {
    const double stated = positive(name, drive_header);
    const double shifted = std::exp2(detail(name + "_LOG"));
    if (shifted == 1 || shifted == stated) return stated;
    add_to(out_.file.warnings,
           "{0} is {1:g}, but {0}_LOG stands for {2:g}. The firmware shifts by the second, so that "
           "was used; make the two agree.",
           name, stated, shifted);
    return shifted;
  }

  void add_gain(const char* key, const char* name, double divisor, const char* divisor_name) {
    const std::optional<double> value = macros_.number(name);
    if (!value) return out_.lacks(key, fmt::format("{} has no {}", drive_header, name));
    if (*value < 0 || *value > firmware_.largest_integer)
      refuse(name, *value,
             fmt::format("is not from 0 to {:g}, which the firmware's gains hold",
                         firmware_.largest_integer));
    out_.add(key, fmt::format("{:.0f}/{:g}", std::trunc(*value), divisor),
             fmt::format("{} / {}", name, divisor_name));
  }

  void read_gains() {
    out_.add("gains.firmware", std::string(firmware_.name), "the names of the macros");
    const double kp_divisor = divisor("TF_KPDIV");
    const double ki_divisor = divisor("TF_KIDIV");
    add_gain("gains.kp", "PID_TORQUE_KP_DEFAULT", kp_divisor, "TF_KPDIV");
    add_gain("gains.ki_per_sample", "PID_TORQUE_KI_DEFAULT", ki_divisor, "TF_KIDIV");
    add_gain("gains.kp_d", "PID_FLUX_KP_DEFAULT", kp_divisor, "TF_KPDIV");
    add_gain("gains.ki_d_per_sample", "PID_FLUX_KI_DEFAULT", ki_divisor, "TF_KIDIV");
    out_.add("gains.full_scale_current", fmt::to_string(32768 / counts_per_amp_),
             "ADC_REFERENCE_VOLTAGE / (2 RSHUNT AMPLIFICATION_GAIN); full scale in volts is V_dc / "
             "√3, so the gains are 1.155 times what Workbench designs for",
             Trust::derived);
  }

  void read_law() {
    const double advance =
        detail("PARK_ANGLE_COMPENSATION_FACTOR") + detail("REV_PARK_ANGLE_COMPENSATION_FACTOR");
    if (advance > 0) {
      out_.add("gains.angle_advance", advance, "the two PARK_ANGLE_COMPENSATION_FACTORs",
               Trust::derived)
          .warning =
          "The angle is taken as advanced by the two PARK_ANGLE_COMPENSATION_FACTORs, but some "
          "projects from 6.3 on never use them. If yours does not, add --set "
          "gains.angle_advance=0.";
    }
    if (const std::string key = ioc_key("FEED_FORWARD_CURRENT_REG_ENABLING");
        ioc_.detail(key) != 0) {
      out_.add("gains.decoupling", "reference",
               key + " of the .ioc file; its scale is not confirmed", Trust::derived);
    }
  }

  void read_sensor() {
    std::string from = "MAIN_SCFG";
    std::string name = macros_.text(from);
    if (name.empty()) {
      from = ioc_key("SPEED_SENSOR");
      if (from.empty()) from = ioc_key("SPEED_SENSOR_SELECTION");
      if (!from.empty()) name = ioc_.values.find(from)->second;
    }
    if (name.empty() && macros_.has("HALL_AVERAGING_FIFO_DEPTH"))
      from = name = "HALL_AVERAGING_FIFO_DEPTH";
    if (contains(name, "HALL")) return out_.add_sensor(AngleSensor::hall, from);
    if (contains(name, "ENC")) return out_.add_sensor(AngleSensor::encoder, from);
    if (contains(name, "STO") || contains(name, "OBSERVER"))
      out_.add_sensor(AngleSensor::none, from);
  }

  static constexpr std::string_view motor_header = project_headers[0];
  static constexpr std::string_view drive_header = project_headers[1];
  static constexpr std::string_view power_header = project_headers[2];
  static constexpr std::string_view conversion_header = project_headers[3];

  const CMacros& macros_;
  const Configuration& ioc_;
  const Firmware& firmware_;
  Readings out_;
  double counts_per_amp_ = 0;
};

}  // namespace

bool is_st_header(std::string_view text) {
  return std::ranges::any_of(
      words_of(
          "MOTOR_VOLTAGE_CONSTANT PID_TORQUE_KP_DEFAULT AMPLIFICATION_GAIN ADC_REFERENCE_VOLTAGE"),
      [&](std::string_view name) { return contains(text, name); });
}

DriveFile read_st(const std::string& origin, const std::vector<Source>& files) {
  CMacros macros;
  Configuration ioc{.origin = origin};
  for (const Source& file : files) {
    if (file.bytes.size() > max_file_bytes)
      throw InputError({file.origin + ": is larger than 1 MiB, and so is no header of a project"});
    const std::string text = decode_text(file.bytes).value_or(as_utf8(file.bytes));
    if (!lowered(file.origin).ends_with(".ioc")) {
      macros.read(text, file.origin);
      continue;
    }
    for (const std::string_view line : parts_of(text, "\r\n")) {
      const std::size_t equals = line.find('=');
      if (equals != std::string_view::npos)
        ioc.values[trimmed(line.substr(0, equals))] = trimmed(line.substr(equals + 1));
    }
  }
  return StReader(macros, ioc).run();
}

}  // namespace pmsm_synth
