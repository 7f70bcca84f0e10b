#include "synthesis/design_checks.hpp"

#include <cmath>
#include <limits>

#include "pmsm_synth/model/frequency_response.hpp"
#include "pmsm_synth/model/switching.hpp"
#include "pmsm_synth/model/torque_loop.hpp"

namespace pmsm_synth {
namespace {

/// Past this many samples in one period of the bandwidth, a float integrator drops small errors
/// and the simulation gets long, so such a design is refused.
constexpr double most_samples_per_bandwidth_period = 50'000;

/// How far a timer may move a frequency that the file fixes.
constexpr double timer_tolerance = 0.01;

using Checks = std::vector<Check>;

void check_sampling(const Design& design, Checks& checks) {
  const double f_s = design.sampling_frequency();
  const Drive& drive = design.spec.drive;
  for (const Bound& bound : design.bounds) {
    if (!drive.sampling_frequency && bound.met_by(f_s)) continue;
    checks.push_back({"sampling_" + std::string(name_of(bound.kind)),
                      "sampling frequency, so that " + std::string(purpose_of(bound.kind)), f_s,
                      at_least,
                      bound.met_by(f_s) ? std::min(bound.frequency, f_s) : bound.frequency, "Hz"});
  }
  const Check oversampling{
      "oversampling", "sampling frequency over bandwidth", f_s / design.gains.bandwidth,
      at_most,        most_samples_per_bandwidth_period,   ""};
  if (!oversampling.passed()) checks.push_back(oversampling);
}

void check_hardware(const Design& design, Checks& checks) {
  const Drive& drive = design.spec.drive;
  const Timing& timing = design.timing;
  if (drive.computation_time) {
    checks.push_back({"computation_time", "computation time, against one sampling period",
                      *drive.computation_time, at_most, design.period() * (1 + 1e-12), "s"});
  }
  if (drive.timer_clock && (drive.pwm_frequency || drive.sampling_frequency)) {
    const double made = drive.pwm_frequency ? timing.pwm_frequency / *drive.pwm_frequency
                                            : timing.sampling_frequency / *drive.sampling_frequency;
    checks.push_back({"timer_frequency", "distance of the timer's frequency from the one given",
                      std::abs(made - 1), at_most, timer_tolerance, "ratio"});
  }
  if (drive.dead_time > 0) {
    const double share = 1 - usable_range(drive, timing.pwm_frequency) / usable_range(drive, 0);
    checks.push_back({"dead_time", "share of the voltage range that the dead time takes", share,
                      at_most, 1 - 1e-9, "ratio"});
  }
  if (drive.dc_voltage) {
    checks.push_back({"dc_link", "DC link needed, against the supply", design.dc_link, at_most,
                      *drive.dc_voltage, "V"});
  }
  if (design.spec.target.pwm_ripple) {
    checks.push_back({"pwm_ripple", "switching ripple, peak to peak", design.pwm_ripple, at_most,
                      design.spec.pwm_ripple_limit(), "A"});
  }
}

void check_corners(const Target& target, const Robustness& worst, Checks& checks) {
  const CornerFigures& response = worst.response;
  checks.push_back({"corner_stability", "unstable loops among the corners and speeds",
                    response.unstable.value, at_most, 0, ""});
  checks.push_back({"corner_bandwidth", "lowest gain up to the bandwidth, worst corner",
                    decibels(response.lowest_gain.value), at_least, decibels(half_power_gain),
                    "dB"});
  checks.push_back({"corner_peak", "resonant peak, worst corner", response.peak.value, at_most,
                    target.max_peak + 1e-8, "dB"});
  if (target.max_delay) {
    checks.push_back({"corner_delay", "equivalent delay, worst corner", response.delay.value,
                      at_most, *target.max_delay, "s"});
  }
  checks.push_back({"corner_ripple", "torque ripple between samples, worst corner",
                    worst.ripple.value, at_most, target.torque_ripple * (1 + 1e-8), "ratio"});
}

void check_joint(const Design& design, const Joint& joint, Checks& checks) {
  checks.push_back(
      {"joint_bandwidth", "bandwidth, against what the joint needs", design.gains.bandwidth,
       at_least, design.joint_bandwidth.value_or(std::numeric_limits<double>::infinity()), "Hz"});
  const MotorModel motor{1 / (two_pi * design.gains.bandwidth), design.gains.equivalent_delay};
  const Mode ideal = ideal_mode(joint);
  const double lost = std::numeric_limits<double>::quiet_NaN();
  const Mode mode = torque_mode(joint, motor).value_or(Mode{lost, lost});
  checks.push_back({"joint_stability", "stability of the torque loop (1 if stable)",
                    torque_loop_stable(joint, motor) ? 1.0 : 0.0, at_least, 1, ""});
  checks.push_back({"joint_frequency", "shift of the torque mode's natural frequency",
                    std::abs(mode.natural_frequency / ideal.natural_frequency - 1), at_most,
                    joint.frequency_tolerance, "ratio"});
  checks.push_back({"joint_damping", "shift of the torque mode's damping ratio",
                    std::abs(mode.damping_ratio / ideal.damping_ratio - 1), at_most,
                    joint.damping_tolerance, "ratio"});
}

}  // namespace

std::vector<Check> design_checks(const Design& design) {
  Checks checks;
  check_sampling(design, checks);
  check_hardware(design, checks);
  if (design.robustness) check_corners(design.spec.target, *design.robustness, checks);
  if (design.spec.joint) check_joint(design, *design.spec.joint, checks);
  return checks;
}

}  // namespace pmsm_synth
