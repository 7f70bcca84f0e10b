#include "pmsm_synth/analysis/evaluation.hpp"

#include <algorithm>

#include "analysis/verdict.hpp"
#include "pmsm_synth/model/steady_state.hpp"

namespace pmsm_synth {
namespace {

void add_deviations(const Specification& spec, Evaluation& result) {
  const Design& design = result.design;
  if (spec.tolerance) {
    Specification nominal = spec;
    nominal.tolerance.reset();
    Verdict verdict = judge(synthesize(nominal), Thoroughness::verdict);
    if (verdict.passed() && !result.passed()) result.failing_tolerances = blamed_tolerances(spec);
    result.nominal = std::move(verdict.design);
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
  return evaluate(std::move(spec), [](std::string_view) {});
}

Evaluation evaluate(Specification spec, const Progress& progress) {
  if (spec.envelope.speed_from_supply) {
    progress("finding the top speed");
    spec.envelope.speed_max = highest_speed(spec).value_or(0);
  }
  progress("designing and simulating");
  Verdict verdict = judge(synthesize(spec), Thoroughness::report);
  Evaluation result{.design = std::move(verdict.design),
                    .coefficients = std::move(verdict.coefficients),
                    .verification = std::move(verdict.verification),
                    .checks = std::move(verdict.checks)};
  const Design& design = result.design;

  const OperatingPoint top{.omega = spec.omega_max(), .i_max = spec.envelope.i_max};
  result.published = published_figures(design);
  result.torque_ripple = torque_ripple(spec.motor, top, design.period());
  result.mean_torque_error = mean_torque_error(spec.motor, top, design.period());
  result.steady_dc_link =
      dc_link_for(design.voltage.steady, spec.drive, design.timing.pwm_frequency);
  result.ripple_advice = ripple_advice(design);
  if (spec.drive.dc_voltage) result.supply_reach = supply_reach(design);

  progress("comparing designs");
  std::ranges::transform(variants, result.conventional.begin(),
                         [&](Variant variant) { return compare_conventional(design, variant); });
  if (spec.joint) result.joint = analyse_joint(design);
  add_deviations(spec, result);
  if (!result.passed() && spec.drive.is_given()) {
    progress("finding ways out");
    result.ways_out = ways_out(spec, design);
  }
  return result;
}

}  // namespace pmsm_synth
