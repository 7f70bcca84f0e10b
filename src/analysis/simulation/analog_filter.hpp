#pragma once

#include <cmath>
#include <complex>

namespace pmsm_synth {

/// One step of dy/dt = (i - y)/τ, for an input i that is the parabola through its values at the
/// step's start, middle and end. That is exact however short τ is. `span` is the step over τ.
inline std::complex<double> filter_step(std::complex<double> y, double span,
                                        std::complex<double> start, std::complex<double> middle,
                                        std::complex<double> end) {
  // The answers to the inputs 1, t and t², with t from 0 to 1. The closed forms lose their
  // digits for a short span.
  double to_constant = span * (1 - span * (1.0 / 2 - span * (1.0 / 6)));
  double to_ramp = span * (1.0 / 2 - span * (1.0 / 6 - span * (1.0 / 24)));
  double to_square = span * (1.0 / 3 - span * (1.0 / 12 - span * (1.0 / 60)));
  if (span > 1e-3) {
    const double inverse = 1 / span;
    to_constant = 1 - std::exp(-span);
    to_ramp = 1 - to_constant * inverse;
    to_square = 1 - 2 * to_ramp * inverse;
  }
  const std::complex<double> bend = 2.0 * (start + end - 2.0 * middle);
  return y + to_constant * (start - y) + to_ramp * (end - start - bend) + to_square * bend;
}

}  // namespace pmsm_synth
