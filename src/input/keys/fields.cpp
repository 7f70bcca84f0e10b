#include "input/keys/fields.hpp"

#include <fmt/core.h>

#include <array>

#include "input/units/unit_grammar.hpp"
#include "model/firmwares.hpp"
#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/model/specification.hpp"

namespace pmsm_synth {
namespace {

using D = Dimension;
using Kind = Field::Kind;

constexpr std::array<std::string_view, 2> winding_names{"star", "delta"};

}  // namespace

// clang-format off
const std::vector<Field>& fields() {
  static const std::vector<Field> table{
    {.key = "name", .kind = Kind::text, .help = "what reports call the motor; the file's stem if left out",
     .example = R"("My motor")"},
    {.key = "description", .kind = Kind::text, .help = "any notes", .example = R"("knee joint")"},
    {.key = "source", .kind = Kind::text, .help = "where the figures come from", .example = R"("datasheet")"},
    {.key = "R", .dimension = D::resistance, .min = 1e-6, .max = 1e5,
     .help = "resistance per phase: half the terminal value, star or delta",
     .example = R"("75.5 mOhm")", .group = "R", .aliases = "Rs phase_resistance R_phase",
     .loose_names = "R_ph stator_resistance resistance_per_phase", .convention = mark::phase},
    {.key = "R_ll", .dimension = D::resistance, .min = 2e-6, .max = 2e5,
     .help = "resistance between two terminals",
     .example = R"("151 mOhm")", .group = "R", .aliases = "terminal_resistance",
     .loose_names = "line_to_line_resistance phase_to_phase_resistance resistance_ll R_tt",
     .convention = mark::line},
    {.key = "L", .dimension = D::inductance, .min = 1e-9, .max = 1e4,
     .help = "inductance per phase: half the terminal value",
     .example = R"("59.5 uH")", .group = "L", .aliases = "Ls phase_inductance L_phase",
     .loose_names = "L_ph stator_inductance inductance_per_phase", .convention = mark::phase},
    {.key = "L_ll", .dimension = D::inductance, .min = 2e-9, .max = 2e4,
     .help = "inductance between two terminals",
     .example = R"("119 uH")", .group = "L", .aliases = "terminal_inductance",
     .loose_names = "line_to_line_inductance phase_to_phase_inductance inductance_ll L_tt",
     .convention = mark::line},
    {.key = "L_d", .dimension = D::inductance, .min = 1e-9, .max = 1e4,
     .help = "d-axis inductance per phase of a salient motor; goes with L_q",
     .example = R"("50 uH")", .group = "L", .part = "L_d", .aliases = "Lsd",
     .loose_names = "d_axis_inductance inductance_d", .convention = mark::phase},
    {.key = "L_q", .dimension = D::inductance, .min = 1e-9, .max = 1e4,
     .help = "q-axis inductance per phase; goes with L_d",
     .example = R"("70 uH")", .group = "L", .part = "L_q", .aliases = "Lsq",
     .loose_names = "q_axis_inductance inductance_q", .convention = mark::phase},
    {.key = "n_p", .kind = Kind::integer, .min = 1, .max = 1000, .help = "pole pairs: half the magnets",
     .example = "10", .group = "n_p", .aliases = "pole_pairs npp pp",
     .loose_names = "number_of_pole_pairs num_pole_pairs pole_pair_count Zp"},
    {.key = "poles", .kind = Kind::integer, .min = 2, .max = 2000, .help = "poles: the magnets, an even number",
     .example = "20", .group = "n_p", .aliases = "pole_count",
     .loose_names = "number_of_poles num_poles motor_poles"},
    {.key = "flux_linkage", .dimension = D::flux, .min = 1e-9, .max = 1e3,
     .help = "magnet flux linkage, phase peak",
     .example = R"("2.067 mWb")", .group = "magnet", .aliases = "psi psi_f flux",
     .loose_names = "psi_m psi_pm lambda_m lambda_pm", .convention = mark::phase},
    {.key = "Ke", .dimension = D::back_emf, .min = 1e-8, .max = 1e4,
     .help = "back-EMF constant, line to line, peak unless the unit says rms; needs its unit",
     .example = R"("3.749 V/krpm")", .group = "magnet", .aliases = "back_emf_constant",
     .loose_names = "back_emf bemf bemf_constant voltage_constant Kb", .convention = mark::line},
    {.key = "Kv", .dimension = D::speed_constant, .min = 1e-3, .max = 1e8,
     .help = "speed constant, per peak line-to-line volt",
     .example = R"("266.8 rpm/V")", .group = "magnet", .aliases = "speed_constant",
     .loose_names = "Kv_rating velocity_constant kn", .convention = mark::line},
    {.key = "k_t", .dimension = D::torque_constant, .min = 1e-8, .max = 1e4,
     .help = "torque constant, per peak phase amp unless the unit says Arms",
     .example = R"("31 mNm/A")", .group = "magnet", .aliases = "torque_constant",
     .loose_names = "torque_sensitivity"},
    {.key = "J", .dimension = D::inertia, .min = 1e-13, .max = 1e6, .help = "rotor inertia",
     .example = R"("134 g*cm^2")", .aliases = "inertia rotor_inertia",
     .loose_names = "Jm J_rotor moment_of_inertia"},
    {.key = "phases", .kind = Kind::integer, .min = 1, .max = 1000, .help = "number of phases; only 3 is supported",
     .example = "3", .loose_names = "phases number_of_phases num_phases n_phases phase_count"},
    {.key = "winding", .kind = Kind::choice, .help = "star or delta; R and L are star equivalent for both",
     .example = R"("star")", .loose_names = "winding winding_type winding_connection connection",
     .choices = winding_names},

    {.key = "envelope.i_max", .dimension = D::current, .min = 1e-4, .max = 1e5,
     .help = "largest phase current, peak unless the unit says Arms",
     .example = R"("10 A")", .group = "current", .aliases = "max_current current_max",
     .loose_names = "current_limit current_lim"},
    {.key = "envelope.torque_max", .dimension = D::torque, .min = 1e-9, .max = 1e7,
     .help = "largest torque at the motor's shaft, in place of i_max",
     .example = R"("0.31 Nm")", .group = "current", .lenient = true},
    {.key = "envelope.speed_max", .dimension = D::speed, .min = 1e-6, .max = 1e6,
     .help = "top speed of the motor's shaft; drive.dc_voltage decides it if left out",
     .example = R"("6850 rpm")", .zero_allowed = true, .aliases = "max_speed",
     .loose_names = "top_speed speed_limit"},
    {.key = "envelope.speed_at_i_max", .dimension = D::speed, .min = 1e-6, .max = 1e6,
     .help = "highest speed that needs i_max; above it the current falls in a straight line",
     .example = R"("4000 rpm")", .zero_allowed = true, .lenient = true},
    {.key = "envelope.i_at_speed_max", .dimension = D::current, .min = 1e-8, .max = 1e5,
     .help = "current that is left at top speed", .example = R"("3 A")", .zero_allowed = true,
     .other_dimension = D::ratio, .lenient = true},
    {.key = "envelope.i_d_max", .dimension = D::current, .min = -1e5, .max = 1e5,
     .help = "most negative d current allowed, of either sign; it turns on field weakening and MTPA",
     .example = R"("5 A")", .loose_names = "i_d_max field_weakening field_weakening_current",
     .other_dimension = D::ratio, .lenient = true},
    {.key = "envelope.acceleration_max", .dimension = D::acceleration, .min = 1e-6, .max = 1e10,
     .help = "top acceleration of the motor's shaft; k_t i_max / J if left out",
     .example = R"("20000 rad/s^2")", .zero_allowed = true, .aliases = "max_acceleration accel_max",
     .loose_names = "max_accel"},

    {.key = "target.bandwidth", .dimension = D::bandwidth, .min = 0.1, .max = 1e7,
     .help = "-3 dB frequency of the closed current loop",
     .example = R"("1 kHz")", .fallback = "1000 Hz", .aliases = "bw f_bw",
     .loose_names = "current_bandwidth current_loop_bandwidth", .word = "highest"},
    {.key = "target.max_delay", .dimension = D::time, .min = 1e-9, .max = 10,
     .help = "largest equivalent delay, communication included", .example = R"("150 us")", .aliases = "delay_max"},
    {.key = "target.torque_ripple", .dimension = D::ratio, .min = 1e-5, .max = 0.5,
     .help = "allowed ripple between samples: half the peak-to-peak of i_q over i_max",
     .example = R"("1 %")", .fallback = "1 %", .other_dimension = D::current},
    {.key = "target.response", .kind = Kind::choice, .help = "no resonant peak, or no overshoot either",
     .example = R"("monotonic")", .fallback = "no-peak", .choices = response_names},
    {.key = "target.voltage_sizing", .kind = Kind::choice,
     .help = "whether the DC link covers any sine, or any reference at all",
     .example = R"("worst-case")", .fallback = "sinusoidal", .choices = voltage_sizing_names},
    {.key = "target.signal_current", .dimension = D::current, .min = 1e-8, .max = 1e5,
     .help = "amplitude that must get the full bandwidth; i_max if left out", .example = R"("2 A")",
     .other_dimension = D::ratio, .word = "highest"},
    {.key = "target.pwm_ripple", .dimension = D::ratio, .min = 1e-3, .max = 10,
     .help = "allowed switching ripple, peak to peak over i_max; binding only if stated",
     .example = R"("50 %")", .fallback = "50 %", .convention = mark::peak_to_peak, .other_dimension = D::current},
    {.key = "target.max_peak", .dimension = D::decibel, .max = 40,
     .help = "allowed resonant peak in the tolerance corners", .example = R"("1 dB")", .fallback = "1 dB"},
    {.key = "target.max_current_error", .dimension = D::ratio, .min = 1e-6, .max = 1,
     .help = "allowed rms ripple of i_q about its mean from dead time, noise and the angle sensor, over i_max", .example = R"("2 %")", .lenient = true},
    {.key = "target.voltage_reserve", .dimension = D::ratio, .max = 0.8,
     .help = "with envelope.i_d_max: share of the voltage that is kept for changing the current",
     .example = R"("15 %")", .fallback = "10 %", .lenient = true},
    {.key = "target.controller", .kind = Kind::choice,
     .help = "a PI that cancels the motor's dynamics, or a law that predicts the current and estimates disturbances",
     .example = R"("predictive")", .fallback = "cancelling", .choices = control_law_names, .lenient = true},
    {.key = "target.rejection_bandwidth", .dimension = D::bandwidth, .min = 0.1, .max = 1e7,
     .help = "how fast the predictive law learns a disturbance; the bandwidth or f_s/20, if less, when left out",
     .example = R"("500 Hz")", .lenient = true},

    {.key = "drive.modulation", .kind = Kind::choice, .help = "space-vector or sine-triangle PWM",
     .example = R"("spwm")", .fallback = "svpwm", .choices = modulation_names},
    {.key = "drive.max_modulation", .dimension = D::ratio, .min = 0.01, .max = 1,
     .help = "usable share of the modulation's linear range", .example = R"("95 %")", .fallback = "100 %"},
    {.key = "drive.delay_samples", .kind = Kind::integer, .min = 1, .max = 4,
     .help = "whole periods from a current sample to the start of its voltage", .example = "2", .fallback = "1"},
    {.key = "drive.communication_delay", .dimension = D::time, .max = 10,
     .help = "delay of the command on its way to the drive", .example = R"("50 us")", .fallback = "0 s"},
    {.key = "drive.computation_time", .dimension = D::time, .min = 1e-10, .max = 10,
     .help = "time that the interrupt takes; it must end before the duties load, and within one period",
     .example = R"("15 us")", .zero_allowed = true},
    {.key = "drive.dead_time", .dimension = D::time, .max = 1e-3,
     .help = "the inverter's dead time", .example = R"("100 ns")", .fallback = "0 s", .other_dimension = D::ratio},
    {.key = "drive.sampling_frequency", .dimension = D::frequency, .min = 1, .max = 1e9,
     .help = "sampling frequency, if it is already fixed", .example = R"("20 kHz")",
     .aliases = "fs sample_rate sampling_rate",
     .loose_names = "loop_rate loop_frequency control_frequency", .other_dimension = D::time},
    {.key = "drive.pwm_frequency", .dimension = D::frequency, .min = 1, .max = 1e9,
     .help = "PWM frequency, if it is already fixed", .example = R"("40 kHz")",
     .aliases = "f_pwm switching_frequency",
     .loose_names = "pwm_freq pwm_rate f_sw", .other_dimension = D::time},
    {.key = "drive.dc_voltage", .dimension = D::voltage, .min = 1e-3, .max = 1e6,
     .help = "DC link, if it is already fixed", .example = R"("48 V")",
     .aliases = "Vdc Udc dc_link dc_link_voltage bus_voltage supply_voltage",
     .loose_names = "vbus dc_bus dc_bus_voltage v_supply battery_voltage"},
    {.key = "drive.timer_clock", .dimension = D::frequency, .min = 1e3, .max = 1e11,
     .help = "clock of the centre-aligned PWM timer", .example = R"("170 MHz")", .other_dimension = D::time},
    {.key = "drive.update_delay", .dimension = D::time, .max = 0.1,
     .help = "time from a sample until its duties load, or a share of the sampling period in %",
     .example = R"("25 us")", .other_dimension = D::ratio, .lenient = true},
    {.key = "drive.current_filter", .dimension = D::bandwidth, .min = 1, .max = 1e9,
     .help = "cutoff of a first-order filter on the phase currents, or its time constant with a unit",
     .example = R"("50 kHz")", .zero_allowed = true, .other_dimension = D::time, .lenient = true},
    {.key = "drive.dq_filter", .dimension = D::bandwidth, .min = 1, .max = 1e9,
     .help = "the same for the firmware's own filter on i_d and i_q",
     .example = R"("20 us")", .zero_allowed = true, .other_dimension = D::time, .lenient = true},
    {.key = "drive.current_delay", .dimension = D::time, .max = 0.1,
     .help = "pure delay of the current's measurement", .example = R"("5 us")", .lenient = true},
    {.key = "drive.current_noise", .dimension = D::current, .max = 1e4,
     .help = "rms noise on the reading of each phase", .example = R"("20 mA")", .lenient = true},
    {.key = "drive.angle_counts", .kind = Kind::integer, .min = 6, .max = 1e12,
     .help = "steps of the angle sensor to a turn of the shaft", .example = "4096", .word = "hall", .lenient = true},
    {.key = "drive.angle_tracking", .dimension = D::bandwidth, .min = 1, .max = 1e6,
     .help = "natural frequency of a tracker that smooths the angle and gives the speed",
     .example = R"("200 Hz")", .lenient = true},

    {.key = "gains.firmware", .kind = Kind::choice,
     .help = "the firmware that runs the gains; it supplies their law, and is what export writes for",
     .example = R"("odrive")", .choices = firmware_names},
    {.key = "gains.kp", .dimension = D::resistance, .max = 1e7,
     .help = "proportional gain of an existing PI in parallel form, V/A",
     .example = "0.21", .group = "gains", .part = "kp", .loose_names = "kp kp_q current_kp"},
    {.key = "gains.ki", .dimension = D::integral_gain, .max = 1e12, .help = "its integral gain",
     .example = "129", .group = "gains", .part = "ki", .loose_names = "ki ki_q current_ki"},
    {.key = "gains.ki_per_sample", .dimension = D::resistance, .max = 1e7,
     .help = "in place of ki: what the integrator adds in each sample, ki / f_s",
     .example = "0.0065", .group = "gains", .part = "ki", .loose_names = "ki_per_sample", .lenient = true},
    {.key = "gains.series_ki", .dimension = D::ratio, .max = 1e3,
     .help = "in place of ki: the gain per sample of an integrator that follows kp, ki / (kp f_s)",
     .example = "0.031", .group = "gains", .part = "ki", .loose_names = "series_ki", .lenient = true},
    {.key = "gains.integral_time", .dimension = D::time, .min = 1e-9, .max = 1e6,
     .help = "in place of ki: the integral time kp / ki",
     .example = R"("1.6 ms")", .group = "gains", .part = "ki", .loose_names = "integral_time", .lenient = true},
    {.key = "gains.kp_d", .dimension = D::resistance, .max = 1e7, .help = "kp of the d axis, if it differs",
     .example = "0.15", .group = "gains", .part = "kp_d"},
    {.key = "gains.ki_d", .dimension = D::integral_gain, .max = 1e12, .help = "ki of the d axis, if it differs",
     .example = "129", .group = "gains", .part = "ki_d"},
    {.key = "gains.ki_d_per_sample", .dimension = D::resistance, .max = 1e7, .help = "in place of ki_d: ki_d / f_s",
     .example = "0.0065", .group = "gains", .part = "ki_d", .lenient = true},
    {.key = "gains.full_scale_voltage", .dimension = D::voltage, .min = 1e-9, .max = 1e6,
     .help = "for gains per unit: the peak phase voltage that an output of 1 stands for",
     .example = R"("13.9 V")", .lenient = true},
    {.key = "gains.full_scale_current", .dimension = D::current, .min = 1e-9, .max = 1e6,
     .help = "for gains per unit: the peak phase current that an input of 1 stands for",
     .example = R"("8.25 A")", .lenient = true},
    {.key = "gains.bandwidth", .dimension = D::bandwidth, .min = 0.01, .max = 1e7,
     .help = "in place of the gains: the setting w from which the firmware makes kp = w L and ki = w R",
     .example = R"("1000 rad/s")", .group = "gains"},
    {.key = "gains.integrator", .kind = Kind::choice, .help = "whether the output holds none, half or all of this sample's integral",
     .example = R"("forward")", .fallback = "backward", .choices = integrator_names},
    {.key = "gains.decoupling", .kind = Kind::choice,
     .help = "the current that feeds the cross terms; mixed is the q reference with the measured d",
     .example = R"("measured")", .fallback = "none", .choices = decoupling_names},
    {.key = "gains.decoupling_gain", .dimension = D::ratio, .max = 10, .help = "factor on the cross terms",
     .example = "0.5", .fallback = "1"},
    {.key = "gains.decoupling_filter", .dimension = D::time, .max = 10,
     .help = "time constant of a filter on the measured current in the cross terms alone",
     .example = R"("600 us")", .fallback = "0 s"},
    {.key = "gains.resistance_feedforward", .dimension = D::ratio, .max = 10,
     .help = "share of R times the reference that is added to the output", .example = "1", .fallback = "0"},
    {.key = "gains.angle_advance", .max = 10, .help = "periods by which the output's angle is advanced",
     .example = "1.5", .fallback = "0"},
    {.key = "gains.temperature_compensation", .dimension = D::ratio, .max = 1,
     .help = "share of a rise in R that the firmware follows with ki", .example = "1", .fallback = "0"},
    {.key = "gains.d_fade", .dimension = D::ratio, .max = 1,
     .help = "share of the d axis's gains that the firmware leaves at full duty", .example = "0.2", .fallback = "1"},
    {.key = "gains.model_R", .dimension = D::resistance, .min = 1e-6, .max = 1e5,
     .help = "R as the firmware has stored it, for its feedforward and its bandwidth; the motor's if left out",
     .example = R"("70 mOhm")"},
    {.key = "gains.model_L_d", .dimension = D::inductance, .min = 1e-9, .max = 1e4, .help = "L_d as the firmware has stored it",
     .example = R"("50 uH")"},
    {.key = "gains.model_L_q", .dimension = D::inductance, .min = 1e-9, .max = 1e4, .help = "L_q as the firmware has stored it",
     .example = R"("70 uH")"},
    {.key = "gains.address", .kind = Kind::integer, .max = 255,
     .help = "for export: an ODrive's axis, or a moteus's ID", .example = "1"},
    {.key = "gains.address_prefix", .kind = Kind::integer, .max = 65535,
     .help = "for export: a moteus's CAN prefix", .example = "5", .lenient = true},
    {.key = "gains.angle_sensor", .kind = Kind::choice,
     .help = "what the firmware commutates with; with halls, no gain is raised unless a target asks for it",
     .example = R"("hall")", .choices = angle_sensor_names, .lenient = true},
    {.key = "gains.slew_limit", .dimension = D::current_slope, .max = 1e12,
     .help = "the firmware's limit on the slope of the reference", .example = R"("10000 A/s")", .lenient = true},
    {.key = "gains.battery_voltage", .dimension = D::voltage, .min = 1e-3, .max = 1e6,
     .help = "of the full battery; an audit goes up to the speed that it gives, if that is below envelope.speed_max",
     .example = R"("50.4 V")", .lenient = true},
    {.key = "gains.trip_voltage", .dimension = D::voltage, .min = 1e-3, .max = 1e6,
     .help = "the supply at which the drive trips; it bounds the speed if no supply is known",
     .example = R"("57 V")", .lenient = true},
    {.key = "gains.weakening_current", .dimension = D::current, .max = 1e6,
     .help = "the most negative d current that the firmware uses, without its sign; it raises those speeds. envelope.i_d_max if left out",
     .example = R"("30 A")", .lenient = true},
    {.key = "gains.unconfirmed", .kind = Kind::text,
     .help = "keys that no verdict may hang on, such as envelope.speed_max, drive.sampling_frequency and L; or none, to take everything as it is read",
     .example = R"("envelope.speed_max L")"},

    {.key = "tolerance.R", .kind = Kind::spread, .dimension = D::ratio, .min = -0.95, .max = 10,
     .help = "spread of the resistance: one ratio for plus and minus, or [low, high]", .example = "[-0.1, 0.4]",
     .loose_names = "Rs R_ll resistance"},
    {.key = "tolerance.L", .kind = Kind::spread, .dimension = D::ratio, .min = -0.95, .max = 10,
     .help = "spread of the inductances, written like that of R", .example = R"("20 %")", .loose_names = "Ls L_ll inductance"},
    {.key = "tolerance.k_t", .kind = Kind::spread, .dimension = D::ratio, .min = -0.95, .max = 10,
     .help = "spread of the magnet's strength, written like that of R", .example = R"("5 %")",
     .loose_names = "Ke flux_linkage flux psi torque_constant"},

    {.key = "joint.motor_inertia", .dimension = D::inertia, .min = 1e-9, .max = 1e6,
     .help = "the motor's inertia, seen from the link; J gear_ratio^2 if left out", .example = "0.6"},
    {.key = "joint.gear_ratio", .min = 1e-2, .max = 1e5, .help = "turns of the motor to one of the link; on its own, it adds the output's torque and speed",
     .example = "100", .aliases = "gear_ratio", .loose_names = "gear_reduction reduction_ratio"},
    {.key = "joint.link_inertia", .dimension = D::inertia, .min = 1e-9, .max = 1e6,
     .help = "the link's inertia", .example = "1.5"},
    {.key = "joint.shaped_inertia", .dimension = D::inertia, .min = 1e-9, .max = 1e6,
     .help = "the inertia that torque control makes the motor appear to have", .example = "0.15"},
    {.key = "joint.stiffness", .dimension = D::stiffness, .min = 1e-4, .max = 1e10,
     .help = "of the physical spring between motor and link; not a controller's kp", .example = R"("9000 Nm/rad")"},
    {.key = "joint.damping", .dimension = D::damping, .max = 1e7,
     .help = "of the physical damper between motor and link; not a controller's kd", .example = R"("2 Nms/rad")", .fallback = "0 Nms/rad"},
    {.key = "joint.damping_ratio", .dimension = D::ratio, .min = 0.01, .max = 10,
     .help = "damping ratio that the torque mode is shaped for", .example = "0.7", .fallback = "0.7"},
    {.key = "joint.frequency_tolerance", .dimension = D::ratio, .min = 1e-3, .max = 1,
     .help = "allowed shift of that mode's natural frequency", .example = R"("10 %")", .fallback = "10 %"},
    {.key = "joint.damping_tolerance", .dimension = D::ratio, .min = 1e-3, .max = 1,
     .help = "allowed shift of its damping ratio", .example = R"("10 %")", .fallback = "10 %"},
  };
  return table;
}
// clang-format on

std::string_view Field::section() const {
  const std::size_t dot = key.find('.');
  return dot == std::string_view::npos ? "" : key.substr(0, dot);
}

std::string_view Field::leaf() const { return key.substr(key.find('.') + 1); }

bool Field::allows(double value) const {
  return (value >= min && value <= max) || (value == 0 && zero_allowed);
}

std::string_view Field::tolerance_key() const {
  if (group == "R") return "tolerance.R";
  if (group == "L") return "tolerance.L";
  return group == "magnet" ? "tolerance.k_t" : "";
}

std::string Field::show(double value) const {
  if (dimension == D::ratio) return fmt::format("{:g} %", 100 * value);
  return trimmed(fmt::format("{:g} {}", value, base_unit(dimension)));
}

std::string Field::range() const {
  return fmt::format("{}{} to {}{}", zero_allowed ? "0, or " : "", show(min), show(max),
                     word.empty() ? "" : fmt::format(", or \"{}\"", word));
}

std::vector<std::string_view> sections() {
  std::vector<std::string_view> names;
  for (const Field& field : fields()) {
    if (!field.section().empty() && (names.empty() || names.back() != field.section()))
      names.push_back(field.section());
  }
  return names;
}

}  // namespace pmsm_synth
