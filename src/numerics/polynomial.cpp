#include "numerics/polynomial.hpp"

#include <algorithm>

#include "numerics/own_eigen.hpp"

namespace pmsm_synth {

Polynomial product(const Polynomial& a, const Polynomial& b) {
  Polynomial result(a.size() + b.size() - 1);
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t j = 0; j < b.size(); ++j) result[i + j] += a[i] * b[j];
  }
  return result;
}

Polynomial difference(Polynomial a, const Polynomial& b) {
  a.resize(std::max(a.size(), b.size()));
  for (std::size_t k = 0; k < b.size(); ++k) a[k] -= b[k];
  return a;
}

std::complex<double> value_at(const Polynomial& p, std::complex<double> x) {
  std::complex<double> value = 0;
  for (std::size_t k = p.size(); k-- > 0;) value = value * x + p[k];
  return value;
}

std::vector<std::complex<double>> roots(Polynomial p) {
  while (!p.empty() && p.back() == 0) p.pop_back();
  if (p.size() < 2) return {};
  const Eigen::VectorXd coefficients =
      Eigen::Map<const Eigen::VectorXd>(p.data(), static_cast<Eigen::Index>(p.size()));
  const Eigen::PolynomialSolver<double, Eigen::Dynamic> solver(coefficients);
  return {solver.roots().begin(), solver.roots().end()};
}

bool is_hurwitz(Polynomial p) {
  // Routh's test, eliminating in place.
  const double sign = p.back() < 0 ? -1 : 1;
  for (std::size_t top = p.size() - 1; top > 0; --top) {
    if (!(sign * p[top - 1] > 0)) return false;
    const double ratio = p[top] / p[top - 1];
    for (std::size_t k = top; k >= 3; k -= 2) p[k - 2] -= ratio * p[k - 3];
  }
  return true;
}

}  // namespace pmsm_synth
