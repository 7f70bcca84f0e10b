#pragma once

#include <complex>
#include <cstddef>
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

/// Samples of a function of u that is even or odd.
struct SeriesSamples {
  std::vector<double> u;
  std::vector<double> values;
  int power = 0;       ///< 0, 1 or 2: the function is u^power times a series in u²
  double at_zero = 0;  ///< for a power of 0, the constant term, which is kept exact
};

struct SeriesFit {
  std::vector<float> terms;  ///< the constant one first
  double error = 0;          ///< the largest over the samples, with the terms as rounded
};

/// The least-squares series with the fewest terms whose error is within `goal`, or else the best
/// one of up to `max_terms`.
SeriesFit fit_series(const SeriesSamples& samples, double goal, std::size_t max_terms);

}  // namespace pmsm_synth
