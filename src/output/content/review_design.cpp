#include <fmt/core.h>

#include "control/law.hpp"
#include "output/content/phrases.hpp"
#include "output/content/topics.hpp"
#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/model/notation.hpp"
#include "synthesis/true_loop.hpp"

namespace pmsm_synth {
namespace {

void add_motor(Document& document, const Design& design) {
  const Specification& spec = design.spec;
  const Motor& motor = spec.motor;
  Table table{
      .head = {"Quantity", "Value", "Convention"},
      .rows = {{"Resistance R", engineering(motor.R, "Ω", 4), "per phase"},
               {"Inductance L_d, L_q",
                engineering(motor.L_d, "H", 4) + ", " + engineering(motor.L_q, "H", 4),
                motor.salient() ? "per phase; salient" : "per phase; surface magnets"},
               {"Pole pairs", std::to_string(motor.n_p), fmt::format("{} poles", 2 * motor.n_p)},
               {"Flux linkage ψ", engineering(motor.psi, "Wb", 4), "phase peak"},
               {"Torque constant k_t", engineering(motor.k_t(), "N·m/A", 4), "per peak phase amp"},
               {"Speed constant Kv", significant(motor.Kv(), 4) + " rpm/V",
                "per peak line-to-line volt"},
               {"Back-EMF constant Ke", significant(motor.Ke() * 1000 * rpm, 4) + " V/krpm",
                "peak, line to line"},
               {"Current i_max", amps(spec.envelope.i_max, 4),
                "phase peak; gives " + newton_metres(peak_torque(spec))},
               {"Top speed", speed_text(spec.envelope.speed_max), "mechanical"}}};
  if (spec.envelope.falls())
    table.add({"Envelope", limits_text(spec.envelope), "in a straight line"});
  if (const std::optional<double> samples = samples_per_electrical_period(design)) {
    table.add({"Top electrical frequency", hertz(spec.omega_max() / two_pi),
               significant(*samples) + " samples per period"});
  }
  if (motor.J) table.add({"Inertia J", significant(*motor.J) + " kg·m²", "rotor"});
  if (const std::optional<double> acceleration = spec.acceleration_max())
    table.add({"Top acceleration", significant(*acceleration) + " rad/s²", "mechanical"});
  document.table(table);
}

void add_input(Document& document, const Report& report) {
  const Specification& spec = report.design().spec;
  document.heading("What was understood");
  document.paragraph(framed("Description: ", report.description));
  document.paragraph(framed("Source: ", report.source));
  add_motor(document, report.design());
  document.paragraph(
      "The target is {1} of bandwidth without {0}{2}{3}, and at most {4} of torque "
      "ripple between samples. The drive uses {5} up to {6} of its linear range, with a dead time "
      "of {7}, a delay of {8:.3g} sampling periods inside the loop and a communication delay of "
      "{9}.",
      unwanted_text(spec), hertz(spec.target.bandwidth),
      spec.signal_current() > 0 ? ", for swings of " + amps(spec.signal_current()) : "",
      spec.target.max_delay ? ", a delay of at most " + seconds(*spec.target.max_delay) : "",
      percent(spec.target.torque_ripple),
      spec.drive.modulation == Modulation::svpwm ? "SVPWM" : "SPWM",
      percent(spec.drive.max_modulation), seconds(spec.drive.dead_time),
      spec.drive.loop_delay(report.design().period()), seconds(spec.drive.communication_delay));
  if (report.assumptions.empty()) return;
  document.paragraph(
      "These keys were left out and got their defaults, or were read from another name or form:");
  document.bullets(report.assumptions);
}

void add_joint(Document& document, const Design& design, const JointAnalysis& analysis) {
  const Joint& joint = design.spec.joint.value();
  document.heading("From the joint to the bandwidth");
  document.paragraph(
      "The joint has a motor inertia of {} kg·m², a link inertia of {} kg·m², a physical spring of "
      "{} and a physical damper of {}. Its torque controller is taken to make the motor feel like "
      "{} kg·m², and to add {} of damping. The torque loop must be stable, and keep its mode's "
      "natural frequency within {} and its damping ratio within {} of the ideal ones. {}",
      significant(joint.motor_inertia), significant(joint.link_inertia),
      engineering(joint.stiffness, "N·m/rad"), engineering(joint.damping, "N·m·s/rad"),
      significant(joint.shaped_inertia), engineering(analysis.shaping_damping, "N·m·s/rad", 4),
      percent(joint.frequency_tolerance), percent(joint.damping_tolerance),
      design.joint_bandwidth
          ? fmt::format("That takes a bandwidth of {}.", hertz(*design.joint_bandwidth, 4))
          : "No bandwidth does that.");
  Table& modes =
      document.table({.head = {"Motor model", "Natural frequency", "Damping ratio", "Stable"}});
  for (const ModelResult& model : analysis.models) {
    modes.add({replaced(std::string(model.name), "_", " "),
               model.mode
                   ? fmt::format("{} rad/s ({})", significant(model.mode->natural_frequency, 4),
                                 hertz(model.mode->natural_frequency / two_pi))
                   : "merged with another root",
               model.mode ? significant(model.mode->damping_ratio) : "none",
               model.stable ? "yes" : "no"});
  }
  document.paragraph("More bandwidth leaves room for more delay, communication included:");
  Table& trade_off = document.table({.head = {"Bandwidth", "Largest delay"}});
  for (const TradeOff& point : analysis.trade_off) {
    const double delay =
        point.largest_delay < 1e-4 * analysis.delay_ceiling ? 0 : point.largest_delay;
    trade_off.add({hertz(point.bandwidth), seconds(round_down(delay, 3))});
  }
  trade_off.add({"infinite", seconds(round_down(analysis.delay_ceiling, 3))});
  document.figure("joint");
}

void add_delay(Document& document, const Design& design) {
  const double total = total_delay(design);
  document.paragraph(
      "In this drive, {}, and a voltage lasts for a period. That makes a total delay of {}, in "
      "which the rotor turns by {:.1f} electrical degrees at top speed.",
      lags_text(design), seconds(total), total * design.spec.omega_max() * 180 / pi);
  if (!design.true_loop) return;
  const TrueLoop& loop = *design.true_loop;
  if (!has_stable_loop(design))
    return document.paragraph("Behind these lags the loop is unstable.");
  document.paragraph(
      "The current in the winding peaks by {:.2f} dB at most. A step overshoots by {:.2f} %, and "
      "puts {:.2f} % of itself into i_d.",
      loop.response.peak.value, 100 * loop.overshoot.value, 100 * loop.step_coupling.value);
}

void add_pi_forms(Document& document, const Design& design) {
  const Gains& gains = design.gains;
  const double T = design.period();
  document.paragraph(
      "At standstill each axis is an ordinary PI controller, given here in three equal forms. At "
      "speed its coefficients turn with the rotor, so these gains alone do not give the response "
      "above: use the header.");
  Table& table = document.table({.head = {"Form", "Coefficient", "d axis", "q axis", "Unit"}});
  const auto row = [&](const char* form, const char* name, const char* unit, const auto& of) {
    table.add({form, name, significant(of(gains.d), 6), significant(of(gains.q), 6), unit});
  };
  row("Parallel", "kp", "V/A", [](const AxisGains& g) { return g.kp; });
  row("", "ki", "V/(A·s)", [](const AxisGains& g) { return g.ki; });
  row("Series", "kp", "V/A", [](const AxisGains& g) { return g.kp; });
  row("", "ωi = ki / kp", "rad/s", [](const AxisGains& g) { return g.ki / g.kp; });
  row("Per sample", "ki T", "V/A", [&](const AxisGains& g) { return g.ki * T; });
  row("", "c0 = kp + ki T", "V/A", [&](const AxisGains& g) { return g.kp + g.ki * T; });
  row("", "c1 = -kp", "V/A", [](const AxisGains& g) { return -g.kp; });
  document.formula(
      "parallel      v[k] = kp e[k] + ki T (e[0] + ... + e[k])\n"
      "series        v[k] = kp (e[k] + ωi T (e[0] + ... + e[k]))\n"
      "per sample    v[k] = v[k-1] + c0 e[k] + c1 e[k-1]        (the difference equation)");
}

void add_gain(Document& document, const Design& design) {
  const Gains& gains = design.gains;
  const Law& law = law_of(design.spec);
  const std::optional<double> observer =
      law.observer_bandwidth(design.spec, design.sampling_frequency());
  document.heading("Step 1: gain");
  document.paragraph(
      "{} {} At {}, a loop gain {} = {} gives the nominal motor a bandwidth of {} and an "
      "equivalent delay of {}. The gain margin is {:.1f} dB and the phase margin {:.1f}°.",
      observer ? fmt::format("The controller predicts the current over the delay, and estimates "
                             "disturbances with a bandwidth of {}. Its bandwidth holds for the "
                             "current between the samples too.",
                             hertz(*observer))
               : "The controller cancels the motor's sampled dynamics.",
      design.true_loop
          ? "It makes up for what it can of the drive's delays and filters. The gain was chosen "
            "with them in the loop, and each figure is that of its worst speed."
          : "The closed loop is the same at every speed.",
      rate_text(design), law.gain_name(), significant(gains.K, 6), hertz(gains.bandwidth),
      seconds(gains.equivalent_delay), gains.gain_margin, gains.phase_margin);
  if (!design.true_loop) document.formula(law.ideal_formula(design.spec));
  add_delay(document, design);
  if (!observer) add_pi_forms(document, design);
}

void add_sampling(Document& document, const Evaluation& evaluation) {
  const Design& design = evaluation.design;
  const double f_s = design.sampling_frequency();
  document.heading("Step 2: sampling frequency");
  Table& table = document.table({.head = {"Limit", "Sample at least at", "State", "So that"}});
  for (const Bound& bound : design.bounds) {
    const char* met = bound.kind == binding_bound(design.bounds).kind ? "decides" : "met";
    table.add({std::string(bound_label(bound.kind)), hertz(bound.frequency, 5),
               bound.met_by(f_s) ? met : "FAIL", std::string(purpose_of(bound.kind))});
  }
  document.paragraph(
      "Result: {}. {} the torque then ripples by {} between samples. Its mean differs "
      "from the reference by {}, an error that the loop cannot see.",
      sampling_text(design), evaluation.weakening ? "At its worst speed" : "At top speed",
      percent(evaluation.torque_ripple), signed_percent(evaluation.mean_torque_error));
  if (const std::optional<double> time = design.spec.drive.computation_time) {
    document.paragraph("The computation time of {} takes {} of the sampling period.",
                       seconds(*time), percent(*time * f_s));
  }
  document.figure("sampling");
}

void add_voltage(Document& document, const Evaluation& evaluation) {
  const Design& design = evaluation.design;
  const VoltageNeed& need = design.voltage;
  const std::string signal = amps(design.spec.signal_current());
  document.heading("Steps 3 and 4: voltage per amp, and the DC link");
  Table& table = document.table({.head = {"Need", "Phase peak", "DC link", "Covers"}});
  const auto row = [&](const char* name, double voltage, const std::string& covers) {
    table.add({name, volts(voltage, 4), volts(design.link_for(voltage), 4), covers});
  };
  const std::string sines = "any sine of " + signal + " within the envelope, but not every step";
  const std::string shapes = "any reference that moves fast by ±" + signal + " within the envelope";
  const bool for_sines = design.spec.target.voltage_sizing == VoltageSizing::sinusoidal;
  row("without current", need.feedforward, "the back-EMF at top speed");
  row("to hold the current", need.steady, envelope_text(design.spec.envelope));
  row("for the target", design.exact_voltage.value, for_sines ? sines : shapes);
  row("simple bound, for sines", need.sinusoidal, sines);
  row("simple bound, for any shape", need.worst_case, shapes);
  const std::optional<Verification>& run = evaluation.verification;
  const std::string asked =
      run ? percent(run->worst_reference_voltage / design.exact_voltage.value, 4) : "";
  document.paragraph(
      "The target needs a DC link of {}, which is highest for this motor and speed: {}.{} A "
      "reference beyond it saturates the controller, which then slews more slowly but does not "
      "wind up.",
      volts(design.dc_link, 4), place_text(design.exact_voltage),
      framed(" In simulation, the worst reference asks for ", asked, " of it."));
  document.paragraph(
      "The loop asks for at most G_max = {} V per amp of a sine. The simple bound adds that to the "
      "back-EMF, and comes to {}. That is {} off, because the two voltages point different ways. "
      "{}",
      significant(need.g_max, 4), volts(design.bound_dc_link(), 4),
      signed_percent(design.bound_dc_link() / design.dc_link - 1), lost_control_text(design));
  if (evaluation.supply_reach) {
    document.paragraph("The given DC link of {} leaves a margin of {}. On it, {}.",
                       precise(design.supply(), "V"),
                       signed_percent(supply_margin(design).value_or(0)),
                       reach_of_supply(*evaluation.supply_reach));
  }
  document.figure("voltage");
  document.figure("torque");
}

void add_pwm(Document& document, const Evaluation& evaluation) {
  const Design& design = evaluation.design;
  const Timing& timing = design.timing;
  const int periods = timing.periods_per_sample;
  const std::string carrier =
      fmt::format("{} period{} to a sample", periods, periods == 1 ? "" : "s");
  document.heading("PWM frequency");
  document.paragraph(
      "Switched once per sample on {}, the phase current would ripple by {} peak to peak, against "
      "a limit of {}. At {} ({}), it ripples by {}.",
      volts(design.supply()), amps(evaluation.ripple_advice.ripple_at_sampling_frequency),
      amps(design.spec.pwm_ripple_limit()), pwm_text(design),
      timing.double_update ? "two samples to a period" : carrier, amps(design.pwm_ripple));
  if (timing.timer_period) {
    document.paragraph("The timer counts up to {} and down again at {}.", *timing.timer_period,
                       precise(design.spec.drive.timer_clock.value_or(0), "Hz"));
  }
}

}  // namespace

void add_design_chapters(Document& document, const Report& report) {
  const Evaluation& evaluation = report.evaluation;
  add_input(document, report);
  if (evaluation.joint) add_joint(document, evaluation.design, *evaluation.joint);
  add_gain(document, evaluation.design);
  add_sampling(document, evaluation);
  if (!std::isfinite(evaluation.design.dc_link)) return;  // unstable, or no voltage is left
  (evaluation.weakening ? add_weakening : add_voltage)(document, evaluation);
  add_pwm(document, evaluation);
}

}  // namespace pmsm_synth
