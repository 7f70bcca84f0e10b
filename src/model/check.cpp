#include "pmsm_synth/model/check.hpp"

#include <array>

namespace pmsm_synth {
namespace {

struct CheckText {
  CheckId id;
  const char* name;
  const char* meaning;
  Check::Kind kind;
  const char* unit;
};

constexpr auto check_texts = [] {
  using enum CheckId;
  return std::to_array<CheckText>({
      {other, "other", "", at_most, ""},
      {sampling, "sampling", "sampling frequency", at_least, "Hz"},
      {oversampling, "oversampling", "samples in one period of the bandwidth", at_most, ""},
      {computation_time, "computation_time", "computation time, against one sampling period",
       at_most, "s"},
      {timer_frequency, "timer_frequency", "distance of the timer's frequency from the one given",
       at_most, "ratio"},
      {dead_time, "dead_time", "share of the voltage range that the dead time takes", at_most,
       "ratio"},
      {dc_link, "dc_link", "DC link needed, against the one given", at_most, "V"},
      {pwm_ripple, "pwm_ripple", "PWM ripple, peak to peak", at_most, "A"},
      {loop_delay, "loop_delay", "delay in sampling periods, against what the model covers",
       at_most, ""},
      {loop_stability, "loop_stability", "speeds at which the loop is unstable", at_most, ""},
      {loop_bandwidth, "loop_bandwidth", "lowest gain up to the bandwidth, behind the lags",
       at_least, "dB"},
      {loop_peak, "loop_peak", "resonant peak, behind the lags", at_most, "dB"},
      {loop_overshoot, "loop_overshoot", "overshoot of a step, behind the lags", at_most, "ratio"},
      {loop_equivalent_delay, "loop_equivalent_delay", "equivalent delay, behind the lags", at_most,
       "s"},
      {corner_stability, "corner_stability", "tolerance corners and speeds that are unstable",
       at_most, ""},
      {corner_bandwidth, "corner_bandwidth", "lowest gain up to the bandwidth, over the tolerances",
       at_least, "dB"},
      {corner_peak, "corner_peak", "resonant peak, over the tolerances", at_most, "dB"},
      {corner_delay, "corner_delay", "equivalent delay, over the tolerances", at_most, "s"},
      {corner_ripple, "corner_ripple", "torque ripple between samples, over the tolerances",
       at_most, "ratio"},
      {joint_bandwidth, "joint_bandwidth", "bandwidth, against what the joint needs", at_least,
       "Hz"},
      {joint_stability, "joint_stability", "stability of the torque loop (1 if stable)", at_least,
       ""},
      {joint_frequency, "joint_frequency", "shift of the joint's natural frequency", at_most,
       "ratio"},
      {joint_damping, "joint_damping", "shift of the joint's damping ratio", at_most, "ratio"},
      {bandwidth, "bandwidth", "bandwidth, at the worst of nine speeds", at_least, "Hz"},
      {equivalent_delay, "equivalent_delay", "equivalent delay", at_most, "s"},
      {overshoot, "overshoot", "overshoot of a step to i_max", at_most, "ratio"},
      {d_axis_coupling, "d_axis_coupling", "d-axis current during a step to i_max", at_most,
       "ratio"},
      {step_tracking, "step_tracking", "distance of a step from the designed one", at_most,
       "ratio"},
      {voltage, "voltage", "phase voltage for a sine at the bandwidth", at_most, "V"},
      {worst_reference, "worst_reference", "phase voltage for the most demanding reference",
       at_most, "V"},
      {torque_ripple, "torque_ripple", "torque ripple between samples", at_most, "ratio"},
      {reversal_voltage, "reversal_voltage",
       "share of the voltage limit used when the torque reverses", at_most, "ratio"},
      {reversal_overshoot, "reversal_overshoot",
       "overshoot when the torque reverses at the voltage limit", at_most, "ratio"},
      {reversal_recovery, "reversal_recovery",
       "error left after the torque reverses at the voltage limit", at_most, "ratio"},
      {acceleration_tracking, "acceleration_tracking",
       "current error at full acceleration, with an exact angle", at_most, "ratio"},
      {corner_bandwidth_simulated, "corner_bandwidth_simulated",
       "lowest gain up to the bandwidth, simulated in the worst tolerance corner", at_least, "dB"},
      {corner_peak_simulated, "corner_peak_simulated",
       "resonant peak, simulated in the worst tolerance corner", at_most, "dB"},
      {corner_delay_simulated, "corner_delay_simulated",
       "equivalent delay, simulated in the worst tolerance corner", at_most, "s"},
      {weakening_torque, "weakening_torque",
       "torque that the header gives, over the most that is allowed", at_least, "ratio"},
      {weakening_control, "weakening_control",
       "lasting error of the current, on motors that are off and a supply that sags", at_most,
       "ratio"},
      {weakening_current, "weakening_current",
       "largest current, on motors that are off and a supply that sags", at_most, "A"},
      {weakening_release, "weakening_release",
       "braking when the torque is released, over the full torque", at_most, "ratio"},
      {weakening_start, "weakening_start", "largest current of a start on a turning motor", at_most,
       "A"},
      {weakening_corners, "weakening_corners", "largest current in those runs, over the tolerances",
       at_most, "A"},
      {current_error, "current_error",
       "rms ripple of the current from dead time, noise and the angle sensor", at_most, "ratio"},
      {tracker_lock, "tracker_lock", "share of the time that the tracker has lost the rotor",
       at_most, "ratio"},
      {tracker_lag, "tracker_lag", "lag of the tracked angle at full acceleration", at_most, "deg"},
      {peak_current, "peak_current",
       "largest current with the angle sensor, when half of i_max is asked for", at_most, "A"},
  });
}();

static_assert(std::ranges::all_of(check_texts, [](const CheckText& text) {
  return &text == &check_texts.at(static_cast<std::size_t>(text.id));
}));

}  // namespace

Check make_check(CheckId id, double value, double limit) {
  const CheckText& text = check_texts.at(static_cast<std::size_t>(id));
  return {text.name, text.meaning, value, text.kind, limit, text.unit, id};
}

const Check* find_check(const std::vector<Check>& checks, CheckId id) {
  const auto found = std::ranges::find(checks, id, &Check::id);
  return found == checks.end() ? nullptr : &*found;
}

std::vector<std::string> failing_names(const std::vector<Check>& checks) {
  std::vector<std::string> names;
  for (const Check& check : checks) {
    if (!check.passed()) names.push_back(check.name);
  }
  return names;
}

bool fails(const std::vector<Check>& checks, CheckId id) {
  return std::ranges::any_of(checks, [&](const Check& c) { return c.id == id && !c.passed(); });
}

}  // namespace pmsm_synth
