#include "synthesis/weakening.hpp"

#include <algorithm>
#include <cmath>

#include "control/reading.hpp"
#include "numerics/search.hpp"
#include "pmsm_synth/model/switching.hpp"
#include "synthesis/corner_loops.hpp"
#include "synthesis/true_loop.hpp"

namespace pmsm_synth {
namespace {

/// The command that holds the controller's reading of the current.
HoldingVoltage drive_holding(const Specification& spec, const Deviation& corner, double f_s,
                             double speed) {
  const PlantInverse plant =
      reading_inverse(deviated(spec.motor, corner), loop_setting(spec, f_s, speed));
  return {plant.impedance, plant.back_emf};
}

AllowedCurrents allowed_with(const Specification& spec, const Deviation& corner,
                             const HoldingVoltage& holding, double voltage) {
  return {deviated(spec.motor, corner), spec.envelope, holding,
          (1 - spec.target.voltage_reserve) * voltage};
}

/// One stable loop of the envelope.
struct SignalPlace {
  Deviation corner;
  double speed = 0;
  HoldingVoltage holding;
  VoltageDemand demand;

  /// How much more than `voltage` swings of ±`signal` ask for.
  [[nodiscard]] double excess(const Specification& spec, double voltage, double signal) const {
    const AllowedCurrents allowed = allowed_with(spec, corner, holding, voltage);
    return demand.most(weakened_references(spec, allowed, speed, signal), floor_share * voltage) -
           voltage;
  }
};

/// The fastest come first, as they mostly decide.
std::vector<SignalPlace> signal_places(const Specification& spec, const LoopMaker& loop_at) {
  std::vector<double> speeds = envelope_speeds(spec.envelope);
  std::ranges::reverse(speeds);
  std::vector<SignalPlace> places;
  for (const double speed : speeds) {
    for (const Deviation& corner : distinct_corners(corners(spec.tolerance))) {
      const LinearLoop loop = loop_at(corner, speed);
      if (!loop.stable()) continue;
      places.push_back({corner, speed,
                        drive_holding(spec, corner, 1 / loop.setting().period, speed),
                        VoltageDemand(loop)});
    }
  }
  return places;
}

/// The first voltage from `need` upwards that carries the stated signal at all `places`. More
/// voltage allows other currents, so a place that has passed is looked at again.
WorstCase raised_for_signal(const Specification& spec, const std::vector<SignalPlace>& places,
                            WorstCase need) {
  for (std::size_t k = 0, passed = 0; passed < places.size() && k < 4 * places.size(); ++k) {
    const SignalPlace& place = places[k % places.size()];
    const Function excess = [&](double u) { return place.excess(spec, u, spec.signal_current()); };
    ++passed;
    if (!(excess(need.value) > 0)) continue;
    double high = std::max(2 * need.value, spec.motor.R * spec.signal_current());
    for (int doublings = 0; doublings < 60 && excess(high) > 0; ++doublings) high *= 2;
    need = {(1 + 1e-9) * find_root(excess, need.value, high).value_or(high), place.corner,
            place.speed};
    passed = 1;
  }
  return need;
}

LoopMaker loops_of(const Design& design) {
  return [&design](const Deviation& corner, double speed) {
    return corner_loop(design, corner, speed);
  };
}

}  // namespace

double voltage_of(const Design& design) {
  const double range = usable_range(design.spec.drive, design.timing.pwm_frequency);
  return range > 0 ? design.supply() * range : 0;
}

AllowedCurrents allowed_currents(const Design& design, double speed, const Deviation& corner) {
  // A link that was sized for a torque is not to miss it by rounding.
  return allowed_with(design.spec, corner,
                      drive_holding(design.spec, corner, design.sampling_frequency(), speed),
                      (1 + 1e-12) * voltage_of(design));
}

References weakened_references(const Specification& spec, const AllowedCurrents& allowed,
                               double speed, double signal) {
  const double forwards = allowed.nearest_torque(envelope_torque(spec, speed));
  const double backwards = -allowed.nearest_torque(-envelope_torque(spec, speed));
  const double current = std::min(forwards, backwards);
  signal = std::min(signal, current);
  return {.current = current,
          .signal = signal,
          .sizing = spec.target.voltage_sizing,
          .rests = {allowed.current_for(forwards - signal), allowed.current_for(signal - backwards),
                    allowed.current_for(0)}};
}

References references_of(const Design& design, double speed, const Deviation& corner) {
  const Specification& spec = design.spec;
  if (!spec.envelope.weakens()) return references_at(spec, speed);
  return weakened_references(spec, allowed_currents(design, speed, corner), speed,
                             spec.signal_current());
}

WorstCase holding_voltage(const Specification& spec, double sampling_frequency,
                          std::optional<double> torque) {
  const std::vector<double> speeds = envelope_speeds(spec.envelope);
  WorstCase worst;
  for (const Deviation& corner : distinct_corners(corners(spec.tolerance))) {
    const Function voltage = [&](double speed) {
      return allowed_with(spec, corner, drive_holding(spec, corner, sampling_frequency, speed), 0)
          .least_voltage_both_ways(torque.value_or(envelope_torque(spec, speed)));
    };
    // Only a torque that falls can need the most below top speed.
    const Extremum most = spec.envelope.falls() && !torque
                              ? maximum(voltage, speeds)
                              : Extremum{speeds.back(), voltage(speeds.back())};
    keep_highest(worst, {std::isnan(most.value) ? HUGE_VAL : most.value, corner, most.at});
  }
  return worst;
}

WorstCase weakened_voltage(const Specification& spec, const LoopMaker& loop_at,
                           std::optional<double> torque) {
  const double f_s = 1 / loop_at({}, 0).setting().period;
  WorstCase need = holding_voltage(spec, f_s, torque);
  need.value /= 1 - spec.target.voltage_reserve;
  if (spec.signal_current() == 0 || !std::isfinite(need.value)) return need;
  const std::vector<SignalPlace> places = signal_places(spec, loop_at);
  WorstCase least = raised_for_signal(spec, places, need);
  if (!spec.drive.dc_voltage || given_voltage(spec, f_s) < need.value) return least;
  // More voltage can bring more torque and with it larger swings, so a given one is tried itself.
  const double given = given_voltage(spec, f_s);
  const WorstCase on_supply = raised_for_signal(spec, places, {given});
  if (on_supply.value > given) return on_supply;
  least.value = std::min(least.value, given * (1 - 1e-12));
  return least;
}

WorstCase largest_signal(const Design& design) {
  const Specification& spec = design.spec;
  WorstCase least{.value = spec.envelope.i_max};
  for (const SignalPlace& place : signal_places(spec, loops_of(design))) {
    const Function excess = [&](double signal) {
      return place.excess(spec, voltage_of(design), signal);
    };
    if (excess(least.value) > 0)
      least = {find_root(excess, 0, least.value).value_or(0), place.corner, place.speed};
  }
  return least;
}

Design with_envelope_voltages(Design design) {
  const Specification& spec = design.spec;
  std::optional<double> torque;
  if (spec.follows_supply()) torque = design.dc_link <= design.supply() ? HUGE_VAL : 0;
  if (torque > 0) {
    WorstCase full = weakened_voltage(spec, loops_of(design), torque);
    design.dc_link = std::min(design.link_for(full.value), design.supply());
    full.value = std::min(full.value, voltage_of(design));
    design.exact_voltage = full;
  }
  design.voltage.steady = std::min(holding_voltage(spec, design.sampling_frequency(), torque).value,
                                   (1 - spec.target.voltage_reserve) * design.exact_voltage.value);
  return design;
}

}  // namespace pmsm_synth
