#include "numerics/least_squares.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "numerics/autoregression.hpp"

// Eigen gets a namespace of its own here, for the reason that polynomial.cpp gives.
#define Eigen PmsmSynthEigen  // NOLINT(readability-identifier-naming)

#include <Eigen/Cholesky>
#include <unsupported/Eigen/LevenbergMarquardt>

namespace pmsm_synth {
namespace {

constexpr double normal_quantile = 1.96;
/// Added to the unit diagonal of the normal equations. Derivatives by differences have no more
/// digits than that leaves.
constexpr double ridge = 1e-13;

double difference_step(double x) { return 1e-6 * std::max(std::abs(x), 1.0); }

/// The sums of the products of all pairs of `columns`, in double precision.
Eigen::MatrixXd gram_of(const Eigen::MatrixXf& columns) {
  constexpr Eigen::Index block = 1024;
  Eigen::MatrixXd gram = Eigen::MatrixXd::Zero(columns.cols(), columns.cols());
  for (Eigen::Index row = 0; row < columns.rows(); row += block) {
    const Eigen::MatrixXd part =
        columns.middleRows(row, std::min(block, columns.rows() - row)).cast<double>();
    for (Eigen::Index j = 0; j < gram.cols(); ++j) {
      for (Eigen::Index k = 0; k <= j; ++k) gram(k, j) = gram(j, k) += part.col(j).dot(part.col(k));
    }
  }
  return gram;
}

/// `gram` with a unit diagonal and the ridge, and the `lengths` of its columns that undo that.
Eigen::MatrixXd equilibrated(const Eigen::MatrixXd& gram, Eigen::VectorXd& lengths) {
  lengths = gram.diagonal().cwiseSqrt().cwiseMax(1e-100);
  Eigen::MatrixXd unit = gram.cwiseQuotient(lengths.lazyProduct(lengths.transpose()));
  unit.diagonal().setConstant(1 + ridge);
  return unit;
}

/// The lower triangular L with L Lᵀ = `m`. Eigen's LLT does just this for so small a matrix, but it
/// would also compile the kernels for large ones.
Eigen::MatrixXd cholesky_factor(Eigen::MatrixXd m) {
  Eigen::internal::llt_inplace<double, Eigen::Lower>::unblocked(m);
  return m.triangularView<Eigen::Lower>();
}

/// The problem as Eigen sees it. The rows are turned so that the residuals r lie along the first
/// axis and the Jacobian J in as many more as it has columns. That changes no step of the search,
/// and spares it copies of J.
class CompressedProblem : public Eigen::DenseFunctor<double> {
 public:
  explicit CompressedProblem(const LeastSquares& problem)
      : DenseFunctor(static_cast<int>(problem.start.size()),
                     static_cast<int>(problem.start.size()) + 1),
        residuals(static_cast<Eigen::Index>(problem.rows)),
        columns(residuals.size(), values()),
        problem_(problem),
        moved_(residuals.size()) {}

  int operator()(const Eigen::VectorXd& x, Eigen::VectorXd& f) {
    const double norm = std::sqrt(cost_at(x));
    f.setZero();
    f[0] = std::min(norm, 1e150);
    return 0;
  }

  int df(const Eigen::VectorXd& x, Eigen::MatrixXd& jacobian) {
    differentiate(x);
    Eigen::VectorXd lengths;
    const Eigen::MatrixXd factor = cholesky_factor(equilibrated(gram_of(columns), lengths));
    jacobian.resize(values(), inputs());
    for (Eigen::Index k = 0; k < inputs(); ++k) {
      // A parameter without effect stays where it is.
      const double length = lengths[k + 1] < 1e-99 ? 0 : lengths[k + 1];
      for (Eigen::Index j = 0; j < values(); ++j) jacobian(j, k) = factor(k + 1, j) * length;
    }
    return 0;
  }

  double cost_at(const Eigen::VectorXd& x) {
    if (at_.size() == 0 || at_ != x) evaluate(at_ = x, residuals);
    const double cost = residuals.squaredNorm();
    return std::isfinite(cost) ? cost : std::numeric_limits<double>::infinity();
  }

