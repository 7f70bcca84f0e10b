#include "pmsm_synth/analysis/evaluation.hpp"

#include <algorithm>

#include "pmsm_synth/model/steady_state.hpp"

namespace pmsm_synth {
namespace {

void add_verification(Evaluation& result) {
  const Design& design = result.design;
  result.checks = design.checks;
  if (!can_simulate(design)) return;
  result.coefficients = fit_coefficients(design);
  result.verification = verify(design, shipped_controller(*result.coefficients));
  std::ranges::copy(result.verification->checks, std::back_inserter(result.checks));
}

void add_deviations(const Specification& spec, Evaluation& result) {
  const Design& design = result.design;
  if (spec.tolerance) {
    Specification nominal = spec;
    nominal.tolerance.reset();
    result.nominal = synthesize(nominal);
    if (!all_pass(design.checks)) result.failing_tolerances = failing_tolerances(spec);
    return;
  }
  for (const Deviation& deviation : typical_deviations) {
    result.sensitivity.push_back(
        {deviation,
         corner_figures(design.spec, {deviation}, design.sampling_frequency(), design.gains.K)});
  }
}

}  // namespace

Evaluation evaluate(Specification spec) {
  if (spec.envelope.speed_from_supply) spec.envelope.speed_max = highest_speed(spec).value_or(0);
  Evaluation result{.design = synthesize(spec)};
  const Design& design = result.design;

  const OperatingPoint top{.omega = spec.omega_max(), .i_max = spec.envelope.i_max};
  result.published = published_figures(design);
  result.torque_ripple = torque_ripple(spec.motor, top, design.period());
  result.mean_torque_error = mean_torque_error(spec.motor, top, design.period());
  result.steady_dc_link =
      dc_link_for(design.voltage.steady, spec.drive, design.timing.pwm_frequency);
  result.ripple_advice = ripple_advice(design);
  if (spec.drive.dc_voltage) result.supply_reach = supply_reach(design);

  add_verification(result);
  std::ranges::transform(variants, result.conventional.begin(),
                         [&](Variant variant) { return compare_conventional(design, variant); });
  if (spec.joint) result.joint = analyse_joint(design);
  add_deviations(spec, result);
  if (!result.passed() && spec.drive.is_given()) result.ways_out = ways_out(spec, design);
  return result;
}

}  // namespace pmsm_synth
