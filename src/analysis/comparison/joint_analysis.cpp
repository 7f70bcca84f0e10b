#include "pmsm_synth/analysis/joint_analysis.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "pmsm_synth/synthesis/joint.hpp"

namespace pmsm_synth {
namespace {

/// `first`, then round numbers until `last` is reached.
std::vector<double> round_steps(double first, double last) {
  std::vector<double> steps{first};
  for (int decade = static_cast<int>(std::floor(std::log10(first))); steps.back() < last;
       ++decade) {
    for (const double digits : {1.0, 1.2, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 7.0}) {
      const double step = digits * std::pow(10.0, decade);
      // A round number very close to `first` would only repeat it.
      if (step > 1.02 * first && steps.back() < last) steps.push_back(step);
    }
  }
  return steps;
}

}  // namespace

JointAnalysis analyse_joint(const Design& design) {
  const Joint& joint = design.spec.joint.value();
  const double lag = 1 / (two_pi * design.gains.bandwidth);
  const double delay = design.gains.equivalent_delay;
  const auto under = [&](std::string_view name, const MotorModel& motor) {
    return ModelResult{name, torque_mode(joint, motor), torque_loop_stable(joint, motor)};
  };
  JointAnalysis result{
      .shaping_damping = shaping_damping(joint),
      .models = {under("ideal", {0, 0}), under("delay_only", {0, delay}),
                 under("bandwidth_only", {lag, 0}), under("both", {lag, delay})},
      .delay_ceiling = largest_delay(joint, std::numeric_limits<double>::infinity()).value_or(0)};
  if (const std::optional<double> lowest = bandwidth_without_delay(joint)) {
    const double highest = std::max(10 * *lowest, 2 * design.gains.bandwidth);
    for (const double bandwidth : round_steps(*lowest, highest)) {
      if (const std::optional<double> allowed = largest_delay(joint, bandwidth))
        result.trade_off.push_back({bandwidth, *allowed});
    }
  }
  return result;
}

}  // namespace pmsm_synth
