#include "pmsm_synth/analysis/shipped_controller.hpp"

#include <algorithm>

#include "control/drive_constants.hpp"
#include "control/law.hpp"

namespace pmsm_synth {

ControllerFactory shipped_controller(const Coefficients& coefficients) {
  return law_of(coefficients).firmware(coefficients);
}

Coefficients with_compensation(Coefficients coefficients, const Design& design) {
  const Specification& spec = design.spec;
  if (spec.drive.dead_time == 0) return coefficients;
  // Over the catalog, a fifth of the ripple does best at speed and costs little when slow.
  const double band = std::max(0.2 * design.pwm_ripple, 0.01 * spec.envelope.i_max);
  set_compensation(coefficients, spec, design.sampling_frequency(),
                   spec.drive.dead_time * design.timing.pwm_frequency, band);
  return coefficients;
}

}  // namespace pmsm_synth
