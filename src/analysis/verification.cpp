#include "pmsm_synth/analysis/verification.hpp"

#include <algorithm>
#include <cmath>

#include "pmsm_synth/model/frequency_response.hpp"
#include "pmsm_synth/model/switching.hpp"

namespace pmsm_synth {
namespace {

// What the firmware's controller may deviate from the ideal one, over i_max.
constexpr double tracking_limit = 1e-3;
constexpr double sweep_limit = 5e-3;
// What a deviation of that size can do to the figures measured from it.
constexpr double bandwidth_slack = 2e-3;  // relative
constexpr double phase_slack = 1e-3;      // rad
constexpr double gain_slack = 0.02;       // dB
constexpr double ripple_slack = 5e-3;     // relative
constexpr double voltage_slack = 1e-4;    // relative
// The voltage limit bends the current's path, which may carry it this much further, over i_max.
constexpr double saturation_allowance = 0.1;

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

/// The overshoot of the ideal loop at the largest K that the chosen response allows.
double allowed_overshoot(const Specification& spec) {
  const int n = spec.drive.delay_samples;
  const double K = response_limit(spec.target.response, n);
  return std::max(std::ranges::max(ideal_step(K, n, settling_samples(K, n))) - 1, 0.0);
}

double delay_slack(const Design& design) {
  return phase_slack / (two_pi * design.spec.target.bandwidth);
}

Checks speed_checks(const Design& design, const std::vector<SpeedFigures>& speeds) {
  const Target& target = design.spec.target;
  const double available =
      design.supply() * usable_range(design.spec.drive, design.timing.pwm_frequency);
  return {
      {"bandwidth", "bandwidth, lowest of nine speeds", worst(speeds, &SpeedFigures::bandwidth, -1),
       at_least, target.bandwidth * (1 - bandwidth_slack), "Hz"},
      {"equivalent_delay", "equivalent delay", worst(speeds, &SpeedFigures::equivalent_delay),
       at_most, target.max_delay.value_or(design.gains.equivalent_delay) + delay_slack(design),
       "s"},
      {"overshoot", "overshoot of a step to i_max", worst(speeds, &SpeedFigures::overshoot),
       at_most, allowed_overshoot(design.spec) + tracking_limit, "ratio"},
      {"d_axis_coupling", "d-axis current during that step", worst(speeds, &SpeedFigures::coupling),
       at_most, tracking_limit, "ratio"},
      {"step_tracking", "distance from the ideal step response",
       worst(speeds, &SpeedFigures::tracking_error), at_most, tracking_limit, "ratio"},
      {"voltage", "phase voltage asked for, against what the DC link gives",
       worst(speeds, &SpeedFigures::voltage), at_most, available * (1 + voltage_slack), "V"},
      {"torque_ripple", "torque ripple between samples", worst(speeds, &SpeedFigures::ripple),
       at_most, target.torque_ripple * (1 + ripple_slack), "ratio"},
  };
}

void check_reversal(const Design& design, const ReversalFigures& reversal, Checks& checks) {
  checks.push_back({"reversal_voltage", "use of the voltage circle in a saturating reversal",
                    reversal.voltage_use, at_most, 1, "ratio"});
  checks.push_back({"reversal_overshoot", "overshoot of that reversal", reversal.overshoot, at_most,
                    2 * allowed_overshoot(design.spec) + saturation_allowance, "ratio"});
  checks.push_back({"reversal_recovery", "error left after that reversal", reversal.recovery_error,
                    at_most, tracking_limit, "ratio"});
}

void check_corners(const Design& design, const CornerFigures& worst, const TestBench& bench,
                   Checks& checks) {
  const Target& target = design.spec.target;
  const auto simulate = [&](const WorstCase& at) { return bench.in_corner(at.corner, at.speed); };
  checks.push_back({"corner_bandwidth_simulated",
                    "lowest gain up to the bandwidth, simulated corner",
                    simulate(worst.lowest_gain).lowest_gain, at_least,
                    decibels(half_power_gain) - gain_slack, "dB"});
  checks.push_back({"corner_peak_simulated", "resonant peak, simulated corner",
                    simulate(worst.peak).peak, at_most, target.max_peak + gain_slack, "dB"});
  if (target.max_delay) {
    checks.push_back({"corner_delay_simulated", "equivalent delay, simulated corner",
                      simulate(worst.delay).equivalent_delay, at_most,
                      *target.max_delay + delay_slack(design), "s"});
  }
}

}  // namespace

bool can_simulate(const Design& design) {
  const Motor& motor = design.spec.motor;
  const double T = design.period();
  const bool oversampled =
      std::ranges::find(design.checks, "oversampling", &Check::name) != design.checks.end();
  return !oversampled && std::isfinite(design.dc_link) &&
         design.spec.omega_max() * T <= pi * (1 + bound_slack) && motor.R * T / motor.L_min() <= 20;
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
  result.reversal = bench.reversal();
  for (const double speed : nine_speeds(-top, top)) result.speeds.push_back(bench.at_speed(speed));

  result.checks = speed_checks(design, result.speeds);
  check_reversal(design, result.reversal, result.checks);
  if (const std::optional<double> error = bench.sweep_error()) {
    result.checks.push_back({"acceleration_tracking", "current error at full acceleration", *error,
                             at_most, sweep_limit, "ratio"});
  }
  if (design.robustness) check_corners(design, design.robustness->response, bench, result.checks);
  return result;
}

}  // namespace pmsm_synth
