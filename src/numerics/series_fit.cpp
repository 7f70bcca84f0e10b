#include "numerics/series_fit.hpp"

#include "numerics/own_eigen.hpp"

namespace pmsm_synth {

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
