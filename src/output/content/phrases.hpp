#pragma once

#include <optional>
#include <string>

#include "pmsm_synth/model/notation.hpp"
#include "pmsm_synth/output/report.hpp"

// Wording that more than one output uses. An example follows where the name does not say it all.
namespace pmsm_synth {

// Figures. Speeds are mechanical, in rad/s.
inline std::string hertz(double value, int digits = 3) { return engineering(value, "Hz", digits); }
inline std::string volts(double value, int digits = 3) { return engineering(value, "V", digits); }
inline std::string amps(double value, int digits = 3) { return engineering(value, "A", digits); }
inline std::string seconds(double value, int digits = 3) { return engineering(value, "s", digits); }
inline std::string newton_metres(double value) { return engineering(value, "N·m"); }
std::string rpm_text(double speed);
std::string reached_text(double speed);  ///< the same rounded down, for a speed that is a limit
std::string rate_text(const Design& design);  ///< the sampling frequency: "18.4 kHz"
std::string pwm_text(const Design& design);
/// A check's value or limit with its unit.
std::string check_figure(const Check& check, double figure, int digits = 4);
/// These two round up, so that the very figure passes when it is typed back.
std::string least_frequency_text(const Bound& bound);
std::string least_link_text(double dc_link);
/// The DC link that is given, or else that least one.
std::string supply_text(const Design& design);
/// "a, b and c".
std::string listed(const std::vector<std::string>& items, std::string_view last = "and");

// Where something happens.
std::string corner_text(const Deviation& corner);  ///< "R +40 %, L -20 %", or "nominal"
std::string error_place(double speed);             ///< "at standstill", or at which rpm
std::string place_text(const WorstCase& worst);    ///< both of those

// The input.
std::string motor_text(const Motor& motor);                 ///< R, L, the pole pairs and Kv
std::string limits_text(const Envelope& envelope);          ///< "up to 10 A peak and 6847 rpm"
std::string envelope_text(const Envelope& envelope);        ///< to be held: "i_max at top speed"
std::string_view unwanted_text(const Specification& spec);  ///< "a resonant peak" or "overshoot"
std::string tolerance_text(const Specification& spec);
std::string lags_text(const Design& design);  ///< the update delay, and the filters
/// The faults of a real drive that the file does not state: "no dead time or noise".
std::string absent_text(const Drive& drive);
/// The most torque that the limits on the current allow, N·m.
double peak_torque(const Specification& spec);
/// The torque and the speed after the gear; empty without one.
std::string output_text(const Report& report);

// The result, with what each figure is for.
/// "PASS in simulation" or "FAIL", and the keys that it takes no account of.
std::string verdict_text(const Report& report);
/// What was found for the keys that say "highest"; empty if there are none, or nothing passes.
std::string highest_text(const Evaluation& evaluation);
std::string gains_text(const Design& design);
std::string sampling_text(const Design& design);
std::string dc_link_text(const Evaluation& evaluation);
/// The bandwidth, the rise time, the overshoot and the phase margin.
std::string response_text(const Evaluation& evaluation);
/// A sentence on the DC link below which control is lost; empty at standstill.
std::string lost_control_text(const Design& design);
/// What the given supply allows in steady state.
std::string reach_of_supply(const SupplyReach& reach);
/// What a bound is about, "torque ripple", and what meeting it does: "keeps ... within 1 %".
std::string_view bound_label(BoundKind kind);
std::string bound_aim(BoundKind kind, const Specification& spec);

// The conventional designs.
std::string variant_text(Variant variant);
/// The lowest sampling frequency, or that there is none.
std::string conventional_frequency(const Conventional& conventional);

/// Whether the swings take so little of the DC link that its two figures would look the same.
inline bool is_all_for_holding(const Evaluation& evaluation) {
  return evaluation.steady_dc_link > 0.98 * evaluation.design.dc_link;
}

/// Samples to an electrical period at top speed; empty at standstill.
std::optional<double> samples_per_electrical_period(const Design& design);

/// The supply over the need, less 1; empty without a given supply.
std::optional<double> supply_margin(const Design& design);

/// The sampling frequency over its minimum, less 1.
double sampling_margin(const Design& design);

}  // namespace pmsm_synth
