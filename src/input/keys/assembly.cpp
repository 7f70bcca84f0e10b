// Turns statements into a specification.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "control/law.hpp"
#include "input/keys/statements.hpp"
#include "input/keys/steps.hpp"
#include "input/units/unit_grammar.hpp"
#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/model/notation.hpp"

namespace pmsm_synth {
namespace {

using Keys = std::vector<std::string_view>;

/// A faulty statement counts as stated, so that no second fault follows from it; the specification
/// is thrown away in that case, whatever it holds.
class Assembler {
 public:
  Assembler(const Statements& statements, const std::string& origin, const Scope& scope)
      : statements_(statements), origin_(origin), scope_(scope), faults_(statements.all_faults()) {}

  MotorFile run(std::string_view default_name) {
    file_.name = text("name");
    if (file_.name.empty()) {
      file_.name = as_utf8(default_name);
      assume("name", "the file's stem");
    }
    file_.description = text("description");
    file_.source = text("source");
    echo_statements();
    read_motor(file_.spec.motor);
    read_envelope(file_.spec.envelope);
    read_target(file_.spec.target);
    read_drive(file_.spec.drive);
    read_highest(file_.spec);
    if (has_tolerance()) {
      file_.spec.tolerance = {spread("tolerance.R"), spread("tolerance.L"),
                              spread("tolerance.k_t")};
    }
    file_.gear_ratio = stated("joint.gear_ratio");
    file_.trip_voltage = stated("gains.trip_voltage");
    if (statements_.has_section("joint")) file_.spec.joint = read_joint();
    if (faults_.empty()) return std::move(file_);
    // A key that was ignored may be the one that is missing.
    for (const std::string& warning : statements_.warnings)
      add_to(faults_, "{}: warning: {}", origin_, warning);
    throw InputError(faults_);
  }

 private:
  [[nodiscard]] const Statement* find(std::string_view key) const { return statements_.find(key); }

  [[nodiscard]] bool has(std::string_view key) const { return statements_.has(key); }

  [[nodiscard]] std::string text(std::string_view key) const {
    return has(key) ? find(key)->text : "";
  }

  [[nodiscard]] std::optional<double> stated(std::string_view key) const {
    const Statement* statement = find(key);
    const bool valid =
        statement != nullptr && statement->state == Statement::State::valid && !statement->is_word;
    return valid ? std::optional{statement->number} : std::nullopt;
  }

  [[nodiscard]] bool says_word(std::string_view key) const {
    return has(key) && find(key)->is_word;
  }

  void fault(std::string_view key, std::string_view cause) {
    const Statement* statement = find(key);
    add_to(faults_, "{}: {}: {}", statement != nullptr ? statement->origin : origin_, key, cause);
  }

  void assume(std::string_view key, std::string_view value) {
    if (!scope_.lists || scope_.lists(key)) add_to(file_.assumptions, "{} = {}", key, value);
  }

  /// Lists what became of each name and each value that was not taken as it was typed.
  void echo_statements() {
    for (const Field& field : fields()) {
      const Statement* statement = find(field.key);
      if (statement == nullptr) continue;
      std::vector<std::string> notes = statement->notes;
      if (!statement->alias.empty()) notes.insert(notes.begin(), "from " + statement->alias);
      if (notes.empty()) continue;
      assume(field.key, fmt::format("{}, {}", value_text(*statement), fmt::join(notes, ", ")));
    }
  }

  /// Reports that none of `keys` is there, unless a misspelling of one is reported already.
  void missing(const Keys& keys, std::string_view otherwise = "") {
    const auto reported = [&](std::string_view key) {
      return statements_.misspelt.contains(key) ||
             statements_.misspelt.contains(find_field(key)->section());
    };
    if (std::ranges::any_of(keys, reported)) return;
    for (const std::string_view key : keys) {
      if (!statements_.unread.contains(key)) continue;
      faults_.push_back(statements_.unread.at(key));
      return;
    }
    const Field& field = *find_field(keys.front());
    fault(field.key, fmt::format("missing; add \"{}\": {} with your own value{}", field.leaf(),
                                 field.example, otherwise));
  }

  double required(std::string_view key) {
    if (!has(key)) missing({key});
    return stated(key).value_or(0);
  }

