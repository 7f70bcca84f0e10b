#include <fmt/core.h>

#include <cmath>

#include "analysis/simulation/carrier.hpp"
#include "control/law.hpp"
#include "output/content/phrases.hpp"
#include "output/firmware/header_parts.hpp"
#include "pmsm_synth/analysis/verification.hpp"
#include "pmsm_synth/analysis/weakening.hpp"

namespace pmsm_synth {
namespace {

struct MacroList {
  void section(std::string_view comment) { text += fmt::format("\n/* {} */\n", comment); }

  void define(std::string_view name, const std::string& value, std::string_view help) {
    text += fmt::format("#define PMSM_{:<25} {:<16} /* {} */\n", name, value, help);
  }

  void real(std::string_view name, double value, std::string_view help) {
    define(name, c_literal(static_cast<float>(value)), help);
  }

  void rounded(std::string_view name, double value, std::string_view help) {
    define(name, fmt::format("{:.0f}", value), help);
  }

  /// An integer where it is one. A fraction is a float, so that code which counts on an integer,
  /// in #if or as an array's size, does not compile.
  void count(std::string_view name, double value, std::string_view help) {
    if (std::abs(value - std::round(value)) < 1e-9) return rounded(name, value, help);
    real(name, value, help);
  }

  void frequency(const std::string& name, double value, std::string_view help) {
    real(name, value, help);
    rounded(name + "_INT", value, "the same to the nearest Hz, for #if");
  }

