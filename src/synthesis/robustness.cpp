#include "pmsm_synth/synthesis/robustness.hpp"

#include <limits>

#include "pmsm_synth/model/requirement.hpp"
#include "pmsm_synth/model/steady_state.hpp"
#include "synthesis/corner_loops.hpp"
#include "synthesis/gain_search.hpp"

namespace pmsm_synth {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

}  // namespace

CornerFigures corner_figures(const Specification& spec, const std::vector<Deviation>& corners,
                             double sampling_frequency, double K) {
  CornerFigures worst{.bandwidth = {.value = infinity},
                      .lowest_gain = {.value = infinity},
                      .peak = {.value = -infinity},
                      .delay = {.value = -infinity}};
  for (const CornerLoop& at : corner_loops(spec, corners, sampling_frequency)) {
    const auto here = [&](double value) { return WorstCase{value, at.corner, at.speed}; };
    const LinearLoop loop = at.unit_loop.scaled(K);
    if (!loop.stable()) {
      if (worst.unstable.value == 0) worst.unstable = here(0);
      ++worst.unstable.value;
      continue;
    }
    const LoopFigures figures = requirement_of(spec, at.corner).figures(loop);
    keep_lowest(worst.bandwidth, here(figures.bandwidth));
    keep_lowest(worst.lowest_gain, here(figures.lowest_gain));
    keep_highest(worst.peak, here(figures.peak));
    keep_highest(worst.delay, here(figures.delay));
    keep_highest(worst.coupling, here(figures.coupling));
  }
  return worst;
}

WorstCase corner_ripple(const Specification& spec, double sampling_frequency) {
  const OperatingPoint top{.omega = spec.omega_max(), .i_max = spec.envelope.i_max};
  WorstCase worst;
  for (const Deviation& corner : corners(spec.tolerance)) {
    const double ripple = torque_ripple(deviated(spec.motor, corner), top, 1 / sampling_frequency);
    keep_highest(worst, {ripple, corner, spec.envelope.speed_max});
  }
  return worst;
}

double tolerance_bound(const Specification& spec, double nominal_minimum) {
  return search_frequency(
      spec, nominal_minimum, [&](double frequency) { return has_gain(spec, frequency); },
      [](double, double) { return false; });
}

}  // namespace pmsm_synth