  /// The value of `key`, which may not exceed that of `limit`.
  std::optional<double> not_above(std::string_view key, std::string_view limit) {
    const std::optional<double> value = stated(key);
    const std::optional<double> most = stated(limit);
    if (value && most && *value > *most) {
      const Field& field = *find_field(key);
      fault(key, fmt::format("{} is more than {}; give {} at most", field.show(*value), limit,
                             field.show(*most)));
    }
    return value;
  }

  double or_default(std::string_view key) {
    if (has(key)) return find(key)->number;
    const Field& field = *find_field(key);
    assume(key, field.fallback);
    file_.default_keys.emplace_back(key);
    return read_value(field, {.type = RawValue::Type::string, .text = std::string(field.fallback)})
        .number;
  }

  template <typename Choice>
  Choice choice(std::string_view key) {
    return static_cast<Choice>(or_default(key));
  }

  /// The statements that count and hold a tolerance of their own for `key`.
  [[nodiscard]] std::vector<const Statement*> carriers(std::string_view key) const {
    std::vector<const Statement*> found;
    for (const auto& [name, statement] : statements_.by_key) {
      const bool counts = statement.field->group != "magnet" || &statement == statements_.magnet();
      if (counts && statement.own_spread && statement.field->tolerance_key() == key)
        found.push_back(&statement);
    }
    return found;
  }

  [[nodiscard]] bool has_tolerance() const {
    return statements_.has_section("tolerance") || !carriers("tolerance.R").empty() ||
           !carriers("tolerance.L").empty() || !carriers("tolerance.k_t").empty();
  }

  Spread spread(std::string_view key) {
    if (has(key)) return find(key)->spread;
    Spread widest;
    Keys names;
    for (const Statement* carrier : carriers(key)) {
      Spread own = carrier->own_spread.value_or(Spread{});
      // The magnet is strongest where Kv is lowest.
      if (carrier->field->key == "Kv") own = {1 / (1 + own.high) - 1, 1 / (1 + own.low) - 1};
      widest = {std::min(widest.low, own.low), std::max(widest.high, own.high)};
      names.push_back(carrier->field->key);
    }
    assume(key, names.empty()
                    ? "0 %"
                    : fmt::format("{}, from {}", spread_text(widest), fmt::join(names, " and ")));
    return widest;
  }

  /// The one of `keys` that is stated; empty if none is.
  std::string_view one_of(const Keys& keys, std::string_view otherwise) {
    Keys given;
    std::ranges::copy_if(keys, std::back_inserter(given), [&](auto key) { return has(key); });
    if (given.empty()) {
      missing(keys, otherwise);
      return {};
    }
    if (given.size() > 1) {
      fault(given[1],
            fmt::format("contradicts {}, which states the same thing; keep one of them", given[0]));
    }
    return given.front();
  }

  void read_inductance(Motor& motor) {
    const std::string_view axis = has("L_d") ? "L_d" : "L_q";
    const std::string_view key = one_of({"L", "L_ll", axis}, ", or give L_ll, or L_d with L_q");
    if (key == axis) {
      motor.L_d = required("L_d");
      motor.L_q = required("L_q");
      if (motor.L_min() > 0 && motor.L_max() > 100 * motor.L_min())
        fault("L_q", "is more than 100 times off L_d; check the units of both");
    } else {
      motor.L_d = motor.L_q = stated(key).value_or(0) / (key == "L_ll" ? 2 : 1);
    }
  }

  void read_motor(Motor& motor) {
    const std::string_view resistance = one_of({"R", "R_ll"}, ", or give R_ll");
    motor.R = stated(resistance).value_or(0) / (resistance == "R_ll" ? 2 : 1);
    read_inductance(motor);

    const Statement* speed = find("envelope.speed_max");
    const bool mechanical =
        speed != nullptr && (speed->marks & mark::electrical) == 0 && speed->number != 0;
    const bool counts_poles = !scope_.loop_only || mechanical || has("n_p") || has("poles");
    const std::string_view poles = counts_poles ? one_of({"n_p", "poles"}, ", or give poles") : "";
    motor.n_p = static_cast<int>(stated(poles).value_or(counts_poles ? 2 : 1));
    if (poles == "poles") {
      if (motor.n_p % 2 != 0) {
        fault(poles,
              fmt::format("{} is odd, but poles come in pairs; if these are pole pairs, write n_p",
                          motor.n_p));
      }
      motor.n_p /= 2;
    }

    if (const Statement* magnet = statements_.magnet()) {
      if (counts_poles || magnet->field->key == "flux_linkage")
        motor.psi = flux_linkage_of(*magnet, motor.n_p);
      if (magnet->field->key == "Ke" && (magnet->marks & (mark::rms | mark::peak)) == 0)
        assume("Ke", "peak, as its unit does not say rms");
    } else if (!scope_.loop_only) {
      missing({"k_t", "Kv", "Ke", "flux_linkage"}, ", or give Kv, Ke or flux_linkage");
    }
    if (const double phases = stated("phases").value_or(3); phases != 3) {
      fault("phases",
            fmt::format("{:g} is not supported: the torque, the voltages and the modulation "
                        "all hold for three phases only; give a three-phase motor",
                        phases));
    }
    motor.J = stated("J");
  }

