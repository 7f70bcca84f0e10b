#pragma once

#include <complex>
#include <vector>

namespace pmsm_synth {

/// Real coefficients, the constant one first.
using Polynomial = std::vector<double>;

Polynomial product(const Polynomial& a, const Polynomial& b);
Polynomial difference(Polynomial a, const Polynomial& b);
std::complex<double> value_at(const Polynomial& p, std::complex<double> x);

/// All roots. Leading zero coefficients are dropped first.
std::vector<std::complex<double>> roots(Polynomial p);

/// Whether all roots lie in the left half plane.
bool is_hurwitz(Polynomial p);

}  // namespace pmsm_synth
