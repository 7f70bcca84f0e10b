#pragma once

#include <cmath>
#include <complex>

namespace pmsm_synth {

/// One step of dy/dt = (i - y)/τ, for an input i that is the parabola through its values at the
/// step's start, middle and end. That is exact however short τ is. `span` is the step over τ.
inline std::complex<double> filter_step(std::complex<double> y, double span,
                                        std::complex<double> start, std::complex<double> middle,
                                        std::complex<double> end) {
  // The answers to the inputs 1, t and t², with t from 0 to 1.
  const double to_constant = -std::expm1(-span);
  const bool brief = span < 1e-4;
  const double to_ramp = brief ? span * (0.5 - span / 6) : 1 - to_constant / span;
  const double to_square = brief ? span * (1.0 / 3 - span / 12) : 1 - 2 * to_ramp / span;
  const std::complex<double> bend = 2.0 * (start + end - 2.0 * middle);
  return y + to_constant * (start - y) + to_ramp * (end - start - bend) + to_square * bend;
}

}  // namespace pmsm_synth
