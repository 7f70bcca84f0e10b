#include "pmsm_synth/synthesis/sampling.hpp"

#include <algorithm>
#include <cmath>

#include "control/law.hpp"
#include "model/envelope_currents.hpp"
#include "numerics/search.hpp"
#include "pmsm_synth/model/steady_state.hpp"

namespace pmsm_synth {
namespace {

double acquisition_bound(const Specification& spec) {
  const double corner = spec.motor.R / (two_pi * spec.motor.L_min());
  return 2 * (std::max(corner, spec.target.bandwidth) + spec.omega_max() / two_pi);
}

double park_ripple_bound(const Specification& spec) {
  return spec.omega_max() / (2 * std::acos(1 - 2 * spec.target.torque_ripple));
}

/// A delay that is a time spans more periods at a higher frequency, which raises the law's bounds
/// in turn. Each is then the lowest frequency that meets it with its own delay.
std::vector<Bound> law_bounds(const Specification& spec) {
  const Law& law = law_of(spec);
  const double time = spec.drive.fixed_delay();
  const double periods = spec.drive.delay().periods;
  std::vector<Bound> bounds = law.bounds(spec, periods);
  for (std::size_t k = 0; k < bounds.size() && time > 0; ++k) {
    const Function shortfall = [&](double f) {
      return law.bounds(spec, periods + time * f)[k].frequency - f;
    };
    const double highest = (law.longest_delay() - periods) / time;
    bounds[k].frequency = find_root(shortfall, 0, highest).value_or(INFINITY);
  }
  return bounds;
}

/// Where `ripple_at` a sampling period comes down to the allowed ripple.
double ripple_edge(const Specification& spec, const Function& ripple_at) {
  // The ripple is close to a power of the period, so the search runs on logarithms. It stops at
  // two samples per electrical period.
  const auto excess = [&](double log_f) {
    const double ripple = ripple_at(std::exp(-log_f));
    return std::log(std::max(ripple, 1e-300) / spec.target.torque_ripple);
  };
  const double floor = std::log(spec.omega_max() / pi);
  double low = std::max(std::log(park_ripple_bound(spec)), floor);
  double high = low;
  if (excess(low) > 0) {
    do {
      low = high++;
    } while (high < floor + 40 && excess(high) > 0);
  } else {
    do {
      high = low;
      low = std::max(low - 0.5, floor);
    } while (low > floor && excess(low) <= 0);
    if (excess(low) <= 0) return std::exp(floor);
  }
  return std::exp(find_root(excess, low, high).value_or(high));
}

}  // namespace

double exact_ripple_bound(const Specification& spec, const Motor& motor) {
  if (spec.omega_max() == 0) return 0;
  if (!spec.envelope.weakens()) {
    const OperatingPoint top{.omega = spec.omega_max(), .i_max = spec.envelope.i_max};
    return ripple_edge(spec, [&](double T) { return torque_ripple(motor, top, T); });
  }
  // The currents depend on the sampling frequency in turn, but so little that two rounds settle it.
  double bound = park_ripple_bound(spec);
  for (int round = 0; round < 2; ++round) {
    const SteadyPoint point = roughest_point(spec, motor, bound);
    bound = ripple_edge(
        spec, [&](double T) { return current_ripple(motor, point, T) / spec.envelope.i_max; });
  }
  return bound;
}

std::vector<Bound> loop_bounds(const Specification& spec) {
  std::vector<Bound> bounds = law_bounds(spec);
  bounds.insert(bounds.begin(), {BoundKind::acquisition, acquisition_bound(spec)});
  return bounds;
}

std::vector<Bound> ripple_bounds(const Specification& spec) {
  return {{BoundKind::park_ripple, park_ripple_bound(spec)},
          {BoundKind::exact_ripple, exact_ripple_bound(spec, spec.motor)}};
}

std::vector<Bound> sampling_bounds(const Specification& spec) {
  std::vector<Bound> bounds = loop_bounds(spec);
  std::ranges::copy(ripple_bounds(spec), std::back_inserter(bounds));
  std::ranges::sort(bounds, {}, &Bound::kind);
  return bounds;
}

}  // namespace pmsm_synth
