// The configuration dumps and calibration logs of moteus_tool.

#include <fmt/core.h>

#include <cmath>

#include "input/drives/readers/configuration.hpp"
#include "input/text/words.hpp"
#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/model/motor.hpp"

namespace pmsm_synth {
namespace {

constexpr std::string_view moteus_resistance = "motor.resistance_ohm";
/// The first version of the firmware's interface that takes a bandwidth in place of kp and ki.
constexpr double moteus_bandwidth_abi = 0x010e;

/// Calls `take` with the key and the value of each line, be it "key value" or "conf set key value".
template <typename Take>
void for_each_moteus_line(std::string_view text, Take take) {
  for (const std::string_view raw : parts_of(text, "\r\n")) {
    std::string line = replaced(std::string(raw.substr(0, raw.find('#'))), "\t", " ");
    line = trimmed(replaced(line, "\u00a0", " "));
    if (line.starts_with("conf set ")) line = trimmed(line.substr(9));
    const std::size_t gap = line.find(' ');
    if (gap != std::string::npos) take(line.substr(0, gap), trimmed(line.substr(gap)));
  }
}

void require_moteus_calibration(const Configuration& file,
                                std::initializer_list<std::string_view> keys) {
  for (const std::string_view key : keys) {
    if (file.required(key) > 0) continue;
    file.refuse(
        "the drive is not calibrated: {} is not above 0; run \"moteus_tool --calibrate\" first",
        key);
  }
}

void require_moteus_current_loop(const Configuration& file, std::string_view key) {
  if (!file.on(key)) return;
  file.refuse(
      "{}: this drive commands voltages and has no current loop; set the key to 0 to have one",
      key);
}

/// Returns Kv. The tool itself corrects the old constant by 1.09 when it upgrades a drive.
double add_moteus_magnet(Readings& out, const Configuration& file, const std::string& old_key,
                         const std::string& key) {
  const bool old = file.has(old_key);
  require_moteus_calibration(file, {old ? old_key : key});
  const double Kv = old ? 1.09 * 30 / file.required(old_key) : file.required(key);
  out.add("Kv", Kv, old ? "1.09 · 30 / " + old_key : key, old ? Trust::derived : Trust::stated);
  return Kv;
}

void add_moteus_resistance(Readings& out, std::string_view key, bool old) {
  const char* const remark = old ? "; calibrations of that age are off by 32 % on average" : "";
  out.add("R", out.source.required(key), std::string(key) + remark,
          old ? Trust::derived : Trust::stated);
}

/// The firmware makes its gains of the bandwidth and of the winding that it has stored.
void add_moteus_bandwidth(Readings& out, const std::string& key, Dq L) {
  out.add("gains.firmware", "moteus", "it takes a bandwidth");
  out.add("gains.bandwidth", fmt::format("{:.7g} Hz", out.source.required(key)), key);
  out.add_inductances("gains.model_", L.d, L.q, {.from = "the stored inductance"});
}

void add_moteus_gains(Readings& out, const std::string& stem) {
  out.add("gains.firmware", "moteus-kp", "it takes kp and ki");
  out.copy("gains.kp", stem + "kp");
  out.copy("gains.ki", stem + "ki");
}

void add_inferred_inductance(Readings& out, const Configuration& dump) {
  const double kp = dump.required("servo.pid_dq.kp");
  const double ki = dump.required("servo.pid_dq.ki");
  if ((is_about(kp, 0.005) && is_about(ki, 30)) || !(kp > 0 && ki > 0)) {
    return out.lacks("L",
                     "this firmware does not store it, and no calibration has set the gains that "
                     "it could be told from; the calibration log has it");
  }
  Reading& L = out.add("L", kp * dump.required(moteus_resistance) / ki,
                       "kp R / ki, as this firmware does not store it", Trust::fallback);
  L.unconfirmed = true;
  L.warning =
      "L is inferred from the gains, so they match it by construction, and it is wrong if they "
      "were tuned by hand. Give the calibration log's inductance with --set L=...";
}

/// Returns the sampling frequency, or 0. `whole` is whether a key that is missing does not exist.
double add_moteus_timing(Readings& out, const Configuration& dump, bool whole) {
  const bool recent = !whole || dump.has_key_that_starts("motor_position.");
  const std::optional<double> stored = dump.number("servo.pwm_rate_hz");
  if (!stored && recent) {
    out.lacks("drive.sampling_frequency", "servo.pwm_rate_hz is missing", "30 kHz");
    return 0;
  }
  const double pwm = stored.value_or(40000);
  const bool halved = pwm > (recent ? 30000 : 40000);
  const std::string from =
      stored ? "servo.pwm_rate_hz" : "usual for firmware without servo.pwm_rate_hz";
  const Trust trust = stored ? Trust::stated : Trust::fallback;
  out.add("drive.sampling_frequency", halved ? pwm / 2 : pwm, halved ? from + " / 2" : from, trust);
  out.add("drive.pwm_frequency", pwm, from, trust);
  out.add("drive.max_modulation", 1 - 4 * 1.03e-6 * pwm,
          "what 1.03 µs for each current sample leaves; it depends on the board", Trust::fallback);
  return halved ? pwm / 2 : pwm;
}

void add_moteus_limits(Readings& out, const Configuration& dump, double Kv,
                       double sampling_frequency) {
  const std::optional<double> current = dump.number("servo.max_current_A");
  if (!current) {
    out.lacks("envelope.i_max", "servo.max_current_A is missing");
  } else if (*current == 100 || *current == 20 || *current == 120) {
    out.add("envelope.i_max", *current, "servo.max_current_A, at a board's default",
            Trust::fallback)
        .warning = fmt::format(
        "The current limit of {:g} A is a board's default, not the motor's; give that with --set "
        "envelope.i_max=...",
        *current);
  } else {
    out.add("envelope.i_max", *current, "servo.max_current_A");
  }

  if (dump.on("servo.fw.enable")) {
    const std::string share = "servo.fw.max_current_ratio";
    out.add_detail("envelope.i_d_max",
                   current.value_or(0) * (dump.has(share) ? dump.detail(share) : 1),
                   share + " of servo.max_current_A");
  }
  const char* const slew = dump.has("servo.max_current_desired_rate")
                               ? "servo.max_current_desired_rate"
                               : "servo.pid_dq.max_desired_rate";
  out.add_detail("gains.slew_limit", dump.detail(slew), slew);

  const std::string gear = dump.has("motor.unwrapped_position_scale")
                               ? "motor.unwrapped_position_scale"
                               : "motor_position.rotor_to_output_ratio";
  const double ratio = std::abs(dump.number(gear).value_or(0));
  if (ratio == 0) return out.lacks("envelope.speed_max", gear + " is missing");
  const double output = dump.number("servo.max_velocity").value_or(0);
  const double pole_pairs = dump.required("motor.poles") / 2;
  const double flux_linkage = 1 / (std::numbers::sqrt3 * pole_pairs * Kv * rpm);
  out.add_speed_limit({.value = fmt::format("{:.7g} rpm", 60 * output / ratio),
                       .omega = two_pi * output / ratio * pole_pairs,
                       .speed = two_pi * output / ratio,
                       .from = "servo.max_velocity over " + gear,
                       .is_default = output == 500,
                       .flux_linkage = dump.on("servo.fw.enable") ? 0 : flux_linkage,
                       .trip_key = "servo.max_voltage",
                       .sampling_frequency = sampling_frequency});
}

void add_moteus_sensor(Readings& out, const Configuration& dump) {
  constexpr double hall_type = 4;
  const std::string key = fmt::format("motor_position.sources.{:g}.type",
                                      dump.detail("motor_position.commutation_source"));
  if (const double type = dump.detail(key); type != 0)
    out.add_sensor(type == hall_type ? AngleSensor::hall : AngleSensor::encoder, key);
}

void add_moteus_feedforward(Readings& out, const Configuration& dump, bool whole) {
  const std::string key = "servo.current_feedforward";
  if (dump.has(key) || whole) {
    out.add("gains.resistance_feedforward", dump.number(key).value_or(0),
            dump.has(key) ? key : "this firmware has no " + key);
  } else {
    out.add("gains.resistance_feedforward", 1, "the default of " + key, Trust::fallback);
  }
  const std::string cross = "servo.cross_coupling_feedforward";
  out.add("gains.decoupling", dump.on(cross) ? "reference" : "none",
          dump.has(cross) ? cross : "there is no " + cross);
  if (dump.on(cross)) out.copy("gains.decoupling_gain", cross);
}

}  // namespace

bool is_moteus_dump(std::string_view text) {
  if (text.starts_with("conf set ")) return true;
  if (!contains(text, moteus_resistance)) return false;
  bool found = false;
  bool in_json = trimmed(text).starts_with('{');
  for_each_moteus_line(text, [&](const std::string& key, const std::string& /*value*/) {
    // A motor file may quote a dump in a comment.
    in_json = in_json || key.starts_with('{') || key.starts_with('"');
    found = found || key == moteus_resistance;
  });
  return found && !in_json;
}

DriveFile read_moteus_dump(std::string_view text, const std::string& origin) {
  Configuration dump{.origin = origin};
  for_each_moteus_line(text, [&](const std::string& key, const std::string& value) {
    if (key == "id.id" && dump.has(key) && dump.values[key] != value)
      dump.refuse("id.id: stands twice, so this is the dump of several drives; keep one to a file");
    dump.values[key] = value;
  });
  require_moteus_calibration(dump, {moteus_resistance, "motor.poles"});
  require_moteus_current_loop(dump, "servo.voltage_mode_control");
  require_moteus_current_loop(dump, "servo.fixed_voltage_mode");

  Readings out(dump, "moteus dump");
  add_moteus_resistance(out, moteus_resistance, dump.has("motor.v_per_hz"));
  if (dump.has("servo.pid_dq_hz")) {
    require_moteus_calibration(dump, {"motor.inductance_d_H", "motor.inductance_q_H"});
    const Dq L{dump.required("motor.inductance_d_H"), dump.required("motor.inductance_q_H")};
    out.add_inductances("", L.d, L.q, {.from = "motor.inductance_d_H and _q_H"});
    add_moteus_bandwidth(out, "servo.pid_dq_hz", L);
  } else {
    add_inferred_inductance(out, dump);
    add_moteus_gains(out, "servo.pid_dq.");
  }
  out.copy("gains.model_R", moteus_resistance);
  out.copy("poles", "motor.poles");
  const double Kv = add_moteus_magnet(out, dump, "motor.v_per_hz", "motor.Kv");
  // These come after all other keys that are read here.
  const bool whole = dump.has("id.id") && dump.has("servo.max_current_A");
  add_moteus_limits(out, dump, Kv, add_moteus_timing(out, dump, whole));
  add_moteus_feedforward(out, dump, whole);
  add_moteus_sensor(out, dump);
  if (dump.has("id.id")) out.copy("gains.address", "id.id");
  out.add_detail("gains.address_prefix", std::floor(dump.detail("can.prefix")), "can.prefix");
  out.lacks("drive.dc_voltage", "servo.max_voltage is only a trip level");
  return std::move(out.file);
}

bool is_moteus_log(const Configuration& json) {
  // A motor file may hold the first of these as a note.
  return json.has("winding_resistance") &&
         (json.has("calibration.poles") || json.has("pid_dq_kp") || json.has("torque_bw_hz"));
}

DriveFile read_moteus_log(const Configuration& json) {
  require_moteus_calibration(json, {"winding_resistance", "calibration.poles"});
  require_moteus_current_loop(json, "voltage_mode_control");
  Readings out(json, "moteus calibration log");
  add_moteus_resistance(out, "winding_resistance", json.has("v_per_hz"));
  out.copy("gains.model_R", "winding_resistance");
  out.copy("poles", "calibration.poles");
  add_moteus_magnet(out, json, "v_per_hz", "kv");

  const bool by_axis = json.on("inductance_d") && json.on("inductance_q");
  const Dq L{json.number(by_axis ? "inductance_d" : "inductance").value_or(0),
             json.number(by_axis ? "inductance_q" : "inductance").value_or(0)};
  if (L.q == 0) {
    out.lacks("L", "this calibration did not measure it");
  } else {
    out.add_inductances("", L.d, L.q, {.from = by_axis ? "inductance_d and _q" : "inductance"});
  }
  // From then on the logged kp is not what the firmware runs.
  if (json.number("abi_version").value_or(0) >= moteus_bandwidth_abi && L.q > 0) {
    add_moteus_bandwidth(out, "torque_bw_hz", L);
    out.add("gains.decoupling", "reference", "the default of recent firmware", Trust::fallback);
  } else if (json.on("pid_dq_kp")) {
    add_moteus_gains(out, "pid_dq_");
  } else {
    out.lacks("gains.kp", "this calibration set no gains");
  }
  if (json.on("pid_dq_kp") || L.q > 0) {
    out.add("gains.resistance_feedforward", 1, "the default of servo.current_feedforward",
            Trust::fallback)
        .warning =
        "A log shows the gains as they were calibrated, and not the feedforward. For what the "
        "drive runs now, use the output of \"moteus_tool --dump-config\".";
  }
  out.lacks("drive.sampling_frequency", "a log has no servo.pwm_rate_hz (often 30 kHz)", "30 kHz");
  for (const char* key : {"envelope.i_max", "envelope.speed_max", "drive.dc_voltage"})
    out.lacks(key, "a calibration log does not hold it");
  return std::move(out.file);
}

}  // namespace pmsm_synth
