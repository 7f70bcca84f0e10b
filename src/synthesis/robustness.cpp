#include "pmsm_synth/synthesis/robustness.hpp"

#include <algorithm>

#include "control/law.hpp"
#include "model/envelope_currents.hpp"
#include "model/loop_equation.hpp"
#include "pmsm_synth/model/requirement.hpp"
#include "synthesis/corner_loops.hpp"
#include "synthesis/gain_search.hpp"

namespace pmsm_synth {

std::vector<double> corner_speeds(const Specification& spec) {
  std::vector<double> speeds = nine_speeds(spec.envelope.speed_max, 0);
  const double width = spec.motor.R / spec.motor.L_q;
  for (const double offset : {-2.4, -1.4, -0.8, -0.4, 0.0, 0.4, 0.8, 1.4, 2.4}) {
    const double speed = (two_pi * spec.target.bandwidth + offset * width) / spec.motor.n_p;
    if (speed > 0 && speed < spec.envelope.speed_max) speeds.push_back(speed);
  }
  return speeds;
}

LinearLoop unit_loop(const Specification& spec, const Deviation& corner, double sampling_frequency,
                     double speed) {
  const LoopSetting setting = loop_setting(spec, sampling_frequency, speed);
  return {deviated(spec.motor, corner), setting, law_of(spec).linear_form(spec, setting)};
}

std::vector<Deviation> distinct_corners(const std::vector<Deviation>& corners) {
  std::vector<Deviation> distinct = corners;
  std::erase_if(distinct, [&](const Deviation& corner) {
    return std::ranges::any_of(corners, [&](const Deviation& other) {
      return other.R == corner.R && other.L == corner.L && other.k_t > corner.k_t;
    });
  });
  return distinct;
}

std::vector<CornerLoop> corner_loops(const Specification& spec,
                                     const std::vector<Deviation>& corners,
                                     double sampling_frequency) {
  const std::vector<Deviation> distinct = distinct_corners(corners);
  std::vector<CornerLoop> loops;
  for (const double speed : corner_speeds(spec)) {
    const LoopSetting setting = loop_setting(spec, sampling_frequency, speed);
    const ControllerForm controller = law_of(spec).linear_form(spec, setting);
    for (const Deviation& corner : distinct)
      loops.push_back({corner, speed, {deviated(spec.motor, corner), setting, controller}});
  }
  return loops;
}

CornerFigures corner_figures(const Specification& spec, const std::vector<Deviation>& corners,
                             double sampling_frequency, double K) {
  CornerFigures worst{.bandwidth = {.value = HUGE_VAL},
                      .lowest_gain = {.value = HUGE_VAL},
                      .peak = {.value = -HUGE_VAL},
                      .delay = {.value = -HUGE_VAL}};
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
  WorstCase worst;
  for (const Deviation& corner : corners(spec.tolerance)) {
    const WorstCase ripple =
        envelope_ripple(spec, deviated(spec.motor, corner), sampling_frequency);
    keep_highest(worst, {ripple.value, corner, ripple.speed});
  }
  return worst;
}

double tolerance_bound(const Specification& spec, double nominal_minimum) {
  return search_frequency(spec, nominal_minimum,
                          [&](double frequency) { return has_gain(spec, frequency); });
}

}  // namespace pmsm_synth
