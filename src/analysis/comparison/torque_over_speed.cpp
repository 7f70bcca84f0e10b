#include <algorithm>
#include <cmath>

#include "numerics/search.hpp"
#include "pmsm_synth/analysis/weakening.hpp"
#include "synthesis/true_loop.hpp"
#include "synthesis/weakening.hpp"

namespace pmsm_synth {
namespace {

Design without_weakening(Design design) {
  design.spec.envelope.i_d_max = 0;
  return design;
}

/// The speed up to which `torque`, over k_t, is allowed: infinite if it always is, and empty if it
/// never is.
std::optional<double> last_speed(const Design& design, double torque) {
  const Specification& spec = design.spec;
  const double limit = (1 - spec.target.voltage_reserve) * voltage_of(design);
  // Samples that are over a radian apart say little of the motor, so its own equations take over.
  const double sampled =
      std::max(design.sampling_frequency() / spec.motor.n_p, spec.envelope.speed_max);
  const Function excess = [&](double speed) {
    const AllowedCurrents allowed =
        speed <= sampled
            ? allowed_currents(design, speed)
            : AllowedCurrents(spec.motor, spec.envelope,
                              continuous_holding(spec.motor, speed * spec.motor.n_p), 0);
    return allowed.least_voltage(torque) - limit;
  };
  if (!(excess(0) <= 0)) return std::nullopt;
  double low = 0;
  double high = limit / spec.motor.psi / spec.motor.n_p;
  for (int doublings = 0; doublings < 10; ++doublings, low = high, high *= 2) {
    if (excess(high) > 0) return find_root(excess, low, high);
  }
  return HUGE_VAL;
}

double strongest_flux(const Specification& spec) {
  return 1 + std::max(spec.tolerance.value_or(Tolerance{}).k_t.high, 0.0);
}

}  // namespace

TorquePoint torque_point(const Design& design, double speed) {
  const Specification& spec = design.spec;
  const double k_t = spec.motor.k_t();
  const AllowedCurrents allowed = allowed_currents(design, speed);
  const AllowedCurrents plain = allowed.within({.i_max = spec.envelope.i_max});
  TorquePoint point{.speed = speed,
                    .torque = k_t * allowed.nearest_torque(HUGE_VAL),
                    .braking_torque = k_t * std::abs(allowed.nearest_torque(-HUGE_VAL)),
                    .plain_torque = k_t * plain.nearest_torque(HUGE_VAL),
                    .worst_torque = HUGE_VAL};
  if (allowed.can_coast()) point.current = allowed.current_for(HUGE_VAL);
  for (const Deviation& corner : corners(spec.tolerance)) {
    const double torque = allowed_currents(design, speed, corner).nearest_torque(HUGE_VAL);
    point.worst_torque = std::min(point.worst_torque, k_t * (1 + corner.k_t) * torque);
  }
  return point;
}

std::optional<double> base_speed(const Design& design) { return last_speed(design, HUGE_VAL); }

Weakening weakening_of(const Design& design) {
  const Specification& spec = design.spec;
  const double top = spec.envelope.speed_max;
  Weakening result{.base_speed = base_speed(design),
                   .highest_speed = last_speed(design, 0),
                   .plain_highest_speed = last_speed(without_weakening(design), 0).value_or(0)};
  if (result.highest_speed == HUGE_VAL) result.highest_speed.reset();

  std::vector<double> speeds = top > 0 ? linear_grid(0, top, 16) : std::vector{0.0};
  if (const std::optional<double> base = result.base_speed; base > 0 && base < top)
    speeds.insert(std::ranges::upper_bound(speeds, *base), *base);
  for (const double speed : speeds) result.points.push_back(torque_point(design, speed));

  if (has_stable_loop(design)) result.signal = largest_signal(design);
  const AllowedCurrents at_top = allowed_currents(design, top);
  const double whole_flux = spec.motor.psi / spec.motor.L_d;
  const AllowedCurrents unlimited = at_top.within({.i_max = whole_flux, .i_d_max = whole_flux});
  if (unlimited.can_coast()) result.coasting_current = std::abs(unlimited.current_for(0).d);
  result.full_torque_link =
      design.link_for(at_top.least_voltage(HUGE_VAL) / (1 - spec.target.voltage_reserve));
  for (const SteadyPoint& point : fast_points(spec, spec.motor, design.sampling_frequency())) {
    const double ripple = whole_torque_ripple(spec.motor, point, design.period());
    if (point.current.q != 0) raise_to(result.whole_ripple, ripple / result.points.front().torque);
  }
  return result;
}

double top_back_emf(const Specification& spec) {
  return strongest_flux(spec) * spec.motor.Ke() * spec.envelope.speed_max;
}

double bridge_off_speed(const Design& design) {
  return design.supply() / (strongest_flux(design.spec) * design.spec.motor.Ke());
}

}  // namespace pmsm_synth
