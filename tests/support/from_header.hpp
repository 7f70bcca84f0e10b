#pragma once

#include "pmsm_synth/control/controller.hpp"

namespace pmsm_synth::test {

/// A header's `step_accelerating` as a `Controller`.
template <typename State, typename Pair>
Controller from_header(Pair (*step)(State*, Pair, Pair, float, float, float), State state,
                       float v_dc) {
  return [=](const Measurement& now) mutable {
    const auto pair = [](Dq v) { return Pair{static_cast<float>(v.d), static_cast<float>(v.q)}; };
    const Pair v = step(&state, pair(now.reference), pair(now.current),
                        static_cast<float>(now.omega), static_cast<float>(now.alpha), v_dc);
    return Dq{v.d, v.q};
  };
}

}  // namespace pmsm_synth::test