  void read_envelope(Envelope& envelope) {
    envelope.i_max = stated("envelope.i_max").value_or(0);
    envelope.speed_max = stated("envelope.speed_max").value_or(0);
    envelope.i_d_max = std::abs(stated("envelope.i_d_max").value_or(0));
    if (envelope.i_max > 0 && envelope.i_d_max > envelope.i_max) {
      envelope.i_d_max = envelope.i_max;
      assume("envelope.i_d_max", "i_max, which limits the d current too");
    }
    if (scope_.loop_only) return;
    if (!has("envelope.i_max") && !has("envelope.torque_max"))
      missing({"envelope.i_max"}, ", or give torque_max");
    if (!has("envelope.speed_max")) {
      envelope.speed_from_supply = true;
      if (!has("drive.dc_voltage")) missing({"envelope.speed_max"}, ", or give drive.dc_voltage");
    }
    envelope.speed_at_i_max = not_above("envelope.speed_at_i_max", "envelope.speed_max");
    envelope.i_at_speed_max = not_above("envelope.i_at_speed_max", "envelope.i_max");
    if (envelope.speed_at_i_max && !envelope.i_at_speed_max)
      assume("envelope.i_at_speed_max", "0 A");
    if (envelope.i_at_speed_max && !envelope.speed_at_i_max)
      assume("envelope.speed_at_i_max", "0 rad/s");
    envelope.acceleration_max = stated("envelope.acceleration_max");
    if (!envelope.acceleration_max && file_.spec.motor.J) {
      assume("envelope.acceleration_max", significant(file_.spec.acceleration_max().value_or(0)) +
                                              " rad/s², from k_t i_max / J");
    }
  }

  void read_target(Target& target) {
    const bool joint_decides = statements_.has_section("joint") && !has("target.bandwidth");
    if (joint_decides) assume("target.bandwidth", "what the joint needs");
    target.bandwidth = joint_decides ? 0 : or_default("target.bandwidth");
    target.max_delay = stated("target.max_delay");
    target.torque_ripple = or_default("target.torque_ripple");
    target.response = choice<Response>("target.response");
    target.voltage_sizing = choice<VoltageSizing>("target.voltage_sizing");
    target.signal_current = not_above("target.signal_current", "envelope.i_max");
    const bool weakens = file_.spec.envelope.weakens();
    if (!has("target.signal_current")) {
      assume("target.signal_current", weakens ? "what the voltage reserve allows" : "i_max");
      file_.default_keys.emplace_back("target.signal_current");
    }
    if (weakens || has("target.voltage_reserve"))
      target.voltage_reserve = or_default("target.voltage_reserve");
    target.max_current_error = stated("target.max_current_error");
    target.controller = choice<ControlLaw>("target.controller");
    target.rejection_bandwidth = stated("target.rejection_bandwidth");
    if (has_observer(target.controller) && !has("target.rejection_bandwidth"))
      assume("target.rejection_bandwidth", "the smaller of the bandwidth and f_s/20");
    target.pwm_ripple = stated("target.pwm_ripple");
    if (!target.pwm_ripple) or_default("target.pwm_ripple");
    if (has("target.max_peak") || has_tolerance()) target.max_peak = or_default("target.max_peak");
  }

  void read_drive(Drive& drive) {
    drive.modulation = choice<Modulation>("drive.modulation");
    drive.max_modulation = or_default("drive.max_modulation");
    read_update_delay(drive);
    drive.communication_delay = or_default("drive.communication_delay");
    drive.computation_time = stated("drive.computation_time");
    if (drive.computation_time == 0.0) drive.computation_time.reset();
    drive.dead_time = or_default("drive.dead_time");
    drive.sampling_frequency = stated("drive.sampling_frequency");
    drive.pwm_frequency = stated("drive.pwm_frequency");
    drive.dc_voltage = stated("drive.dc_voltage");
    drive.timer_clock = stated("drive.timer_clock");
    read_sensors(drive);
  }

