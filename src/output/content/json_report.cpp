#include <algorithm>
#include <cmath>

#include "control/law.hpp"
#include "output/content/json_input.hpp"
#include "output/content/phrases.hpp"
#include "output/content/topics.hpp"
#include "pmsm_synth/output/report.hpp"
#include "synthesis/true_loop.hpp"

namespace pmsm_synth {
namespace {

constexpr int schema_version = 1;

using Out = JsonWriter;

void describe_sampling(Out& out, const Evaluation& evaluation) {
  const Design& design = evaluation.design;
  const Bound binding = binding_bound(design.bounds);
  out.number("frequency_hz", design.sampling_frequency(), "the one that all figures are for");
  out.nullable("minimum_hz", binding.frequency, "the highest bound; null if none is enough");
  out.text("binding", name_of(binding.kind), "the name of that bound");
  out.later().texts("raised_by", design.raised_by,
                    "with a verification bound: the checks that fail without it");
  out.object("bounds_hz", "lower bounds; null if one cannot be met", [&](Out& o) {
    for (int k = 0; k <= static_cast<int>(BoundKind::verification); ++k) {
      const auto kind = static_cast<BoundKind>(k);
      const auto bound = std::ranges::find(design.bounds, kind, &Bound::kind);
      o.if_any(name_of(kind),
               bound == design.bounds.end() ? std::nullopt : std::optional{bound->frequency},
               purpose_of(kind));
    }
  });
  std::vector<std::string> missed;
  for (const Bound& bound : design.bounds) {
    if (!bound.met_by(design.sampling_frequency())) missed.emplace_back(name_of(bound.kind));
  }
  out.texts("missed", missed, "the bounds above frequency_hz");
  out.number("margin", sampling_margin(design), "frequency_hz over minimum_hz, less 1");
  out.nullable("samples_per_electrical_period", samples_per_electrical_period(design),
               "at top speed");
  out.nullable("torque_ripple", evaluation.torque_ripple, "between samples, at top speed");
  out.nullable("mean_torque_error", evaluation.mean_torque_error,
               "mean i_q over sampled i_q, less 1");
}

void describe_axis(Out& out, const AxisGains& axis) {
  out.number("a", axis.a, "the plant's pole at standstill");
  out.number("b", axis.b, "the plant's gain, A/V");
  out.number("kp", axis.kp, "V/A");
  out.number("ki", axis.ki, "V/(A·s)");
}

void describe_controller(Out& out, const Evaluation& evaluation) {
  const Gains& gains = evaluation.design.gains;
  const Specification& spec = evaluation.design.spec;
  out.later().text("law", name_of(spec.target.controller), "cancelling or predictive");
  out.number("loop_gain", gains.K, "K, or κ of the predictive law");
  out.if_any("rejection_bandwidth_hz",
             law_of(spec).observer_bandwidth(spec, evaluation.design.sampling_frequency()),
             "of the predictive law");
  out.number("bandwidth_hz", gains.bandwidth, "on the nominal motor");
  out.number("equivalent_delay_s", gains.equivalent_delay, "communication included");
  out.later().nullable(
      "rise_time_s",
      evaluation.verification ? std::optional{evaluation.verification->rise_time()} : std::nullopt,
      "of a simulated step at standstill, from 10 to 90 %");
  describe_axis(out, gains.q);
  out.object("d_axis", "the same for the d axis", describe_axis, gains.d);
  out.number("gain_margin_db", gains.gain_margin, "the least over the speeds");
  out.number("phase_margin_deg", gains.phase_margin, "likewise");
  out.later().nullable("total_delay_s", total_delay(evaluation.design),
                       "from the current to the middle of its voltage, filters included");
  out.object_if("true_loop", evaluation.design.true_loop,
                "with a fractional delay or filters; each at its worst speed",
                [](Out& o, const TrueLoop& loop) {
                  o.flag("stable", loop.response.unstable.value == 0, "at all speeds examined");
                  o.nullable("peak_db", loop.response.peak.value, "of |H_qq|");
                  o.number("overshoot", loop.overshoot.value, "of a step");
                  o.number("d_axis_coupling", loop.step_coupling.value,
                           "the largest |i_d| in a unit step");
                });
  out.object_if("firmware", evaluation.coefficients, "the header's controller",
                [](Out& o, const Coefficients& c) {
                  o.number("speed_range_rad_s", c.speed_range(),
                           "electrical; its polynomials hold up to here");
                  o.nullable("fit_error", c.fit_error,
                             "their largest effect on the current, over i_max");
                });
}

void describe_voltage(Out& out, const Evaluation& evaluation) {
  const Design& design = evaluation.design;
  const VoltageNeed& need = design.voltage;
  out.nullable("g_max_ohm", need.g_max, "the most volts per amp of reference");
  out.nullable("feedforward_v", need.feedforward,
               "against the back-EMF; phase peak, like the next three");
  out.nullable("steady_v", need.steady, "holds the envelope's current");
  out.nullable("sinusoidal_v", need.sinusoidal,
               "the paper's bound for any sine of the signal current");
  out.nullable("worst_case_v", need.worst_case,
               "the bound for any reference within the signal current");
  out.later().nullable("exact_v", design.exact_voltage.value,
                       "the phase peak that the target really needs");
  out.later().nullable("exact_speed_rad_s", design.exact_voltage.speed, "where it needs that");
  out.later().nullable("bound_dc_link_v", design.bound_dc_link(),
                       "from the bound of the target's sizing");
  out.nullable("dc_link_v", design.dc_link, "gives exact_v; null if dead time leaves no range");
  out.nullable("steady_dc_link_v", evaluation.steady_dc_link, "needed for steady_v alone");
  out.later().nullable("control_lost_below_v", least_controlling_supply(design),
                       "on a lower DC link, the back-EMF drives more current than is asked for");
  out.object_if("supply", evaluation.supply_reach, "with drive.dc_voltage",
                [&](Out& o, const SupplyReach& reach) {
                  o.nullable("margin", supply_margin(design), "the supply over dc_link_v, less 1");
                  o.nullable("corner_speed_rad_s", reach.corner_speed,
                             "i_max flows up to here; null if it never does");
                  o.number("no_load_speed_rad_s", reach.no_load_speed,
                           "the back-EMF takes the whole supply");
                  o.flag("needs_field_weakening", reach.needs_field_weakening,
                         "top speed is past the corner speed");
                });
}

void describe_pwm(Out& out, const Evaluation& evaluation) {
  const Design& design = evaluation.design;
  const RippleAdvice& advice = evaluation.ripple_advice;
  out.number("frequency_hz", design.timing.pwm_frequency,
             "given, or the lowest that meets the limit");
  out.integer("periods_per_sample", design.timing.periods_per_sample, "PWM periods");
  out.later().flag("double_update", design.timing.double_update, "two samples to a PWM period");
  out.nullable("timer_period", design.timing.timer_period, "counts up in one PWM period");
  out.nullable("ripple_a", design.pwm_ripple, "peak to peak");
  out.nullable("ripple_at_sampling_frequency_a", advice.ripple_at_sampling_frequency,
               "peak to peak");
  out.number("ripple_limit_a", design.spec.pwm_ripple_limit(), "peak to peak");
  out.nullable("needed_frequency_hz", advice.needed_frequency, "the lowest that meets the limit");
  out.nullable("series_inductance_h", advice.series_inductance,
               "per phase; meets the limit at series_inductance_frequency_hz");
  out.nullable("series_inductance_frequency_hz",
               only_if(advice.series_inductance.has_value(), advice.inductor_frequency),
               "a practical or given PWM frequency");
}

void describe_conventional(Out& out, const Evaluation& evaluation) {
  out.object("criteria", "besides stability, the bandwidth and any max_delay", [](Out& o) {
    o.number("max_gain", conventional_peak_limit, "of |H_qq|");
    o.number("max_coupling", conventional_coupling_limit, "of |H_dq|");
  });
  for (std::size_t k = 0; k < variants.size(); ++k) {
    const Conventional& result = evaluation.conventional.at(k);
    (variants.at(k) == Variant::complex_vector ? out.later() : out)
        .object(name_of(variants.at(k)), "a Tustin PI, on the nominal motor", [&](Out& o) {
          o.nullable("minimum_hz", result.minimum_frequency, "null if it passes at no frequency");
          o.nullable("dc_link_v", result.dc_link, "at minimum_hz");
          o.number("searched_up_to_hz", result.searched_up_to, "the highest frequency tried");
          o.nullable("passes_up_to_rad_s", result.passes_up_to,
                     "at sampling.frequency_hz; null if at no speed");
          o.nullable("stable_up_to_rad_s", result.stable_up_to,
                     "likewise; never above the top speed");
          o.text("limited_by", name_of(result.first_shortfall),
                 "the criterion that ends passes_up_to_rad_s");
        });
  }
}

void describe_verification(Out& out, const Verification& verification) {
  out.list("speeds", verification.speeds, "steps and a sine at each speed",
           [](Out& o, const SpeedFigures& at) {
             o.number("speed_rad_s", at.speed, "mechanical");
             o.nullable("bandwidth_hz", at.bandwidth, "from the step response");
             o.nullable("equivalent_delay_s", at.equivalent_delay, "communication included");
             o.nullable("overshoot", at.overshoot, "over i_max, like the next three");
             o.nullable("d_axis_coupling", at.coupling, "the largest |i_d|");
             o.nullable("tracking_error", at.tracking_error,
                        "distance from the ideal step response");
             o.nullable("torque_ripple", at.ripple, "between samples");
             o.nullable("voltage_v", at.voltage, "phase peak");
             o.later().nullable("rise_time_s", at.rise_time, "of a step, from 10 to 90 %");
           });
  out.later().nullable("worst_reference_v", verification.worst_reference_voltage,
                       "the phase peak that it asks for, to compare with voltage.exact_v");
  out.object(
      "reversal",
      "of the envelope's current, on a lowered DC link; with field weakening, of the manoeuvres",
      [&](Out& o) {
        o.nullable("dc_link_v", verification.reversal.dc_link, "the one used");
        o.integer("saturated_samples", verification.reversal.saturated_samples,
                  "in both directions of turning");
      });
}

void describe_corner(Out& out, const Deviation& corner) {
  out.number("R", corner.R, "relative deviation");
  out.number("L", corner.L, "relative deviation");
  out.number("k_t", corner.k_t, "relative deviation");
}

void describe_tolerance(Out& out, const Evaluation& evaluation, const Robustness& worst) {
  describe_spreads(out, evaluation.design.spec.tolerance.value_or(Tolerance{}));
  out.object("worst", "each figure in its worst corner", [&](Out& figures) {
    const auto add = [&](std::string_view key, const WorstCase& at, std::string_view help) {
      Out writer = &at == &worst.response.coupling ? figures.later() : figures;
      describe_worst(writer, key, at, help);
    };
    add("unstable_loops", worst.response.unstable, "their number, and the first");
    add("bandwidth_hz", worst.response.bandwidth, "the lowest");
    add("peak_db", worst.response.peak, "the highest");
    add("equivalent_delay_s", worst.response.delay, "the longest");
    add("d_axis_coupling", worst.response.coupling, "the largest |H_dq|");
    add("torque_ripple", worst.ripple, "the largest");
    add("voltage_v", worst.voltage, "the largest phase peak");
  });
  out.object_if("nominal", evaluation.nominal, "the design without tolerances",
                [](Out& o, const Design& nominal) {
                  o.number("sampling_frequency_hz", nominal.sampling_frequency(),
                           "as sampling.frequency_hz");
                  o.number("loop_gain", nominal.gains.K, "K");
                  o.nullable("dc_link_v", nominal.dc_link, "as voltage.dc_link_v");
                });
  out.texts("causes", {evaluation.failing_tolerances.begin(), evaluation.failing_tolerances.end()},
            "the tolerances that make the design fail");
}

void describe_sensitivity(Out& out, const Sensitivity& row) {
  const bool stable = row.figures.unstable.value == 0;
  describe_corner(out, row.deviation);
  out.flag("stable", stable, "at all speeds examined");
  out.nullable("bandwidth_hz", only_if(stable, row.figures.bandwidth.value), "the lowest");
  out.nullable("peak_db", only_if(stable, row.figures.peak.value), "the highest");
  out.later().nullable("d_axis_coupling", only_if(stable, row.figures.coupling.value),
                       "the largest |H_dq|");
}

void describe_model(Out& out, const ModelResult& model) {
  const Mode mode = model.mode.value_or(Mode{NAN, NAN});
  out.text("model", model.name, "ideal, delay_only, bandwidth_only or both");
  out.nullable("natural_frequency_rad_s", mode.natural_frequency,
               "null if the mode merges with another root");
  out.nullable("damping_ratio", mode.damping_ratio, "likewise");
  out.flag("stable", model.stable, "all roots, on the exact delay");
}

void describe_joint(Out& out, const Design& design, const JointAnalysis& analysis) {
  out.nullable("required_bandwidth_hz", design.joint_bandwidth, "null if no bandwidth will do");
  describe_joint_input(out, design.spec.joint.value_or(Joint{}));
  out.number("shaping_damping_nm_s_per_rad", analysis.shaping_damping, "d_s");
  out.number("delay_ceiling_s", analysis.delay_ceiling, "allowed with an infinite bandwidth");
  const std::vector models(analysis.models.begin(), analysis.models.end());
  out.list("modes", models, "the torque mode under four motor models", describe_model);
  out.list("trade_off", analysis.trade_off, "what the joint allows",
           [](Out& o, const TradeOff& point) {
             o.number("bandwidth_hz", point.bandwidth, "of the current loop");
             o.number("max_delay_s", point.largest_delay, "communication included");
           });
}

void describe_report(Out& out, const Report& report) {
  const Evaluation& evaluation = report.evaluation;
  const Design& design = evaluation.design;
  const Specification& spec = design.spec;
  out.integer("schema_version", schema_version,
              "later versions of the program only add keys to it");
  out.text("name", report.name, "of the motor");
  out.text("status", report.passed() ? "pass" : "fail", "pass or fail");
  out.text("description", report.description, "from the motor file");
  out.text("source", report.source, "from the motor file");
  out.text("input_hash", report.input_hash, "of the input as understood; the header holds it too");
  out.texts("failures", report.failures, "why the design fails");
  describe_ways_out(out, evaluation);
  out.texts("warnings", report.warnings, "they do not change the status");
  out.later().texts("ignored_keys", report.ignored_keys,
                    "keys inside a section that had no effect");
  out.texts("assumptions", report.assumptions, "each default that was used");
  describe_specification(out, spec);
  out.object("sampling", "step 2", describe_sampling, evaluation);
  out.object("controller",
             "step 1; a, b, kp and ki are the q axis's. The predictive law is no PI, so with it kp "
             "and ki are those of a plain PI for the same timing",
             describe_controller, evaluation);
  out.object("voltage", "step 3; with tolerances, the largest over the corners", describe_voltage,
             evaluation);
  out.object_if("weakening", evaluation.weakening,
                "with envelope.i_d_max; of the nominal motor in steady state, leaving the reserve",
                describe_weakening, evaluation);
  out.object("pwm", "step 4", describe_pwm, evaluation);
  out.object_if("output", report.gear_ratio,
                "after the gear and before its losses, with joint.gear_ratio",
                [&](Out& o, double ratio) {
                  o.number("gear_ratio", ratio, "turns of the motor to one of the output");
                  o.number("torque_nm", peak_torque(spec) * ratio, "at i_max");
                  o.number("speed_rad_s", spec.envelope.speed_max / ratio, "at top speed");
                });
  out.object("published", "the paper's formulas as printed; nothing is sized from them",
             [&](Out& o) {
               const auto& paper = evaluation.published;
               o.number("sampling_frequency_hz", paper.sampling_frequency, "from its three bounds");
               o.nullable("dc_link_v", paper.dc_link, "with 2/√3 for SVPWM, which is too low");
             });
  out.list("checks", evaluation.checks, "the design passes if all of them do", describe_check);
  out.object_if("verification", evaluation.verification, "simulated figures",
                describe_verification);
  out.object_if("disturbance", evaluation.resilience, "of a stable loop, at its worst speed",
                describe_resilience);
  out.object_if("other_law", evaluation.other_law, "the law not asked for, on the same hardware",
                describe_other_law);
  describe_drive_runs(out, evaluation);
  out.object("conventional", "for comparison only", describe_conventional, evaluation);
  out.object_if("tolerance", design.robustness, "with tolerances", describe_tolerance, evaluation);
  out.list("sensitivity", evaluation.sensitivity, "without tolerances: off-nominal motors",
           describe_sensitivity);
  out.object_if("joint", evaluation.joint, "with a joint", describe_joint, design);
}

}  // namespace

void describe_worst(JsonWriter& out, std::string_view key, const WorstCase& worst,
                    std::string_view help) {
  out.object(key, help, [&](Out& o) {
    o.nullable("value", worst.value, "in the unit of the key");
    describe_corner(o, worst.corner);
    o.number("speed_rad_s", worst.speed, "mechanical");
  });
}

std::string json_report(const Report& report) {
  return JsonWriter::document([&](Out& out) { describe_report(out, report); });
}

std::string report_schema() {
  Report blank;
  blank.evaluation.design.bounds = {Bound{}};
  blank.evaluation.design.spec.target.controller = rival_of(published_law);
  return JsonWriter::schema("pmsm-synth report", [&](Out& out) { describe_report(out, blank); });
}

}  // namespace pmsm_synth