  std::string text;
};

void add_timing_macros(MacroList& out, const Design& design) {
  const Timing& timing = design.timing;
  const Drive& drive = design.spec.drive;
  const double delay = drive.delay_periods(design.period());
  out.section("Timing. The controller is right for this timing only.");
  out.frequency("SAMPLING_FREQUENCY_HZ", design.sampling_frequency(),
                "controller steps per second");
  out.real("SAMPLING_PERIOD_S", design.period(), "T");
  out.count("DELAY_SAMPLES", delay, "periods from a sample to its voltage");
  out.real("UPDATE_DELAY_S", delay * design.period(), "from a sample until its duties load");
  out.frequency("PWM_FREQUENCY_HZ", timing.pwm_frequency, "centre-aligned");
  out.count("PWM_PERIODS_PER_SAMPLE", static_cast<double>(half_periods_per_sample(timing)) / 2,
            timing.double_update ? "each half has duty cycles of its own"
                                 : "all with the same duty cycles");
  out.define("DOUBLE_UPDATE", timing.double_update ? "1" : "0", "1: two samples to a PWM period");
  if (timing.timer_period) {
    out.frequency("TIMER_CLOCK_HZ", drive.timer_clock.value_or(0), "counts per second");
    out.rounded("TIMER_PERIOD", *timing.timer_period, "counts up, and as many down");
  }
  if (const std::optional<long long> count = repetition_count(design)) {
    out.define("REPETITION_COUNT", std::to_string(*count),
               "half PWM periods between loads, less 1: STM32's RCR");
  } else {
    out.text += "/* No repetition count fits: the duties do not load where the carrier turns. */\n";
  }
  if (earliest_write(design) > 0)
    out.real("EARLIEST_WRITE_S", earliest_write(design), "duties written sooner load too early");
  if (sample_offset(design) > 0)
    out.real("SAMPLE_OFFSET_S", sample_offset(design), "from a turn of the carrier to the sample");
}

void add_drive_macros(MacroList& out, const Drive& drive, const Coefficients& coefficients) {
  MacroList stated;
  const auto add = [&](std::string_view name, double value, std::string_view help) {
    if (value > 0) stated.real(name, value, help);
  };
  add("DEAD_TIME_S", drive.dead_time, "pmsm_update makes up for it; the steps do not");
  add("CURRENT_FILTER_S", drive.sensing.current_filter, "time constant; undone inside");
  add("CURRENT_DELAY_S", drive.sensing.current_delay, "its angle is undone inside");
  add("DQ_FILTER_POLE", coefficients.filter_pole, "a of y = a y + (1 - a) i");
  add("ANGLE_TRACKING_HZ", drive.angle_tracking.value_or(0), "natural frequency of pmsm_track");
  if (stated.text.empty()) return;
  out.section("The drive that the controller is made for.");
  out.text += stated.text;
}

void add_gain_macros(MacroList& out, const Design& design, const Coefficients& coefficients) {
  const std::optional<double> observer =
      law_of(design.spec).observer_bandwidth(design.spec, design.sampling_frequency());
  out.section(observer ? "Gains. KP and KI are not used here; they suit a plain PI at standstill."
                       : "Gains. The PI gains, v = kp e + ki T sum(e), equal the controller at "
                         "standstill only.");
  out.real("LOOP_GAIN", design.gains.K, "K: the share of the error that a sample removes");
  if (observer) {
    out.real("REJECTION_BANDWIDTH_HZ", *observer, "of the observer");
    out.rounded("PLANS", coefficients.plans, "voltages on their way to the motor");
  }
  out.real("KP", design.gains.q.kp, "q axis, V/A");
  out.real("KI", design.gains.q.ki, "q axis, V/(A s)");
  out.real("KP_D", design.gains.d.kp, "d axis, V/A");
  out.real("KI_D", design.gains.d.ki, "d axis, V/(A s)");
  out.real("BANDWIDTH_HZ", design.gains.bandwidth, "on the nominal motor");
  out.real("EQUIVALENT_DELAY_S", design.gains.equivalent_delay, "communication included");
  out.real("DC_LINK_MIN_V", design.dc_link, "delivers the target");
  out.real("CONTROL_LOST_BELOW_V", least_controlling_supply(design),
           "the back-EMF then drives current");
  out.real("VOLTAGE_PER_DC", coefficients.voltage_per_dc, "largest phase peak over v_dc");
}

void add_motor_macros(MacroList& out, const Specification& spec, const Coefficients& coefficients) {
  out.section("The motor, per phase, and its envelope.");
  out.real("RESISTANCE_OHM", spec.motor.R, "R");
  out.real("INDUCTANCE_D_H", spec.motor.L_d, "L_d");
  out.real("INDUCTANCE_Q_H", spec.motor.L_q, "L_q");
  out.define("POLE_PAIRS", std::to_string(spec.motor.n_p),
             "electrical turns to a turn of the shaft");
  out.real("FLUX_LINKAGE_WB", spec.motor.psi, "phase peak");
  out.real("TORQUE_CONSTANT_NM_PER_A", spec.motor.k_t(), "per peak phase amp");
  out.real("I_MAX_A", spec.envelope.i_max, "phase peak; the caller limits the reference");
  out.real("SPEED_MAX_RAD_S", spec.envelope.speed_max, "mechanical");
  out.real("OMEGA_E_RANGE_RAD_S", coefficients.speed_range(),
           "electrical; past it, PMSM_OVERSPEED is set");
  out.define("MAX_TERMS", std::to_string(coefficients.longest_series()),
             "of the longest polynomial below");
}

void add_weakening_macros(MacroList& out, const Design& design, const Coefficients& coefficients) {
  const Specification& spec = design.spec;
  out.section("From a torque to the currents. The speeds are mechanical, on the design's DC link.");
  out.real("I_D_MAX_A", spec.envelope.i_d_max, "pmsm_reference keeps d above minus this");
  out.real("TORQUE_MAX_NM", peak_torque(spec), "the most that it gives");
  out.real("VOLTAGE_RESERVE", spec.target.voltage_reserve, "the share of v_dc that it leaves free");
  out.real("BASE_SPEED_RAD_S", base_speed(design).value_or(0), "the most torque lasts up to here");
  out.real("BRIDGE_OFF_SPEED_RAD_S", bridge_off_speed(design),
           "above it, a bridge that is off brakes");
  out.rounded("VOLTAGES_KEPT", coefficients.voltages_kept, "in the state");
}

}  // namespace

std::string with_float_suffix(const std::string& number) {
  return number + (number.find_first_of(".e") == std::string::npos ? ".0f" : "f");
}

std::string c_literal(float value) { return with_float_suffix(fmt::format("{}", value)); }

std::string design_macros(const Design& design, const Coefficients& coefficients) {
  MacroList out;
  add_timing_macros(out, design);
  add_drive_macros(out, design.spec.drive, coefficients);
  add_gain_macros(out, design, coefficients);
  add_motor_macros(out, design.spec, coefficients);
  if (design.spec.envelope.weakens()) add_weakening_macros(out, design, coefficients);
  return out.text;
}

}  // namespace pmsm_synth