  void differentiate(const Eigen::VectorXd& x) {
    cost_at(x);
    columns.col(0) = residuals.cast<float>();
    for (Eigen::Index k = 0; k < x.size(); ++k) {
      // At the edge of what is allowed, only one side has a derivative.
      for (const double step : {difference_step(x[k]), -difference_step(x[k])}) {
        evaluate(x + step * Eigen::VectorXd::Unit(x.size(), k), moved_);
        columns.col(k + 1) = ((moved_ - residuals) / step).cast<float>();
        if (columns.col(k + 1).allFinite()) break;
        columns.col(k + 1).setZero();
      }
    }
  }

  Eigen::VectorXd residuals;
  Eigen::MatrixXf columns;  ///< r, then J

 private:
  void evaluate(const Eigen::VectorXd& x, Eigen::VectorXd& into) const {
    problem_.residuals(Parameters(x.begin(), x.end()), {into.data(), problem_.rows});
  }

  const LeastSquares& problem_;
  Eigen::VectorXd at_;
  Eigen::VectorXd moved_;
};

/// Of the residuals `r`, of which `count` are not missing. Its innovation is a sum of squares.
Autoregression noise_of(const Eigen::VectorXd& r, double count) {
  const Eigen::Index most = std::min<Eigen::Index>(24, static_cast<Eigen::Index>(count / 10));
  std::vector<double> lagged;
  for (Eigen::Index lag = 0; lag <= most; ++lag)
    lagged.push_back(r.head(r.size() - lag).dot(r.tail(r.size() - lag)));
  return autoregression_of(lagged, count);
}

/// The upper triangular W with W Wᵀ = (JᵀJ)⁻¹, for a J whose columns are divided by their
/// `lengths`. The columns of J W are orthonormal.
Eigen::MatrixXd whitening_of(const CompressedProblem& at, Eigen::VectorXd& lengths) {
  const Eigen::Index n = at.inputs();
  const Eigen::MatrixXd upper =
      cholesky_factor(equilibrated(gram_of(at.columns).bottomRightCorner(n, n), lengths))
          .transpose();
  return upper.triangularView<Eigen::Upper>().solve(Eigen::MatrixXd::Identity(n, n));
}

/// (JᵀJ)⁻¹ JᵀΣJ (JᵀJ)⁻¹, where Σ is the covariance of an autoregression fitted to the residuals.
/// With Σ = σ² H Hᵀ, the product HᵀJ is J filtered backwards in time.
Eigen::MatrixXd covariance_of(const CompressedProblem& at, double count, double unknowns) {
  const Eigen::Index n = at.inputs();
  // The columns are made orthonormal first, which keeps the digits of those that nearly agree.
  Eigen::VectorXd lengths;
  const Eigen::MatrixXd whitening = whitening_of(at, lengths);
  const Autoregression noise = noise_of(at.residuals, count);
  const Eigen::Index order = std::ssize(noise.weights);
  const Eigen::MatrixXd mixing = lengths.cwiseInverse().asDiagonal() * whitening;
  Eigen::MatrixXd recent = Eigen::MatrixXd::Zero(n, std::max<Eigen::Index>(order, 1));
  Eigen::MatrixXd coloured = Eigen::MatrixXd::Zero(n, n);
  Eigen::VectorXd row(n);
  Eigen::VectorXd filtered(n);
  for (Eigen::Index k = at.columns.rows() - 1; k >= 0; --k) {
    row = at.columns.row(k).tail(n).cast<double>();
    filtered.noalias() = mixing.transpose().lazyProduct(row);
    for (Eigen::Index j = 0; j < order; ++j)
      filtered += noise.weights[static_cast<std::size_t>(j)] * recent.col((k + 1 + j) % order);
    recent.col(k % recent.cols()) = filtered;
    coloured.noalias() += filtered.lazyProduct(filtered.transpose());
  }
  const Eigen::MatrixXd sandwich =
      whitening.lazyProduct(coloured).eval().lazyProduct(whitening.transpose()) * noise.innovation;

  // No variance is taken to be less than white residuals give. Correlation also leaves fewer
  // independent residuals, which widens Student's t.
  const double cost = at.residuals.squaredNorm();
  Eigen::MatrixXd covariance = sandwich;
  Eigen::VectorXd widening(n);
  for (Eigen::Index k = 0; k < n; ++k) {
    const double white = whitening.row(k).squaredNorm() * cost;
    covariance(k, k) = std::max(sandwich(k, k), white);
    const double inflation = white > 0 ? covariance(k, k) / white : 1;
    const double independent = count / inflation;
    const double freedom = std::max(independent - unknowns, 1.0) / (order > 0 ? 3 : 1);
    const double student = 1 + 1.21 / freedom + 1.44 / (freedom * freedom);
    const double left = std::max(count - unknowns * inflation, count / 4);
    widening[k] = count > unknowns ? student / std::sqrt(left) / lengths[k] : 1e100;
  }
  covariance = widening.asDiagonal() * covariance * widening.asDiagonal();
  for (Eigen::Index k = 0; k < n; ++k) {
    if (lengths[k] < 1e-99 || count <= unknowns) covariance(k, k) = 1e200;
  }
  return covariance;
}

}  // namespace

double Fitted::half_width(std::size_t k) const {
  return normal_quantile * std::sqrt(covariance.at(k).at(k));
}

double Fitted::half_width(const std::function<double(const Parameters&)>& f) const {
  const double value = f(x);
  Parameters slope;
  for (std::size_t k = 0; k < x.size(); ++k) {
    Parameters moved = x;
    moved[k] += difference_step(x[k]);
    slope.push_back((f(moved) - value) / difference_step(x[k]));
  }
  double variance = 0;
  for (std::size_t j = 0; j < x.size(); ++j) {
    for (std::size_t k = 0; k < x.size(); ++k)
      variance += slope[j] * covariance.at(j).at(k) * slope[k];
  }
  return normal_quantile * std::sqrt(std::abs(variance));
}

Fitted least_squares(const LeastSquares& problem) {
  const std::size_t n = problem.start.size();
  CompressedProblem compressed(problem);
  Eigen::VectorXd x = Eigen::VectorXd::Map(problem.start.data(), static_cast<Eigen::Index>(n));
  if (n > 0 && std::isfinite(compressed.cost_at(x))) {
    Eigen::LevenbergMarquardt<CompressedProblem> search(compressed);
    search.setMaxfev(4 * Eigen::Index{problem.most_iterations} + 20);
    // A change in the cost of a thousandth of one row's share moves nothing that can be told.
    search.setFtol(1e-3 / static_cast<double>(problem.rows + 1));
    // The first step has a length of 1 at most.
    search.setExternalScaling(true);
    search.diag() = Eigen::VectorXd::Ones(x.size());
    search.setFactor(x.norm() > 0 ? 1 / x.norm() : 1);
    search.minimizeInit(x);
    for (int k = 0; k < problem.most_iterations; ++k) {
      if (search.minimizeOneStep(x) != Eigen::LevenbergMarquardtSpace::Running) break;
    }
  }
  Fitted fitted{.x = {x.begin(), x.end()}, .cost = compressed.cost_at(x)};
  const auto count = static_cast<double>((compressed.residuals.array() != 0).count());
  fitted.rms = std::sqrt(fitted.cost / std::max(count, 1.0));
  if (!problem.with_covariance) return fitted;

  Eigen::MatrixXd covariance = 1e200 * Eigen::MatrixXd::Identity(x.size(), x.size());
  if (n > 0 && std::isfinite(fitted.cost)) {
    compressed.differentiate(x);
    const auto used = (compressed.columns.array() != 0).rowwise().any().count();
    covariance = covariance_of(compressed, static_cast<double>(used),
                               static_cast<double>(n) + problem.projected);
  }
  for (const auto& row : covariance.rowwise())
    fitted.covariance.emplace_back(row.begin(), row.end());
  return fitted;
}

std::vector<Parameters> standard_moves(const LeastSquares& problem) {
  CompressedProblem at(problem);
  const Eigen::Index n = at.inputs();
  at.differentiate(Eigen::VectorXd::Map(problem.start.data(), n));
  Eigen::VectorXd lengths;
  const Eigen::MatrixXd whitening = whitening_of(at, lengths);
  std::vector<Parameters> moves;
  for (Eigen::Index k = 0; k < n; ++k) {
    Parameters& move = moves.emplace_back();
    for (Eigen::Index j = 0; j < n; ++j) move.push_back(whitening(j, k) / lengths[j]);
  }
  return moves;
}

}  // namespace pmsm_synth
