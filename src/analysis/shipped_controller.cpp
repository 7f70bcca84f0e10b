#include "pmsm_synth/analysis/shipped_controller.hpp"

#include "control/law.hpp"

namespace pmsm_synth {

ControllerFactory shipped_controller(const Coefficients& coefficients) {
  return law_of(coefficients).firmware(coefficients);
}

}  // namespace pmsm_synth
