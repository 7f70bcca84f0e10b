#include "pmsm_synth/synthesis/voltage.hpp"

#include <algorithm>
#include <cmath>

#include "model/voltage_demand.hpp"
#include "numerics/search.hpp"
#include "pmsm_synth/model/steady_state.hpp"
#include "pmsm_synth/model/switching.hpp"
#include "synthesis/corner_loops.hpp"
#include "synthesis/weakening.hpp"

namespace pmsm_synth {
namespace {

/// The paper's bounds, given the two steady voltages.
VoltageNeed bounds_for(const References& references, const VoltageGains& gains, double feedforward,
                       double steady) {
  const double slow = gains.steady * (references.current - references.signal) + feedforward;
  return {.g_max = gains.peak,
          .feedforward = feedforward,
          .steady = steady,
          .sinusoidal = gains.peak * references.signal + slow,
          .worst_case = gains.summed * references.signal + slow};
}

VoltageNeed need_of(const Specification& spec, const LinearLoop& loop, double speed) {
  const References references = references_at(spec, speed);
  const VoltageDemand demand(loop);
  return bounds_for(references,
                    {loop.voltage_gain(0), loop.peak_voltage_gain(), loop.summed_voltage_gain()},
                    demand.steady(0), demand.steady(references.current));
}

void raise_each(VoltageNeed& worst, const VoltageNeed& need) {
  for (const auto figure : {&VoltageNeed::g_max, &VoltageNeed::feedforward, &VoltageNeed::steady,
                            &VoltageNeed::sinusoidal, &VoltageNeed::worst_case}) {
    raise_to(worst.*figure, need.*figure);
  }
}

}  // namespace

VoltageNeed voltage_need(const Specification& spec, const Motor& motor, double omega, double period,
                         const VoltageGains& gains) {
  const References references = references_at(spec, omega / motor.n_p);
  return bounds_for(references, gains, steady_voltage(motor, {.omega = omega, .i_max = 0}, period),
                    steady_voltage(motor, {.omega = omega, .i_max = references.current}, period));
}

VoltageNeed nominal_voltage(const Specification& spec, double sampling_frequency, double K) {
  VoltageNeed worst;
  for (const double speed : with_falling_part({spec.envelope.speed_max}, spec.envelope)) {
    raise_each(worst,
               need_of(spec, unit_loop(spec, {}, sampling_frequency, speed).scaled(K), speed));
  }
  return worst;
}

CornerVoltage corner_voltage(const Specification& spec, double sampling_frequency, double K) {
  const VoltageSizing sizing = spec.target.voltage_sizing;
  CornerVoltage worst{.need = nominal_voltage(spec, sampling_frequency, K)};
  worst.sized = {.value = worst.need.sized(sizing), .speed = spec.envelope.speed_max};
  if (!spec.tolerance) return worst;
  for (const Deviation& corner : distinct_corners(corners(spec.tolerance))) {
    for (const double speed : with_falling_part(corner_speeds(spec), spec.envelope)) {
      const LinearLoop loop = unit_loop(spec, corner, sampling_frequency, speed).scaled(K);
      if (!loop.stable()) continue;
      const VoltageNeed need = need_of(spec, loop, speed);
      raise_each(worst.need, need);
      keep_highest(worst.sized, {need.sized(sizing), corner, speed});
    }
  }
  return worst;
}

WorstCase exact_voltage(const Specification& spec, const LoopMaker& loop_at) {
  if (spec.envelope.weakens())
    return weakened_voltage(spec, loop_at,
                            spec.follows_supply() ? std::optional{0.0} : std::nullopt);
  const std::vector<double> speeds = envelope_speeds(spec.envelope);
  WorstCase worst;
  const auto demand = [&](const Deviation& corner, double speed) {
    const LinearLoop loop = loop_at(corner, speed);
    if (!loop.stable()) return 0.0;
    return VoltageDemand(loop).most(references_at(spec, speed), floor_share * worst.value);
  };
  // The worst place is most often at top speed. Knowing it early lets the others be cut short.
  const std::vector<Deviation> all = distinct_corners(corners(spec.tolerance));
  std::vector<double> at_top;
  for (const Deviation& corner : all) {
    keep_highest(worst,
                 {at_top.emplace_back(demand(corner, speeds.back())), corner, speeds.back()});
  }
  for (std::size_t k = 0; k < all.size() && speeds.size() > 1; ++k) {
    const Extremum most = maximum(
        [&](double speed) { return speed == speeds.back() ? at_top[k] : demand(all[k], speed); },
        speeds);
    keep_highest(worst, {most.value, all[k], most.at});
  }
  if (worst.value == 0) worst.value = INFINITY;
  return worst;
}

WorstCase exact_voltage(const Specification& spec, double sampling_frequency, double K) {
  return exact_voltage(spec, [&](const Deviation& corner, double speed) {
    return unit_loop(spec, corner, sampling_frequency, speed).scaled(K);
  });
}

double dc_link_for(double phase_voltage, const Drive& drive, double pwm_frequency) {
  const double range = usable_range(drive, pwm_frequency);
  return range > 0 ? phase_voltage / range : INFINITY;
}

}  // namespace pmsm_synth
