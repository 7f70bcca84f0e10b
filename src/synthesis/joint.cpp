#include "pmsm_synth/synthesis/joint.hpp"

#include <algorithm>

#include "control/law.hpp"
#include "numerics/search.hpp"
#include "pmsm_synth/model/torque_loop.hpp"
#include "pmsm_synth/synthesis/sampling.hpp"
#include "pmsm_synth/synthesis/timing.hpp"

namespace pmsm_synth {
namespace {

/// Walks down from far above the torque mode to the first bandwidth that `meets`, and on to the
/// edge below it. A joint that needs no torque control at all ends at a hundredth of the mode.
std::optional<double> lowest_bandwidth(const Joint& joint, const Predicate& meets) {
  const double mode = ideal_mode(joint).natural_frequency / two_pi;
  std::vector<double> path = log_grid(1e5 * mode, 1e-2 * mode, 112);  // 16 to a decade
  path.erase(path.begin(), std::ranges::find_if(path, std::cref(meets)));
  return edge_along(Edge::last_good, meets, path, 1e-7);
}

}  // namespace

std::optional<double> required_bandwidth(const Specification& spec) {
  const Joint& joint = spec.joint.value();
  const double floor =
      std::max(highest_finite(ripple_bounds(spec)), spec.drive.sampling_frequency.value_or(0));
  Specification trial = spec;
  return lowest_bandwidth(joint, [&](double bandwidth) {
    trial.target.bandwidth = bandwidth;
    const auto meets_at = [&](double frequency) {
      return meets_requirement(
          joint, {1 / (two_pi * bandwidth), law_of(spec).target_delay(trial, frequency)});
    };
    // Less delay is not always better for a mode, so the rounded frequency has to do as well.
    const double minimum = std::max(floor, highest_finite(loop_bounds(trial)));
    const double chosen = first_frequency(spec.drive, minimum);
    return meets_at(minimum) && (chosen <= minimum || meets_at(chosen));
  });
}

std::optional<double> largest_delay(const Joint& joint, double bandwidth) {
  const Predicate meets = [&](double delay) {
    return meets_requirement(joint, {1 / (two_pi * bandwidth), delay});
  };
  const double time_scale = 1 / ideal_mode(joint).natural_frequency;
  std::vector<double> path = log_grid(1e-3 * time_scale, 10 * time_scale, 24);  // 6 to a decade
  path.insert(path.begin(), 0);
  return edge_along(Edge::last_good, meets, path, 1e-5);
}

std::optional<double> bandwidth_without_delay(const Joint& joint) {
  return lowest_bandwidth(joint, [&](double bandwidth) {
    return meets_requirement(joint, {1 / (two_pi * bandwidth), 0});
  });
}

}  // namespace pmsm_synth