  void read_update_delay(Drive& drive) {
    const std::optional<double> delay = stated("drive.update_delay");
    if (!delay || has("drive.delay_samples"))
      drive.delay_samples = static_cast<int>(or_default("drive.delay_samples"));
    if (!delay) return;
    if (has("drive.delay_samples")) assume("drive.delay_samples", "replaced by update_delay");
    if (!find("drive.update_delay")->relative) {
      drive.update_delay = delay;
    } else if (!(*delay >= 0 && *delay <= 4)) {
      fault("drive.update_delay",
            "is out of range; give 0 % to 400 % of the sampling period, or a time");
    } else if (*delay >= 1 && *delay == std::round(*delay)) {
      drive.delay_samples = static_cast<int>(*delay);
    } else {
      drive.update_delay_periods = delay;
    }
  }

  void read_sensors(Drive& drive) {
    const auto time_constant = [&](std::string_view key) {
      const double cutoff = stated(key).value_or(0);
      return cutoff > 0 ? 1 / (two_pi * cutoff) : 0;
    };
    drive.sensing = {.current_filter = time_constant("drive.current_filter"),
                     .current_delay = stated("drive.current_delay").value_or(0),
                     .dq_filter = time_constant("drive.dq_filter")};
    if (const Statement* noise = find("drive.current_noise")) {
      // This one current is rms itself, so the step from "Arms" to a peak is taken back.
      drive.current_noise =
          noise->number / ((noise->marks & mark::rms) != 0 ? std::numbers::sqrt2 : 1);
    }
    drive.angle_counts =
        says_word("drive.angle_counts") ? 6 * file_.spec.motor.n_p : stated("drive.angle_counts");
    drive.angle_tracking = stated("drive.angle_tracking");
  }

  void read_highest(Specification& spec) {
    spec.target.highest_bandwidth = says_word("target.bandwidth");
    spec.target.highest_signal = says_word("target.signal_current");
    if (spec.target.highest_bandwidth) {
      spec.target.bandwidth = default_bandwidth;
      if (!spec.drive.is_given()) {
        fault("target.bandwidth",
              "\"highest\" has no end without hardware; give drive.sampling_frequency, "
              "drive.pwm_frequency, drive.computation_time or drive.dc_voltage");
      }
    }
    if ((spec.target.highest_bandwidth || spec.target.highest_signal) &&
        spec.envelope.speed_from_supply && spec.drive.dc_voltage) {
      fault("envelope.speed_max",
            "missing, and the supply cannot decide both it and a \"highest\" target; give the top "
            "speed");
    }
  }

  Joint read_joint() {
    Joint joint;
    if (has("joint.motor_inertia")) {
      joint.motor_inertia = required("joint.motor_inertia");
    } else if (has("J") && has("joint.gear_ratio")) {
      joint.motor_inertia = required("J") * std::pow(required("joint.gear_ratio"), 2);
      assume("joint.motor_inertia",
             significant(joint.motor_inertia) + " kg·m², from J gear_ratio²");
    } else {
      missing({"joint.motor_inertia"}, ", or give J and joint.gear_ratio");
    }
    joint.link_inertia = required("joint.link_inertia");
    joint.shaped_inertia = required("joint.shaped_inertia");
    joint.stiffness = required("joint.stiffness");
    joint.damping = or_default("joint.damping");
    joint.damping_ratio = or_default("joint.damping_ratio");
    joint.frequency_tolerance = or_default("joint.frequency_tolerance");
    joint.damping_tolerance = or_default("joint.damping_tolerance");
    assume("joint.stiffness",
           fmt::format("{:g} N·m/rad, as a physical spring between the motor and the link with "
                       "joint.damping as its damper, and not as a controller's kp and kd",
                       joint.stiffness));
    return joint;
  }

  const Statements& statements_;
  const std::string& origin_;
  const Scope& scope_;
  std::vector<std::string> faults_;
  MotorFile file_;
};

}  // namespace

MotorFile assemble(const Statements& statements, const std::string& origin,
                   std::string_view default_name, const Scope& scope) {
  return Assembler(statements, origin, scope).run(default_name);
}

}  // namespace pmsm_synth
