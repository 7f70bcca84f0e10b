#include "pmsm_synth/analysis/evaluation.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/advice/advice.hpp"
#include "control/law.hpp"
#include "pmsm_synth/model/steady_state.hpp"
#include "synthesis/true_loop.hpp"
#include "synthesis/weakening.hpp"

namespace pmsm_synth {
namespace {

void add_deviations(Trials& trials, const Specification& spec, Evaluation& result) {
  const Design& design = result.design;
  if (spec.tolerance) {
    Specification nominal = spec;
    nominal.tolerance.reset();
    Verdict verdict = trials.verdict(nominal);
    if (verdict.passed() && !result.passed())
      result.failing_tolerances = blamed_tolerances(trials, spec);
    result.nominal = completed(verdict.passed() ? std::move(verdict.design)
                                                : trials.draft(nominal, Drafter::Bounds::exact));
    return;
  }
  for (const Deviation& deviation : typical_deviations) {
    result.sensitivity.push_back(
        {deviation,
         corner_figures(design.spec, {deviation}, design.sampling_frequency(), design.gains.K)});
  }
}

OtherLaw other_law(Specification spec, const Evaluation& ours) {
  Target& target = spec.target;
  target.controller = rival_of(target.controller);
  spec.drive.sampling_frequency = ours.design.sampling_frequency();
  spec.drive.pwm_frequency = ours.design.timing.pwm_frequency;
  spec.envelope.speed_from_supply = false;
  Trials trials;
  const bool highest = target.highest_bandwidth || target.highest_signal;
  if (highest) spec = with_highest_values(trials, spec);
  OtherLaw other{.design = trials.draft(spec, Drafter::Bounds::closed_forms)};
  other.checks = other.design.checks;
  if (all_pass(other.checks) && (highest || !ours.passed()) && can_simulate(other.design)) {
    other.checks = judge(other.design, Thoroughness::verdict).checks;
    other.simulated = true;
  }
  if (spec.follows_supply()) other.design = with_envelope_voltages(std::move(other.design));
  other.resilience = resilience_of(other.design);
  return other;
}

/// The mean of i_q over a period less its reference, over i_max, where the torque ripples most.
double mean_error_of(const Design& design) {
  const Specification& spec = design.spec;
  const double i_max = spec.envelope.i_max;
  if (!spec.envelope.weakens()) {
    if (!design.true_loop)
      return mean_torque_error(spec.motor, {spec.omega_max(), i_max}, design.period());
    const double forwards = true_mean_error(design, spec.envelope.speed_max, {0, i_max});
    const double backwards = true_mean_error(design, spec.envelope.speed_max, {0, -i_max});
    return std::abs(backwards) <= std::abs(forwards) ? forwards : backwards;
  }
  const SteadyPoint point = roughest_point(spec, spec.motor, design.sampling_frequency());
  return design.true_loop ? true_mean_error(design, point.omega / spec.motor.n_p, point.current)
                          : mean_current_error(spec.motor, point, design.period()) /
                                std::copysign(i_max, point.current.q);
}

void add_weakening(Evaluation& result) {
  if (!std::isfinite(result.design.dc_link)) return;
  if (result.design.spec.envelope.weakens()) {
    result.weakening = weakening_of(result.design);
  } else if (result.supply_reach && result.supply_reach->needs_field_weakening) {
    Design design = result.design;
    design.spec.envelope.i_d_max = design.spec.envelope.i_max;
    result.weakening_prospect = weakening_of(design);
  }
}

}  // namespace

Evaluation evaluate(Specification spec) {
  return evaluate(spec, [](std::string_view) {});
}

Evaluation evaluate(Specification spec, const Progress& progress) {
  Trials trials;
  if (spec.envelope.speed_from_supply || spec.target.highest_bandwidth ||
      spec.target.highest_signal) {
    progress("finding the highest values that pass");
    spec = with_highest_values(trials, spec);
  }
  progress("designing and simulating");
  const Verdict verdict = judge(trials.draft(spec, Drafter::Bounds::exact), Thoroughness::report);
  Evaluation result{.design = completed(verdict.design),
                    .coefficients = verdict.coefficients,
                    .verification = verdict.verification,
                    .checks = verdict.checks};
  const Design& design = result.design;

  result.published = published_figures(design);
  result.torque_ripple = envelope_ripple(spec, spec.motor, design.sampling_frequency()).value;
  result.mean_torque_error = mean_error_of(design);
  result.steady_dc_link = design.link_for(design.voltage.steady);
  result.ripple_advice = confirmed_ripple_advice(trials, design, result.checks);
  if (spec.drive.dc_voltage) result.supply_reach = supply_reach(design);
  add_weakening(result);
  if (result.coefficients && has_current_error(design)) {
    progress("simulating the switching inverter");
    result.current_error =
        current_error(design, *result.coefficients, result.verification.value().error_runs);
    // A tracker mends none of the checks that take the angle as exact.
    if (result.current_error->tracking && !all_pass(result.verification->checks))
      result.current_error->tracking->frequency.reset();
  }

  progress("comparing designs");
  std::ranges::transform(variants, result.conventional.begin(),
                         [&](Variant variant) { return compare_conventional(design, variant); });
  result.resilience = resilience_of(design);
  result.other_law = other_law(spec, result);
  if (spec.joint) result.joint = analyse_joint(design);
  add_deviations(trials, spec, result);
  if (!result.passed()) {
    progress("finding ways out");
    WaysOut ways = find_ways_out(trials, spec, verdict);
    result.ways_out = std::move(ways.single);
    result.ways_out_together = std::move(ways.together);
    result.ways_out_cut_short = ways.cut_short;
  }
  return result;
}

}  // namespace pmsm_synth
