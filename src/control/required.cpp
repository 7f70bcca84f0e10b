// What a specification asks of a loop. That depends on its law.

#include <algorithm>
#include <cmath>

#include "control/law.hpp"
#include "pmsm_synth/model/requirement.hpp"

namespace pmsm_synth {

Requirement requirement_of(const Specification& spec, const Deviation& corner) {
  // In a corner, the predictive law may lose as much between its samples as the cancelling law does
  // at its 12 samples to a period, so that the two are judged alike.
  const double kept = corner.has_nominal_winding() ? 1 : std::pow(std::sin(pi / 12) / (pi / 12), 2);
  return {.bandwidth = spec.target.bandwidth,
          .max_peak = spec.target.max_peak + negligible_peak,
          .max_delay = spec.target.max_delay,
          .communication_delay = spec.drive.communication_delay,
          .between_samples = has_observer(spec.target.controller) ? kept : 0};
}

Requirement promise_of(const Specification& spec) {
  // Behind a lag, no loop is free of either. These are below what an oscilloscope shows.
  constexpr double no_peak = 0.1;  // dB
  constexpr double no_overshoot = 0.005;
  Requirement promise = requirement_of(spec);
  promise.max_peak = spec.tolerance ? std::min(promise.max_peak, no_peak) : no_peak;
  if (spec.target.response == Response::monotonic) promise.max_overshoot = no_overshoot;
  return promise;
}

}  // namespace pmsm_synth
