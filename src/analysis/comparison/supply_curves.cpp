#include "analysis/comparison/supply_curves.hpp"

#include <algorithm>
#include <cmath>

#include "model/voltage_demand.hpp"
#include "numerics/search.hpp"
#include "pmsm_synth/model/switching.hpp"
#include "synthesis/corner_loops.hpp"

namespace pmsm_synth {
namespace {

using Demands = std::vector<VoltageDemand>;

/// Those of the corners that are stable at the mechanical `speed`.
Demands demands_at(const Design& design, double speed) {
  Demands demands;
  for (const Deviation& corner : distinct_corners(corners(design.spec.tolerance))) {
    const LinearLoop loop =
        unit_loop(design.spec, corner, design.sampling_frequency(), speed).scaled(design.gains.K);
    if (loop.stable()) demands.emplace_back(loop);
  }
  return demands;
}

/// The largest current up to `most` for which no corner asks for more than `available`.
double largest_current(const Demands& demands, const Specification& spec, double signal,
                       double available, double most) {
  // The last corners have the most resistance and inductance, and mostly settle it alone.
  for (std::size_t k = demands.size(); k-- > 0;) {
    const Function excess = [&](double current) {
      return demands[k].most({current, std::min(signal, current), spec.target.voltage_sizing},
                             0.98 * available) -
             available;
    };
    if (excess(most) > 0) most = find_root(excess, 0, most).value_or(0);
  }
  return demands.empty() ? NAN : most;
}

TorqueCurves torque_curves(const Design& design) {
  const Specification& spec = design.spec;
  const Envelope& envelope = spec.envelope;
  const double available = design.supply() * usable_range(spec.drive, design.timing.pwm_frequency);
  // Up to the no-load speed, unless the loop samples too slowly to get there.
  const double last =
      std::min(supply_reach(design).no_load_speed,
               std::max(design.sampling_frequency() / spec.motor.n_p, envelope.speed_max));
  // The curves fall ever more steeply towards their end, so the points crowd there.
  TorqueCurves curves;
  for (const double x : linear_grid(1, 0, 32))
    curves.speed.push_back(last * (1 - x * std::sqrt(x)));
  const double far_above = 1e3 * envelope.i_max;
  for (const double speed : curves.speed) {
    const Demands demands = demands_at(design, speed);
    const double held = largest_current(demands, spec, 0, available, far_above);
    curves.held.push_back(held);
    curves.full_bandwidth.push_back(
        largest_current(demands, spec, spec.signal_current(), available, held));
  }
  // At low speed a supply can drive many times the rated current, which would dwarf the rest.
  const double shown = std::max(2.5 * envelope.i_max, 1.5 * curves.held.back());
  for (Values* currents : {&curves.held, &curves.full_bandwidth}) {
    for (double& value : *currents) value = value <= shown ? spec.motor.k_t() * value : NAN;
  }
  return curves;
}

}  // namespace

void add_supply_curves(const Design& design, Curves& curves) {
  for (const double speed : curves.speed) {
    const References references = references_at(design.spec, speed);
    double most = NAN;
    double steady = NAN;
    for (const VoltageDemand& demand : demands_at(design, speed)) {
      most = std::fmax(most, demand.most(references, std::isnan(most) ? 0 : most));
      steady = std::fmax(steady, demand.steady(references.current));
    }
    curves.dc_link.push_back(design.link_for(most));
    curves.steady_dc_link.push_back(design.link_for(steady));
  }
  if (design.spec.drive.dc_voltage && std::isfinite(design.dc_link))
    curves.torque = torque_curves(design);
}

}  // namespace pmsm_synth
