#include "pmsm_synth/analysis/verification.hpp"

#include <algorithm>
#include <cmath>

#include "control/law.hpp"
#include "pmsm_synth/model/frequency_response.hpp"
#include "pmsm_synth/model/plant.hpp"
#include "pmsm_synth/model/switching.hpp"
#include "synthesis/true_loop.hpp"
#include "synthesis/weakening.hpp"

namespace pmsm_synth {
namespace {

// What the firmware's controller may deviate from the ideal one, over i_max.
constexpr double tracking_limit = 1e-3;
// What a deviation of that size can do to the figures measured from it.
constexpr double bandwidth_slack = 2e-3;  // relative
constexpr double phase_slack = 1e-3;      // rad
constexpr double gain_slack = 0.02;       // dB
constexpr double ripple_slack = 5e-3;     // relative
constexpr double voltage_slack = 1e-4;    // relative
// The voltage limit bends the current's path, which may carry it this much further, over i_max.
constexpr double saturation_allowance = 0.1;
// A winding that settles this many times over in a sample follows its voltage, and has no loop.
constexpr double most_decay = 20;

using Checks = std::vector<Check>;

/// The highest `figure` over the speeds, or the lowest if `sign` is -1; NaN if any is.
double worst(const std::vector<SpeedFigures>& speeds, double SpeedFigures::*figure,
             double sign = 1) {
  double result = speeds.front().*figure;
  for (const SpeedFigures& at : speeds) {
    if (std::isnan(at.*figure) || sign * (at.*figure - result) > 0) result = at.*figure;
  }
  return result;
}

/// The overshoot of the ideal loop at the largest K that the chosen response allows, or else that
/// of the true loop, which the design's own checks have judged.
double allowed_overshoot(const Design& design) {
  if (design.true_loop) return design.true_loop->overshoot.value;
  const Specification& spec = design.spec;
  const Law& law = law_of(spec);
  const double K = law.highest_gain(spec, design.sampling_frequency());
  return std::max(std::ranges::max(law.step(spec, K, law.settling(spec, K))) - 1, 0.0);
}

double delay_slack(const Design& design) {
  return phase_slack / (two_pi * design.spec.target.bandwidth);
}

Checks speed_checks(const Design& design, const Verification& simulated) {
  const std::vector<SpeedFigures>& speeds = simulated.speeds;
  const Target& target = design.spec.target;
  const double available =
      design.supply() * usable_range(design.spec.drive, design.timing.pwm_frequency);
  Checks checks{
      make_check(CheckId::bandwidth, worst(speeds, &SpeedFigures::bandwidth, -1),
                 target.bandwidth * (1 - bandwidth_slack)),
      make_check(CheckId::equivalent_delay, worst(speeds, &SpeedFigures::equivalent_delay),
                 target.max_delay.value_or(design.gains.equivalent_delay) + delay_slack(design)),
      make_check(CheckId::overshoot, worst(speeds, &SpeedFigures::overshoot),
                 allowed_overshoot(design) + tracking_limit),
      make_check(CheckId::d_axis_coupling, worst(speeds, &SpeedFigures::coupling), tracking_limit),
      make_check(CheckId::step_tracking, worst(speeds, &SpeedFigures::tracking_error),
                 tracking_limit),
      make_check(CheckId::voltage, worst(speeds, &SpeedFigures::voltage),
                 available * (1 + voltage_slack)),
      // It asks for all that there is, so the controller's own deviation has to be allowed for.
      make_check(CheckId::worst_reference, simulated.worst_reference_voltage,
                 available * (1 + tracking_limit)),
      make_check(CheckId::torque_ripple, worst(speeds, &SpeedFigures::ripple),
                 target.torque_ripple * (1 + ripple_slack)),
  };
  // A true loop couples by design. That is reported, and `step_tracking` holds i_d to it.
  if (design.true_loop)
    std::erase_if(checks, [](const Check& c) { return c.id == CheckId::d_axis_coupling; });
  return checks;
}

void check_reversal(const Design& design, const ReversalFigures& reversal, Checks& checks) {
  checks.push_back(make_check(CheckId::reversal_voltage, reversal.voltage_use, 1));
  checks.push_back(make_check(CheckId::reversal_overshoot, reversal.overshoot,
                              2 * allowed_overshoot(design) + saturation_allowance));
  checks.push_back(make_check(CheckId::reversal_recovery, reversal.recovery_error, tracking_limit));
}

void check_corners(const Design& design, const CornerFigures& worst, const TestBench& bench,
                   Checks& checks) {
  const Target& target = design.spec.target;
  const auto simulate = [&](const WorstCase& at) { return bench.in_corner(at.corner, at.speed); };
  checks.push_back(make_check(CheckId::corner_bandwidth_simulated,
                              simulate(worst.lowest_gain).lowest_gain,
                              decibels(half_power_gain) - gain_slack));
  checks.push_back(make_check(CheckId::corner_peak_simulated, simulate(worst.peak).peak,
                              target.max_peak + gain_slack));
  if (target.max_delay) {
    checks.push_back(make_check(CheckId::corner_delay_simulated,
                                simulate(worst.delay).equivalent_delay,
                                *target.max_delay + delay_slack(design)));
  }
}

}  // namespace

bool can_simulate(const Design& design) {
  const Motor& motor = design.spec.motor;
  const double T = design.period();
  if (!has_stable_loop(design)) return false;
  return !fails(design.checks, CheckId::oversampling) && std::isfinite(design.dc_link) &&
         design.spec.omega_max() * T <= pi * (1 + bound_slack) &&
         motor.R * T / motor.L_min() <= most_decay;
}

double least_controlling_supply(const Design& design) {
  if (design.spec.envelope.weakens()) {
    // The header gives up torque as the supply falls, so what counts is the voltage without any.
    return design.link_for(holding_voltage(design.spec, design.sampling_frequency(), 0).value);
  }
  // A motoring current that the supply cannot drive only falls short. A braking one runs away.
  const Specification& spec = design.spec;
  double voltage = 0;
  for (const Deviation& corner : corners(spec.tolerance)) {
    for (const double speed : nine_speeds(spec.envelope.knee_speed(), spec.envelope.speed_max)) {
      const SampledPlant plant =
          sample_plant(deviated(spec.motor, corner), speed * spec.motor.n_p, design.period());
      const Vector idle = plant.steady_voltage({0, 0});
      const Vector braking = plant.steady_voltage({0, -spec.envelope.current_at(speed)});
      // Where the resistance takes more than the back-EMF gives, braking draws on the supply too.
      voltage = std::max({voltage, idle.norm(), braking.dot(idle) > 0 ? braking.norm() : 0});
    }
  }
  return design.link_for(voltage);
}

Verification verify(const Design& design, const ControllerFactory& controller) {
  Verification result;
  const TestBench bench(design, [&](Dq start, double v_dc) -> Controller {
    return [&result, inner = controller(start, v_dc)](const Measurement& now) {
      ++result.samples;
      return inner(now);
    };
  });
  const double top = design.spec.envelope.speed_max;
  const bool weakens = design.spec.envelope.weakens();
  if (!weakens) result.reversal = bench.reversal();
  for (const double speed : nine_speeds(-top, top)) result.speeds.push_back(bench.at_speed(speed));
  result.worst_reference_voltage = bench.worst_reference_voltage();

  result.checks = speed_checks(design, result);
  if (!weakens) check_reversal(design, result.reversal, result.checks);
  if (const std::optional<double> error = bench.sweep_error())
    result.checks.push_back(make_check(CheckId::acceleration_tracking, *error, sweep_limit));
  if (design.robustness) check_corners(design, design.robustness->response, bench, result.checks);
  return result;
}

}  // namespace pmsm_synth
