// Warnings about values that look like a slip of unit or convention.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "input/keys/statements.hpp"
#include "input/keys/steps.hpp"
#include "input/units/unit_grammar.hpp"
#include "pmsm_synth/model/notation.hpp"

namespace pmsm_synth {
namespace {

using std::numbers::sqrt2;
using std::numbers::sqrt3;

/// A mix-up, and the flux linkage that results from it over the true one.
struct Slip {
  double factor = 1;
  int rarity = 0;  ///< of several explanations, those with the least are named
  std::string cause;
};

/// The ways in which `magnet` is commonly misstated; the first is that it is right.
std::vector<Slip> slips_of(const Statement& magnet) {
  const std::string_view key = magnet.field->key;
  const bool marked_rms = (magnet.marks & mark::rms) != 0;
  const bool unmarked = (magnet.marks & (mark::rms | mark::peak)) == 0;
  std::vector<Slip> slips{{}};
  const double rms = key == "k_t" ? sqrt2 : 1 / sqrt2;
  if (marked_rms) slips.push_back({1 / rms, 3, fmt::format("{} being peak and not rms", key)});
  if (key == "k_t") {
    if (unmarked) slips.push_back({rms, 2, "k_t per rms amp (write Nm/Arms)"});
    const std::string block = "k_t for block commutation, 9.55 / Kv (leave it out)";
    slips.push_back({2 / sqrt3, 2, block});
    if (marked_rms) slips.push_back({2 / sqrt3 / sqrt2, 3, block});
    slips.push_back({1 / sqrt3, 4, "k_t per phase amp of a delta and not per line amp (times √3)"});
  } else if (key == "flux_linkage") {
    if (unmarked) slips.push_back({rms, 3, "flux_linkage in rms (multiply it by √2)"});
    slips.push_back({sqrt3, 2, "flux_linkage line to line and not per phase (divide it by √3)"});
    slips.push_back({two_pi, 2, "flux_linkage in V/Hz and not Wb (write V/Hz)"});
    // The other constants are per turn of the shaft, so only this one is out of step with n_p.
    slips.push_back({2, 2, "poles given for pole pairs (halve n_p, or write poles)"});
    slips.push_back({0.5, 2, "pole pairs given for poles (double them)"});
  } else {
    if (unmarked) slips.push_back({rms, 2, fmt::format("{} in rms volts (write Vrms)", key)});
    slips.push_back({1 / sqrt3, 3,
                     fmt::format("{} per phase and not line to line ({} it by √3)", key,
                                 key == "Ke" ? "multiply" : "divide")});
    if (unmarked) {
      slips.push_back({rms / sqrt3, 4,
                       fmt::format("{} in rms volts per phase and not line to line ({} it by √6)",
                                   key, key == "Ke" ? "multiply" : "divide")});
    }
  }
  return slips;
}

/// The likeliest slips that make `b`'s flux linkage `ratio` times `a`'s; empty if there are none.
std::string explaining_slips(const Statement& a, const Statement& b, double ratio) {
  std::vector<std::string> causes;
  int least = 7;
  for (const Slip& of_a : slips_of(a)) {
    for (const Slip& of_b : slips_of(b)) {
      const int rarity = of_a.rarity + of_b.rarity;
      if (std::abs(ratio * of_a.factor / of_b.factor - 1) > 0.03 || rarity > least) continue;
      if (rarity < least) causes.clear();
      least = rarity;
      const bool both = of_a.rarity > 0 && of_b.rarity > 0;
      causes.push_back(of_a.cause + (both ? " and " : "") + of_b.cause);
    }
  }
  return fmt::to_string(fmt::join(causes, ", or like "));
}

std::string likely_cause(const Statements& statements, const Statement& a, const Statement& b,
                         double ratio) {
  const double gearing = b.field->key == "k_t" ? ratio : (a.field->key == "k_t" ? 1 / ratio : 0);
  std::string gearbox = fmt::format("k_t after a gearbox of about {}:1 (give the motor's own)",
                                    significant(gearing, 2));
  // A gear's efficiency lowers the ratio, and the usual slips of a k_t raise it.
  const Statement* gear = statements.find("joint.gear_ratio");
  if (gear != nullptr && gear->number > 2 && gearing > 0.7 * gear->number &&
      gearing < 1.5 * gear->number) {
    return gearbox;
  }
  if (std::string slips = explaining_slips(a, b, ratio); !slips.empty()) return slips;
  const double size = std::max(ratio, 1 / ratio);
  if (size > 500 && size < 2000) return "a wrong prefix in a unit, such as V for mV";
  if (gearing > 2.5 && gearing <= 500) return gearbox;
  if (std::abs(size / sqrt2 - 1) < 0.03) return "rms for peak in one of them";
  return std::abs(size / sqrt3 - 1) < 0.03 ? "line to line for per phase in one of them" : "";
}

/// A warning for each magnet constant that disagrees with the one that counts, with the mix-ups of
/// convention that would explain it.
std::vector<std::string> magnet_disagreements(const Statements& statements, const Motor& motor) {
  std::vector<std::string> warnings;
  const Statement& counts = *statements.magnet();
  for (const Field& field : fields()) {
    const Statement* other = field.group == "magnet" ? statements.find(field.key) : nullptr;
    if (other == nullptr) continue;
    const double ratio = flux_linkage_of(*other, motor.n_p) / motor.psi;
    if (std::abs(ratio - 1) <= 0.05) continue;
    const std::string cause = likely_cause(statements, counts, *other, ratio);
    add_to(warnings, "{0} and {1} disagree by {2}{3}{4}. {0} was used.", counts.field->key,
           field.key, percent(std::abs(ratio - 1)), cause.empty() ? "" : ", which looks like ",
           cause);
  }
  return warnings;
}

void check_delta(const Statements& statements, Sentences& warnings) {
  const Statement* winding = statements.find("winding");
  if (winding == nullptr || value_text(*winding) != "delta") return;
  std::vector<std::string_view> keys;
  for (const std::string_view key : {"R", "L", "L_d", "L_q"}) {
    if (statements.has(key)) keys.push_back(key);
  }
  if (keys.empty()) return;
  add_to(warnings,
         "The winding is delta, but {} {} taken as star equivalent. Divide the value of one delta "
         "branch by 3; give a value between two terminals as R_ll or L_ll, which is twice the star "
         "equivalent.",
         fmt::join(keys, " and "), keys.size() > 1 ? "are" : "is");
}

/// Firmware often states its limit as the phase voltage over the bus voltage.
void check_modulation(const Drive& drive, Sentences& warnings) {
  const double share = drive.max_modulation;
  if (std::abs(share - 0.5) > 0.0201 && std::abs(share - 1 / sqrt3) > 0.02) return;
  const double linear_range = drive.modulation == Modulation::svpwm ? 1 / sqrt3 : 0.5;
  add_to(warnings,
         "drive.max_modulation = {:g} looks like a share of the DC link, but is taken as a share "
         "of the linear range. If it is of the DC link, write \"{:.3g} %\".",
         share, share > 0.995 * linear_range ? 100 : 100 * share / linear_range);
}

void check_winding(const Motor& motor, Sentences& warnings) {
  if (motor.L_max() > 1 || motor.L_max() / motor.R > 0.5) {
    add_to(warnings,
           "An inductance of {} is implausible here, with L/R = {}. If it is in microhenries or "
           "millihenries, add the unit: \"uH\" or \"mH\".",
           engineering(motor.L_max(), "H"), engineering(motor.L_max() / motor.R, "s"));
  } else if (motor.L_min() / motor.R < 3e-6) {
    add_to(warnings,
           "L/R = {} is implausibly short. Check the units of R ({}; milliohms need "
           "\"mOhm\") and L ({}).",
           engineering(motor.L_min() / motor.R, "s"), engineering(motor.R, "Ω"),
           engineering(motor.L_min(), "H"));
  }
  if (motor.L_max() > 10 * motor.L_min())
    warnings.emplace_back("L_d and L_q differ more than tenfold. Check the units of both.");
}

bool is_bare(const Statements& statements, std::string_view key) {
  const Statement* statement = statements.find(key);
  return statement != nullptr && !statement->has_unit;
}

/// The line-to-line back-EMF at top speed, less what field weakening may cancel, V.
double uncancelled_emf(const Specification& spec) {
  const Motor& motor = spec.motor;
  const double left =
      motor.psi > 0 ? std::max(1 - motor.L_d * spec.envelope.i_d_max / motor.psi, 0.0) : 0;
  return left * motor.Ke() * spec.envelope.speed_max;
}

void check_speed(const Statements& statements, const Specification& spec, Sentences& warnings) {
  const double speed = spec.envelope.speed_max;
  const double f_e = spec.omega_max() / two_pi;
  const double back_emf = spec.motor.Ke() * speed;
  const double supply = spec.drive.dc_voltage.value_or(250);
  const bool bare = is_bare(statements, "envelope.speed_max");
  if (bare && spec.drive.dc_voltage && uncancelled_emf(spec) > supply && back_emf * rpm <= supply) {
    add_to(warnings,
           "envelope.speed_max has no unit, so it is {}, where the back-EMF of {} is "
           "above the DC link of {}. If it is in rpm, write \"{:g} rpm\".",
           speed_text(speed), engineering(back_emf, "V"), precise(supply, "V"), speed);
  } else if (bare && (speed >= 2000 || f_e > 3000 || back_emf > 4 * supply)) {
    add_to(warnings,
           "envelope.speed_max has no unit, so it is {}. If it is in rpm, write \"{:g} rpm\".",
           speed_text(speed), speed);
  } else if (f_e > (back_emf < 60 ? 10e3 : 5e3)) {  // only small hobby motors go beyond 5 kHz
    add_to(warnings,
           "The top electrical frequency of {} is implausibly high. Check envelope.speed_max, and "
           "that n_p counts pole pairs.",
           engineering(f_e, "Hz"));
  }
}

/// A drive's speed limit is often far beyond what its motor reaches.
bool has_drives_speed_limit(const Statements& statements) {
  constexpr std::string_view speed = "envelope.speed_max";
  return statements.is_unconfirmed(speed) || statements.is_beside("gains.battery_voltage", speed) ||
         statements.is_beside("gains.trip_voltage", speed);
}

/// A back-EMF far above the supply, which a usual slip in the flux linkage would bring just under
/// it.
void check_flux(const Statements& statements, const Specification& spec, Sentences& warnings) {
  const Statement& magnet = *statements.magnet();
  if (magnet.field->key != "flux_linkage" || !spec.drive.dc_voltage ||
      uncancelled_emf(spec) <= *spec.drive.dc_voltage)
    return;
  const double back_emf = spec.motor.Ke() * spec.envelope.speed_max;
  for (const auto& [factor, unit] : {std::pair{two_pi, "V/Hz"}, {1000.0, "mWb"}}) {
    const double share = back_emf / factor / *spec.drive.dc_voltage;
    if (share < 0.35 || share > 1.15) continue;
    add_to(
        warnings,
        "The flux linkage gives a back-EMF of {} at top speed, on a DC link of {}. It would fit if "
        "it were smaller by {}, as when it is in {}. If so, write \"{:g} {}\".",
        engineering(back_emf, "V"), precise(*spec.drive.dc_voltage, "V"),
        factor == two_pi ? "2π" : "1000", unit, spec.motor.psi, unit);
  }
}

/// In much of Europe, "3.000 rpm" is three thousand.
void check_thousands(const Statements& statements, Sentences& warnings) {
  const Statement* speed = statements.find("envelope.speed_max");
  if (speed == nullptr || (speed->marks & mark::turns) == 0 || speed->number >= 100 * rpm) return;
  const std::string& text = speed->text;
  const std::size_t point = text.find_first_not_of("0123456789");
  if (point < 1 || point > 2 || text[0] == '0' || text[point] != '.' ||
      text.find_first_not_of("0123456789", point + 1) != point + 4) {
    return;
  }
  add_to(
      warnings,
      "envelope.speed_max is only {}, as its point marks decimals. If it marks thousands, leave it "
      "out.",
      speed_text(speed->number));
}

void check_bandwidth(const Statements& statements, double bandwidth, Sentences& warnings) {
  const double hundreds = bandwidth / two_pi / 100;
  const bool round_in_radians =
      hundreds > 0.9 && std::abs(std::round(hundreds) / hundreds - 1) < 6e-4;
  if (is_bare(statements, "target.bandwidth") && round_in_radians &&
      std::fmod(bandwidth, 50) != 0) {
    add_to(warnings,
           "target.bandwidth has no unit, so it is in Hz. If it is in rad/s, write \"{:g} rad/s\".",
           bandwidth);
  } else if (bandwidth > 0 && bandwidth < 10) {
    add_to(warnings, "target.bandwidth is only {:g} Hz. If you mean kilohertz, write \"{:g} kHz\".",
           bandwidth, bandwidth);
  }
}

}  // namespace

std::vector<std::string> implausible_values(const Statements& statements, const Specification& spec,
                                            const Scope& scope) {
  const bool has_magnet = spec.motor.psi > 0;
  Sentences warnings = has_magnet ? magnet_disagreements(statements, spec.motor) : Sentences{};
  check_delta(statements, warnings);
  check_winding(spec.motor, warnings);
  // An audit puts no weight on a speed that is in doubt.
  if (!scope.loop_only || !statements.is_unconfirmed("envelope.speed_max"))
    check_speed(statements, spec, warnings);
  if (has_magnet && !has_drives_speed_limit(statements)) check_flux(statements, spec, warnings);
  check_thousands(statements, warnings);
  check_bandwidth(statements, spec.target.bandwidth, warnings);
  check_modulation(spec.drive, warnings);
  if (const std::optional<double> counts = spec.drive.angle_counts;
      counts && *counts < 6 * spec.motor.n_p) {
    add_to(warnings,
           "drive.angle_counts = {0:g} is coarser than hall sensors. If it counts bits, "
           "write \"{0:g} bit\".",
           *counts);
  }
  if (spec.target.torque_ripple > 0.2) {
    add_to(warnings,
           "target.torque_ripple allows {} of ripple. A bare number is a ratio, not per cent.",
           percent(spec.target.torque_ripple));
  }
  if (spec.joint && spec.joint->shaped_inertia > spec.joint->motor_inertia) {
    warnings.emplace_back(
        "joint.shaped_inertia is above the motor's inertia, which torque control usually lowers. "
        "Check that both are given on the link side.");
  }
  return warnings;
}

}  // namespace pmsm_synth
