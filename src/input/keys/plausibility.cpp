#include "input/keys/plausibility.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "input/keys/magnet_slips.hpp"
#include "input/keys/values.hpp"
#include "input/units/unit_grammar.hpp"
#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/model/notation.hpp"

namespace pmsm_synth {
namespace {

using Warnings = std::vector<std::string>;

void check_delta(const Statements& statements, Warnings& warnings) {
  const Statement* winding = statements.find("winding");
  if (winding == nullptr || value_text(*winding) != "delta") return;
  std::vector<std::string_view> keys;
  for (const std::string_view key : {"R", "L", "L_d", "L_q"}) {
    if (statements.has(key)) keys.push_back(key);
  }
  if (keys.empty()) return;
  warnings.push_back(fmt::format(
      "The winding is delta, but {} {} taken as star equivalent. Divide the value of one delta "
      "branch by 3; give a value between two terminals as R_ll or L_ll, which is twice the star "
      "equivalent.",
      fmt::join(keys, " and "), keys.size() > 1 ? "are" : "is"));
}

/// Firmware often states its limit as the phase voltage over the bus voltage.
void check_modulation(const Drive& drive, Warnings& warnings) {
  const double share = drive.max_modulation;
  if (std::abs(share - 0.5) > 0.0201 && std::abs(share - 1 / std::numbers::sqrt3) > 0.02) return;
  const double linear_range = drive.modulation == Modulation::svpwm ? 1 / std::numbers::sqrt3 : 0.5;
  warnings.push_back(fmt::format(
      "drive.max_modulation = {:g} looks like a share of the DC link, but is taken as a share "
      "of the linear range. If it is of the DC link, write \"{:.3g} %\".",
      share, share > 0.995 * linear_range ? 100 : 100 * share / linear_range));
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
  const double back_emf = spec.motor.Ke() * speed;
  const double supply = spec.drive.dc_voltage.value_or(250);
  const bool bare = is_bare(statements, "envelope.speed_max");
  if (bare && spec.drive.dc_voltage && back_emf > supply && back_emf * rpm <= supply) {
    warnings.push_back(
        fmt::format("envelope.speed_max has no unit, so it is {}, where the back-EMF of {} is "
                    "above the DC link "
                    "of {}. If it is in rpm, write \"{:g} rpm\".",
                    speed_text(speed), engineering(back_emf, "V"), precise(supply, "V"), speed));
  } else if (bare && (speed >= 2000 || f_e > 3000 || back_emf > 4 * supply)) {
    warnings.push_back(fmt::format(
        "envelope.speed_max has no unit, so it is {}. If it is in rpm, write \"{:g} rpm\".",
        speed_text(speed), speed));
  } else if (f_e > (back_emf < 60 ? 10e3 : 5e3)) {  // only small hobby motors go beyond 5 kHz
    warnings.push_back(fmt::format(
        "The top electrical frequency of {} is implausibly high. Check envelope.speed_max, and "
        "that n_p counts pole pairs.",
        engineering(f_e, "Hz")));
  }
}

/// A back-EMF far above the supply, which a usual slip in the flux linkage would bring just under
/// it.
void check_flux(const Statements& statements, const Specification& spec, Warnings& warnings) {
  const Statement& magnet = *statements.magnet();
  if (magnet.field->key != "flux_linkage" || !spec.drive.dc_voltage) return;
  const double back_emf = spec.motor.Ke() * spec.envelope.speed_max;
  for (const auto& [factor, unit] : {std::pair{two_pi, "V/Hz"}, {1000.0, "mWb"}}) {
    const double share = back_emf / factor / *spec.drive.dc_voltage;
    if (share < 0.35 || share > 1.15) continue;
    warnings.push_back(fmt::format(
        "The flux linkage gives a back-EMF of {} at top speed, on a DC link of {}. It would fit if "
        "it were smaller by {}, as when it is in {}. If so, write \"{:g} {}\".",
        engineering(back_emf, "V"), precise(*spec.drive.dc_voltage, "V"),
        factor == two_pi ? "2π" : "1000", unit, spec.motor.psi, unit));
  }
}

/// In much of Europe, "3.000 rpm" is three thousand.
void check_thousands(const Statements& statements, Warnings& warnings) {
  const Statement* speed = statements.find("envelope.speed_max");
  if (speed == nullptr || (speed->marks & mark::turns) == 0 || speed->number >= 100 * rpm) return;
  const std::string& text = speed->text;
  const std::size_t point = text.find_first_not_of("0123456789");
  if (point < 1 || point > 2 || text[0] == '0' || text[point] != '.' ||
      text.find_first_not_of("0123456789", point + 1) != point + 4) {
    return;
  }
  warnings.push_back(fmt::format(
      "envelope.speed_max is only {}, as its point marks decimals. If it marks thousands, leave it "
      "out.",
      speed_text(speed->number)));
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
  Warnings warnings = magnet_disagreements(statements, spec.motor);
  check_delta(statements, warnings);
  check_winding(spec.motor, warnings);
  check_speed(statements, spec, warnings);
  check_flux(statements, spec, warnings);
  check_thousands(statements, warnings);
  check_bandwidth(statements, spec.target.bandwidth, warnings);
  check_modulation(spec.drive, warnings);
  if (const std::optional<double> counts = spec.drive.angle_counts;
      counts && *counts < 6 * spec.motor.n_p) {
    warnings.push_back(
        fmt::format("drive.angle_counts = {0:g} is coarser than hall sensors. If it counts bits, "
                    "write \"{0:g} bit\".",
                    *counts));
  }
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
