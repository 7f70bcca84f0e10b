#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "control/law.hpp"
#include "pmsm_synth/model/requirement.hpp"
#include "pmsm_synth/model/switching.hpp"
#include "pmsm_synth/model/torque_loop.hpp"
#include "synthesis/drafter.hpp"

namespace pmsm_synth {
namespace {

/// Past this many samples in one period of the bandwidth, a float integrator drops small errors
/// and the simulation gets long, so such a design is refused.
constexpr double most_samples_per_bandwidth_period = 50'000;

/// How far a timer may move a frequency that the file fixes.
constexpr double timer_tolerance = 0.01;

struct Checks {
  Check& add(CheckId id, double value, double limit) {
    return all.emplace_back(make_check(id, value, limit));
  }

  std::vector<Check> all;
};

void check_sampling(const Design& design, Checks& checks) {
  const double f_s = design.sampling_frequency();
  const Drive& drive = design.spec.drive;
  for (const Bound& bound : design.bounds) {
    if (!drive.sampling_frequency && bound.met_by(f_s)) continue;
    Check& check = checks.add(CheckId::sampling, f_s,
                              bound.met_by(f_s) ? std::min(bound.frequency, f_s) : bound.frequency);
    check.name += "_" + std::string(name_of(bound.kind));
    check.meaning += ", so that " + std::string(purpose_of(bound.kind));
  }
  const Check oversampling = make_check(CheckId::oversampling, f_s / design.gains.bandwidth,
                                        most_samples_per_bandwidth_period);
  if (!oversampling.passed()) checks.all.push_back(oversampling);
}

void check_hardware(const Design& design, Checks& checks) {
  const Drive& drive = design.spec.drive;
  const Timing& timing = design.timing;
  if (drive.computation_time) {
    // The duties have to be ready when they load, and the processor free for the next sample.
    const double periods = std::min(drive.delay_periods(design.period()), 1.0);
    Check& check = checks.add(CheckId::computation_time, *drive.computation_time,
                              periods * design.period() * (1 + 1e-12));
    if (periods < 1) check.meaning = "computation time, against the update delay";
  }
  if (drive.timer_clock && (drive.pwm_frequency || drive.sampling_frequency)) {
    const double made = drive.pwm_frequency ? timing.pwm_frequency / *drive.pwm_frequency
                                            : timing.sampling_frequency / *drive.sampling_frequency;
    checks.add(CheckId::timer_frequency, std::abs(made - 1), timer_tolerance);
  }
  if (drive.dead_time > 0) {
    const double share = 1 - usable_range(drive, timing.pwm_frequency) / usable_range(drive, 0);
    checks.add(CheckId::dead_time, share, 1 - 1e-9);
  }
  if (drive.dc_voltage) {
    Check& check = checks.add(CheckId::dc_link, design.dc_link, *drive.dc_voltage);
    if (design.spec.follows_supply())
      check.meaning = "DC link that leaves torque at top speed, against the one given";
  }
  if (design.spec.target.pwm_ripple)
    checks.add(CheckId::pwm_ripple, design.pwm_ripple, design.spec.pwm_ripple_limit());
}

/// Holds `response` against `required`. `ids` are for its stability, bandwidth, peak and delay.
void check_response(const CornerFigures& response, const Requirement& required,
                    const std::array<CheckId, 4>& ids, Checks& checks) {
  checks.add(ids[0], response.unstable.value, 0);
  checks.add(ids[1], decibels(response.lowest_gain.value), decibels(half_power_gain));
  checks.add(ids[2], response.peak.value, required.max_peak);
  if (required.max_delay) checks.add(ids[3], response.delay.value, *required.max_delay);
}

void check_true_loop(const Design& design, const TrueLoop& loop, Checks& checks) {
  const Check delay = make_check(CheckId::loop_delay, design.spec.drive.loop_delay(design.period()),
                                 law_of(design.spec).longest_delay() + 1e-9);
  if (!delay.passed()) {
    checks.all.push_back(delay);
    return;
  }
  const Requirement promise = promise_of(design.spec);
  check_response(loop.response, promise,
                 {CheckId::loop_stability, CheckId::loop_bandwidth, CheckId::loop_peak,
                  CheckId::loop_equivalent_delay},
                 checks);
  if (promise.max_overshoot)
    checks.add(CheckId::loop_overshoot, loop.overshoot.value, *promise.max_overshoot);
}

void check_corners(const Specification& spec, const Robustness& worst, Checks& checks) {
  check_response(worst.response, requirement_of(spec),
                 {CheckId::corner_stability, CheckId::corner_bandwidth, CheckId::corner_peak,
                  CheckId::corner_delay},
                 checks);
  checks.add(CheckId::corner_ripple, worst.ripple.value, spec.target.torque_ripple * (1 + 1e-8));
}

void check_joint(const Design& design, const Joint& joint, Checks& checks) {
  checks.add(CheckId::joint_bandwidth, design.gains.bandwidth,
             design.joint_bandwidth.value_or(INFINITY));
  const MotorModel motor{1 / (two_pi * design.gains.bandwidth), design.gains.equivalent_delay};
  const Mode ideal = ideal_mode(joint);
  const Mode mode = torque_mode(joint, motor).value_or(Mode{NAN, NAN});
  checks.add(CheckId::joint_stability, torque_loop_stable(joint, motor) ? 1.0 : 0.0, 1);
  checks.add(CheckId::joint_frequency,
             std::abs(mode.natural_frequency / ideal.natural_frequency - 1),
             joint.frequency_tolerance);
  checks.add(CheckId::joint_damping, std::abs(mode.damping_ratio / ideal.damping_ratio - 1),
             joint.damping_tolerance);
}

}  // namespace

std::vector<Check> design_checks(const Design& design) {
  Checks checks;
  check_sampling(design, checks);
  check_hardware(design, checks);
  if (design.true_loop) check_true_loop(design, *design.true_loop, checks);
  if (design.robustness) check_corners(design.spec, *design.robustness, checks);
  if (design.spec.joint) check_joint(design, *design.spec.joint, checks);
  return std::move(checks.all);
}

}  // namespace pmsm_synth
