#include "pmsm_synth/synthesis/design.hpp"

#include <algorithm>
#include <cmath>

#include "control/law.hpp"
#include "synthesis/drafter.hpp"

namespace pmsm_synth {

Design synthesize(const Specification& spec) {
  return completed(Drafter().draft(spec, Drafter::Bounds::exact));
}

Published published_figures(const Design& design) {
  Specification spec = design.spec;
  spec.target.signal_current.reset();
  spec.target.controller = published_law;
  spec.envelope = {.i_max = spec.envelope.i_max, .speed_max = spec.envelope.speed_max};
  const double f_s = design.sampling_frequency();
  const double u_max = nominal_voltage(spec, f_s, nominal_gain(spec, f_s)).sinusoidal;
  return {.sampling_frequency = std::max({frequency_of(design.bounds, BoundKind::acquisition),
                                          frequency_of(design.bounds, BoundKind::park_ripple),
                                          12 * spec.target.bandwidth}),
          .dc_link = u_max * (spec.drive.modulation == Modulation::svpwm ? 2 / std::sqrt(3) : 2)};
}

}  // namespace pmsm_synth
