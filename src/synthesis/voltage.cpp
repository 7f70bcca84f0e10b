#include "pmsm_synth/synthesis/voltage.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "pmsm_synth/model/steady_state.hpp"
#include "pmsm_synth/model/switching.hpp"
#include "synthesis/corner_loops.hpp"

namespace pmsm_synth {
namespace {

VoltageNeed need_of(const Specification& spec, const Deviation& corner, const LinearLoop& loop) {
  return voltage_need(spec, deviated(spec.motor, corner), loop.setting().omega,
                      loop.setting().period,
                      {loop.voltage_gain(0), loop.peak_voltage_gain(), loop.summed_voltage_gain()});
}

}  // namespace

VoltageNeed voltage_need(const Specification& spec, const Motor& motor, double omega, double period,
                         const VoltageGains& gains) {
  const double i_max = spec.envelope.i_max;
  const double i_s = spec.signal_current();
  const double feedforward = steady_voltage(motor, {.omega = omega, .i_max = 0}, period);
  const double slow = gains.steady * (i_max - i_s) + feedforward;
  return {.g_max = gains.peak,
          .feedforward = feedforward,
          .steady = steady_voltage(motor, {.omega = omega, .i_max = i_max}, period),
          .sinusoidal = gains.peak * i_s + slow,
          .worst_case = gains.summed * i_s + slow};
}

VoltageNeed nominal_voltage(const Specification& spec, double sampling_frequency, double K) {
  return need_of(spec, {},
                 unit_loop(spec, {}, sampling_frequency, spec.envelope.speed_max).scaled(K));
}

CornerVoltage corner_voltage(const Specification& spec, double sampling_frequency, double K) {
  const VoltageSizing sizing = spec.target.voltage_sizing;
  CornerVoltage worst{.need = nominal_voltage(spec, sampling_frequency, K)};
  worst.sized = {.value = worst.need.sized(sizing), .speed = spec.envelope.speed_max};
  if (!spec.tolerance) return worst;
  for (const CornerLoop& at : corner_loops(spec, corners(spec.tolerance), sampling_frequency)) {
    const LinearLoop loop = at.unit_loop.scaled(K);
    if (!loop.stable()) continue;
    const VoltageNeed need = need_of(spec, at.corner, loop);
    for (const auto figure : {&VoltageNeed::g_max, &VoltageNeed::feedforward, &VoltageNeed::steady,
                              &VoltageNeed::sinusoidal, &VoltageNeed::worst_case}) {
      worst.need.*figure = std::max(worst.need.*figure, need.*figure);
    }
    keep_highest(worst.sized, {need.sized(sizing), at.corner, at.speed});
  }
  return worst;
}

double dc_link_for(double phase_voltage, const Drive& drive, double pwm_frequency) {
  const double range = usable_range(drive, pwm_frequency);
  return range > 0 ? phase_voltage / range : std::numeric_limits<double>::infinity();
}

}  // namespace pmsm_synth
