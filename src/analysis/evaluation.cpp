#include "pmsm_synth/analysis/evaluation.hpp"

#include <algorithm>

#include "analysis/advice/advice.hpp"
#include "control/law.hpp"
#include "pmsm_synth/model/steady_state.hpp"
#include "synthesis/true_loop.hpp"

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
  other.resilience = resilience_of(other.design);
  return other;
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

  const OperatingPoint top{.omega = spec.omega_max(), .i_max = spec.envelope.i_max};
  result.published = published_figures(design);
  result.torque_ripple = torque_ripple(spec.motor, top, design.period());
  result.mean_torque_error = design.true_loop ? true_mean_error(design)
                                              : mean_torque_error(spec.motor, top, design.period());
  result.steady_dc_link = design.link_for(design.voltage.steady);
  result.ripple_advice = confirmed_ripple_advice(trials, design, result.checks);
  if (spec.drive.dc_voltage) result.supply_reach = supply_reach(design);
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
