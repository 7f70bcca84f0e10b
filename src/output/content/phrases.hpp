#pragma once

#include <optional>
#include <string>

#include "pmsm_synth/model/notation.hpp"
#include "pmsm_synth/output/report.hpp"

// Wording that more than one output uses.
namespace pmsm_synth {

/// `engineering` in the units that most figures have.
inline std::string hertz(double value, int digits = 3) { return engineering(value, "Hz", digits); }
inline std::string volts(double value, int digits = 3) { return engineering(value, "V", digits); }
inline std::string amps(double value, int digits = 3) { return engineering(value, "A", digits); }
inline std::string seconds(double value, int digits = 3) { return engineering(value, "s", digits); }

/// A check's value or limit with its unit.
std::string check_figure(const Check& check, double figure, int digits = 4);

/// "R +40 %, L -20 %", or "nominal".
std::string corner_text(const Deviation& corner);

/// A corner and its speed.
std::string place_text(const WorstCase& worst);

/// "PASS in simulation" or "FAIL", and the keys that it takes no account of.
std::string verdict_text(const Report& report);

/// What was found for the keys that say "highest"; empty if there are none, or nothing passes.
std::string highest_text(const Evaluation& evaluation);

/// What a bound is about, in a word or two: "torque ripple".
std::string_view bound_label(BoundKind kind);

/// What sampling fast enough for it does: "keeps the torque ripple within 1 %".
std::string bound_aim(BoundKind kind, const Specification& spec);

/// A bound's frequency, rounded up.
std::string least_frequency_text(const Bound& bound);

/// A DC link that is needed, rounded up, so that the very figure passes.
std::string least_link_text(double dc_link);

/// What the target's response rules out: "a resonant peak" or "overshoot".
std::string_view unwanted_text(const Specification& spec);

/// The gains, as far as they can be put in a line.
std::string gains_text(const Design& design);

/// The DC link that is needed, and what for.
std::string dc_link_text(const Evaluation& evaluation);

/// The torque and the speed after the gear; empty without one.
std::string output_text(const Report& report);

/// The drive's update delay, and its filters.
std::string lags_text(const Design& design);

/// What a supply has to hold: "i_max at top speed", unless the current falls.
std::string envelope_text(const Envelope& envelope);

/// A mechanical speed in rad/s, as "6847 rpm".
std::string rpm_text(double speed);

/// "at standstill", or at which rpm.
std::string error_place(double speed);

/// "up to 10 A peak and 6847 rpm", and where the current falls.
std::string limits_text(const Envelope& envelope);

/// R, L, the pole pairs and Kv, in a few words.
std::string motor_text(const Motor& motor);

/// The tolerances that the design covers, or that it covers none.
std::string tolerance_text(const Specification& spec);

/// The faults of a real drive that the file does not state: "no dead time, an exact angle".
std::string absent_text(const Drive& drive);

/// The bandwidth, the rise time, the overshoot and the phase margin.
std::string response_text(const Evaluation& evaluation);

/// A sentence on the DC link below which control is lost; empty at standstill.
std::string lost_control_text(const Design& design);

/// "a, b and c".
std::string listed(const std::vector<std::string>& items, std::string_view last = "and");

/// The conventional design's lowest sampling frequency, or that it has none.
std::string conventional_frequency(const Conventional& conventional);

/// The variant's name in words.
std::string variant_text(Variant variant);

/// The design's sampling frequency and its PWM frequency, each as a bare figure: "18.4 kHz".
std::string rate_text(const Design& design);
std::string pwm_text(const Design& design);

/// The sampling frequency, and what it is needed for.
std::string sampling_text(const Design& design);

/// What the given supply allows in steady state.
std::string reach_of_supply(const SupplyReach& reach);

/// Samples to an electrical period at top speed; empty at standstill.
std::optional<double> samples_per_electrical_period(const Design& design);

/// The supply over the need, less 1; empty without a given supply.
std::optional<double> supply_margin(const Design& design);

/// The sampling frequency over its minimum, less 1.
double sampling_margin(const Design& design);

}  // namespace pmsm_synth
