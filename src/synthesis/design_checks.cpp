#include "synthesis/design_checks.hpp"

#include <cmath>
#include <limits>

#include "pmsm_synth/model/requirement.hpp"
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
    Check& check = checks.emplace_back(
        make_check(CheckId::sampling, f_s,
                   bound.met_by(f_s) ? std::min(bound.frequency, f_s) : bound.frequency));
    check.name += "_" + std::string(name_of(bound.kind));
    check.meaning += ", so that " + std::string(purpose_of(bound.kind));
  }
  const Check oversampling = make_check(CheckId::oversampling, f_s / design.gains.bandwidth,
                                        most_samples_per_bandwidth_period);
  if (!oversampling.passed()) checks.push_back(oversampling);
}

void check_hardware(const Design& design, Checks& checks) {
  const Drive& drive = design.spec.drive;
  const Timing& timing = design.timing;
  if (drive.computation_time) {
    checks.push_back(make_check(CheckId::computation_time, *drive.computation_time,
                                design.period() * (1 + 1e-12)));
  }
  if (drive.timer_clock && (drive.pwm_frequency || drive.sampling_frequency)) {
    const double made = drive.pwm_frequency ? timing.pwm_frequency / *drive.pwm_frequency
                                            : timing.sampling_frequency / *drive.sampling_frequency;
    checks.push_back(make_check(CheckId::timer_frequency, std::abs(made - 1), timer_tolerance));
  }
  if (drive.dead_time > 0) {
    const double share = 1 - usable_range(drive, timing.pwm_frequency) / usable_range(drive, 0);
    checks.push_back(make_check(CheckId::dead_time, share, 1 - 1e-9));
  }
  if (drive.dc_voltage) {
    checks.push_back(make_check(CheckId::dc_link, design.dc_link, *drive.dc_voltage));
  }
  if (design.spec.target.pwm_ripple) {
    checks.push_back(
        make_check(CheckId::pwm_ripple, design.pwm_ripple, design.spec.pwm_ripple_limit()));
  }
}

void check_corners(const Specification& spec, const Robustness& worst, Checks& checks) {
  const Requirement required = requirement_of(spec);
  const CornerFigures& response = worst.response;
  checks.push_back(make_check(CheckId::corner_stability, response.unstable.value, 0));
  checks.push_back(make_check(CheckId::corner_bandwidth, decibels(response.lowest_gain.value),
                              decibels(half_power_gain)));
  checks.push_back(make_check(CheckId::corner_peak, response.peak.value, required.max_peak));
  if (required.max_delay) {
    checks.push_back(make_check(CheckId::corner_delay, response.delay.value, *required.max_delay));
  }
  checks.push_back(make_check(CheckId::corner_ripple, worst.ripple.value,
                              spec.target.torque_ripple * (1 + 1e-8)));
}

void check_joint(const Design& design, const Joint& joint, Checks& checks) {
  checks.push_back(
      make_check(CheckId::joint_bandwidth, design.gains.bandwidth,
                 design.joint_bandwidth.value_or(std::numeric_limits<double>::infinity())));
  const MotorModel motor{1 / (two_pi * design.gains.bandwidth), design.gains.equivalent_delay};
  const Mode ideal = ideal_mode(joint);
  const double lost = std::numeric_limits<double>::quiet_NaN();
  const Mode mode = torque_mode(joint, motor).value_or(Mode{lost, lost});
  checks.push_back(
      make_check(CheckId::joint_stability, torque_loop_stable(joint, motor) ? 1.0 : 0.0, 1));
  checks.push_back(make_check(CheckId::joint_frequency,
                              std::abs(mode.natural_frequency / ideal.natural_frequency - 1),
                              joint.frequency_tolerance));
  checks.push_back(make_check(CheckId::joint_damping,
                              std::abs(mode.damping_ratio / ideal.damping_ratio - 1),
                              joint.damping_tolerance));
}

}  // namespace

std::vector<Check> design_checks(const Design& design) {
  Checks checks;
  check_sampling(design, checks);
  check_hardware(design, checks);
  if (design.robustness) check_corners(design.spec, *design.robustness, checks);
  if (design.spec.joint) check_joint(design, *design.spec.joint, checks);
  return checks;
}

}  // namespace pmsm_synth
