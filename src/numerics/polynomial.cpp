#include "numerics/polynomial.hpp"

#include <algorithm>

// Eigen allocates and aligns differently under -mavx, and the linker keeps one copy of each of its
// functions. The decompositions here allocate, so they get a namespace of their own, which a
// program built with other flags cannot replace. No Eigen type may leave this file.
#define Eigen PmsmSynthEigen  // NOLINT(readability-identifier-naming)

#include <Eigen/QR>
#include <unsupported/Eigen/Polynomials>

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

SeriesFit fit_series(const SeriesSamples& samples, double goal, std::size_t max_terms) {
  const std::size_t pinned = samples.power == 0 ? 1 : 0;
  const double constant = samples.power == 0 ? samples.at_zero : 0;
  Eigen::VectorXd values(samples.u.size());
  Eigen::MatrixXd basis(samples.u.size(), max_terms - pinned);
  for (Eigen::Index row = 0; row < basis.rows(); ++row) {
    const double u = samples.u[static_cast<std::size_t>(row)];
    values[row] = samples.values[static_cast<std::size_t>(row)] - constant;
    double term = samples.power == 1 ? u : u * u;
    for (Eigen::Index col = 0; col < basis.cols(); ++col, term *= u * u) basis(row, col) = term;
  }

  SeriesFit best{{static_cast<float>(constant)}, values.cwiseAbs().maxCoeff()};
  for (Eigen::Index terms = 1; terms <= basis.cols(); ++terms) {
    if (best.error <= goal && (pinned == 1 || terms > 1)) break;
    const Eigen::MatrixXd used = basis.leftCols(terms);
    const Eigen::VectorXf c = used.householderQr().solve(values).cast<float>();
    const double error = (used * c.cast<double>() - values).cwiseAbs().maxCoeff();
    if (!(error < best.error)) continue;
    best.error = error;
    best.terms.resize(pinned);
    best.terms.insert(best.terms.end(), c.begin(), c.end());
  }
  return best;
}

}  // namespace pmsm_synth
