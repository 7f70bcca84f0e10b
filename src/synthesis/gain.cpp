#include "pmsm_synth/synthesis/gain.hpp"

#include "control/law.hpp"
#include "pmsm_synth/model/switching.hpp"
#include "pmsm_synth/synthesis/coefficients.hpp"

namespace pmsm_synth {

double nominal_gain(const Specification& spec, double sampling_frequency) {
  return law_of(spec).nominal_gain(spec, sampling_frequency);
}

Gains gains_for(const Specification& spec, double sampling_frequency, double K) {
  return law_of(spec).gains(spec, sampling_frequency, K);
}

Coefficients fit_coefficients(const Design& design) {
  const Specification& spec = design.spec;
  return law_of(spec).coefficients(spec, design.sampling_frequency(), design.gains,
                                   usable_range(spec.drive, design.timing.pwm_frequency));
}

}  // namespace pmsm_synth
