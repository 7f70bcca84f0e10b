#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

// Nonlinear least squares on a time series, by Eigen's Levenberg-Marquardt.
namespace pmsm_synth {

using Parameters = std::vector<double>;

/// Fills all of `residuals`, in the order of time. A missing sample's is exactly 0. One that is not
/// finite makes the search turn back.
using Residuals = std::function<void(const Parameters& x, std::span<double> residuals)>;

struct LeastSquares {
  Residuals residuals;
  std::size_t rows = 0;
  /// Derivatives are differences over 1e-6 max(|x|, 1), so scale each to about 1, or take its log.
  Parameters start;
  int projected = 0;  ///< further parameters, which `residuals` solves for by itself
  int most_iterations = 40;
  bool with_covariance = true;  ///< a search from many starts is quicker without
};

struct Fitted {
  Parameters x;
  double cost = 0;  ///< the sum of the squared residuals; infinite if the start gives none
  double rms = 0;   ///< of the residuals that are not missing
  /// It allows for residuals that are correlated in time, and is widened where they are few, so
  /// that 1.96 standard deviations hold 95 %. It is huge for what the residuals do not depend on.
  std::vector<Parameters> covariance;

  /// Of the 95 % interval of one parameter.
  [[nodiscard]] double half_width(std::size_t k) const;
  /// The same for a smooth function of the parameters.
  [[nodiscard]] double half_width(const std::function<double(const Parameters&)>& f) const;
};

/// The local minimum that is reached from the start. An iteration evaluates the residuals once for
/// each parameter and once or twice more. A row takes 16 bytes, and 4 for each parameter.
Fitted least_squares(const LeastSquares& problem);

/// Independent changes of the parameters around the start, each by one standard deviation. It is
/// for residuals that are known to be white and of variance 1, whose covariance is (JᵀJ)⁻¹.
std::vector<Parameters> standard_moves(const LeastSquares& problem);

}  // namespace pmsm_synth
