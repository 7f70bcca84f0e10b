#include "input/plausibility.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>

#include "input/assembly.hpp"
#include "pmsm_synth/model/notation.hpp"

namespace pmsm_synth {
namespace {

using Warnings = std::vector<std::string>;

/// The mix-up that would explain why two magnet constants differ by `ratio`, as a clause.
std::string likely_cause(double ratio) {
  static constexpr std::array<std::pair<double, std::string_view>, 5> causes{{
      {2 / std::numbers::sqrt3, "a torque constant for block commutation, 9.55 / Kv"},
      {std::numbers::sqrt2, "rms for peak"},
      {std::numbers::sqrt3, "line-to-line for phase"},
      {2, "poles for pole pairs"},
      {two_pi, "V/Hz for Wb"},
  }};
  for (const auto& [factor, cause] : causes) {
    if (std::abs(std::max(ratio, 1 / ratio) / factor - 1) < 0.03) {
      return fmt::format(", which looks like {}", cause);
    }
  }
  return "";
}

void check_magnets(const Statements& statements, const Motor& motor, Warnings& warnings) {
  std::string_view counts;
  for (const Field& field : fields()) {
    const Statement* magnet = statements.find(field.key);
    if (field.group != "magnet" || magnet == nullptr) continue;
    if (counts.empty()) counts = field.key;
    const double ratio = flux_linkage_of(*magnet, motor.n_p) / motor.psi;
    if (std::abs(ratio - 1) > 0.05) {
      warnings.push_back(fmt::format("{} and {} disagree by {}{}. {} was used.", counts, field.key,
                                     percent(std::abs(ratio - 1)), likely_cause(ratio), counts));
    }
  }
}

void check_winding(const Motor& motor, Warnings& warnings) {
  if (motor.L_max() > 1 || motor.L_max() / motor.R > 0.5) {
    warnings.push_back(fmt::format(
        "An inductance of {} is implausible here, with L/R = {}. If it is in microhenries or "
        "millihenries, add the unit: \"uH\" or \"mH\".",
        engineering(motor.L_max(), "H"), engineering(motor.L_max() / motor.R, "s")));
  } else if (motor.L_min() / motor.R < 3e-6) {
    warnings.push_back(
        fmt::format("L/R = {} is implausibly short. Check the units of R ({}; milliohms need "
                    "\"mOhm\") and L ({}).",
                    engineering(motor.L_min() / motor.R, "s"), engineering(motor.R, "Ω"),
                    engineering(motor.L_min(), "H")));
  }
  if (motor.L_max() > 10 * motor.L_min()) {
    warnings.emplace_back("L_d and L_q differ more than tenfold. Check the units of both.");
  }
}

bool is_bare(const Statements& statements, std::string_view key) {
  const Statement* statement = statements.find(key);
  return statement != nullptr && !statement->has_unit;
}

void check_speed(const Statements& statements, const Specification& spec, Warnings& warnings) {
  const double speed = spec.envelope.speed_max;
  const double f_e = spec.omega_max() / two_pi;
  const bool far_past_supply = spec.motor.Ke() * speed > 4 * spec.drive.dc_voltage.value_or(250);
  if (is_bare(statements, "envelope.speed_max") &&
      (speed >= 2000 || f_e > 3000 || far_past_supply)) {
    warnings.push_back(fmt::format(
        "envelope.speed_max has no unit, so it is {}. If it is in rpm, write \"{:g} rpm\".",
        speed_text(speed), speed));
  } else if (f_e > 5000) {
    warnings.push_back(fmt::format(
        "The top electrical frequency of {} is implausibly high. Check envelope.speed_max, and "
        "that n_p counts pole pairs.",
        engineering(f_e, "Hz")));
  }
}

void check_bandwidth(const Statements& statements, double bandwidth, Warnings& warnings) {
  const double hundreds = bandwidth / two_pi / 100;
  const bool round_in_radians =
      hundreds > 0.9 && std::abs(std::round(hundreds) / hundreds - 1) < 6e-4;
  if (is_bare(statements, "target.bandwidth") && round_in_radians &&
      std::fmod(bandwidth, 50) != 0) {
    warnings.push_back(fmt::format(
        "target.bandwidth has no unit, so it is in Hz. If it is in rad/s, write \"{:g} rad/s\".",
        bandwidth));
  } else if (bandwidth > 0 && bandwidth < 10) {
    warnings.push_back(
        fmt::format("target.bandwidth is only {:g} Hz. If you mean kilohertz, write \"{:g} kHz\".",
                    bandwidth, bandwidth));
  }
}

}  // namespace

std::vector<std::string> implausible_values(const Statements& statements,
                                            const Specification& spec) {
  Warnings warnings;
  check_magnets(statements, spec.motor, warnings);
  check_winding(spec.motor, warnings);
  check_speed(statements, spec, warnings);
  check_bandwidth(statements, spec.target.bandwidth, warnings);
  if (spec.target.torque_ripple > 0.2) {
    warnings.push_back(fmt::format(
        "target.torque_ripple allows {} of ripple. A bare number is a ratio, not per cent.",
        percent(spec.target.torque_ripple)));
  }
  if (spec.joint && spec.joint->shaped_inertia > spec.joint->motor_inertia) {
    warnings.emplace_back(
        "joint.shaped_inertia is above the motor's inertia, which torque control usually lowers. "
        "Check that both are given on the link side.");
  }
  return warnings;
}

}  // namespace pmsm_synth
