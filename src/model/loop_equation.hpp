#pragma once

#include <array>
#include <memory>
#include <vector>

#include "model/drive_plant.hpp"

// The inside of `LinearLoop`.
namespace pmsm_synth {

/// Any linear controller, as polynomials in δ: R v = T i_ref - S y, with y the reading. Neither S
/// nor T may be of a higher degree than R. Each of the three is its part in `fixed` plus the gain
/// times its part in `per_gain`, so that a search can vary the gain cheaply.
struct ControllerForm {
  struct Part {
    MatrixPolynomial R;
    MatrixPolynomial S;
    MatrixPolynomial T;

    /// Its share of the closed loop's M.
    [[nodiscard]] MatrixPolynomial around(const DrivePlant& plant) const {
      return sum(times(R, plant.command), times(S, plant.reading));
    }
  };

  Part fixed;
  Part per_gain;

  [[nodiscard]] Part at(double gain) const {
    return {sum(fixed.R, per_gain.R, gain), sum(fixed.S, per_gain.S, gain),
            sum(fixed.T, per_gain.T, gain)};
  }
};

/// Any PI controller, at a gain of 1. Its voltage is then turned by the angle `advance`. A filter
/// that takes `share` of each new sample acts on the reading in the term with D alone.
ControllerForm form_of(const LinearController& controller, double advance = 0, double share = 1);

/// The closed loop is M ξ = T i_ref, with M = R `command` + S `reading` and ξ as in `DrivePlant`.
struct LinearLoop::Equation {
  /// All that does not depend on the gain.
  struct Shared {
    LoopSetting setting;
    DrivePlant plant;
    std::vector<double> grid;
    MatrixPolynomial M_fixed;
    MatrixPolynomial M_per_gain;
    MatrixPolynomial T_fixed;
    MatrixPolynomial T_per_gain;
  };

  Equation(std::shared_ptr<const Shared> common, double factor);

  std::shared_ptr<const Shared> shared;
  double gain;
  MatrixPolynomial M;
  MatrixPolynomial T;
};

inline const DrivePlant& plant_of(const LinearLoop& loop) { return loop.equation().shared->plant; }

/// The loop's answer to a sine in the reference, at one frequency in rad/sample. This is the inner
/// loop of every search, so it is inline, and spells out Cramer's rule.
class SineResponse {
 public:
  [[gnu::always_inline]] SineResponse(const LinearLoop::Equation& loop, double frequency)
      : delta_(delta_at(frequency)),
        M_(on_unit_circle(loop.M, delta_)),
        T_(on_unit_circle(loop.T, delta_)) {
    const std::complex<double> det = M_(0, 0) * M_(1, 1) - M_(0, 1) * M_(1, 0);
    inverse_determinant_ = std::conj(det) * (1 / std::norm(det));
  }

  /// The phasors of `output` ξ on d and q, for a unit sine on the reference's `axis` (1 for q).
  [[nodiscard, gnu::always_inline]] std::array<std::complex<double>, 2> of(
      const MatrixPolynomial& output, int axis) const {
    const std::complex<double> d =
        (M_(1, 1) * T_(0, axis) - M_(0, 1) * T_(1, axis)) * inverse_determinant_;
    const std::complex<double> q =
        (M_(0, 0) * T_(1, axis) - M_(1, 0) * T_(0, axis)) * inverse_determinant_;
    const ComplexMatrix P = on_unit_circle(output, delta_);
    return {P(0, 0) * d + P(0, 1) * q, P(1, 0) * d + P(1, 1) * q};
  }

  /// Those for a sine on d and on q, as columns.
  [[nodiscard, gnu::always_inline]] Eigen::Matrix2cd of(const MatrixPolynomial& output) const {
    const auto from_d = of(output, 0);
    const auto from_q = of(output, 1);
    return Eigen::Matrix2cd{{from_d[0], from_q[0]}, {from_d[1], from_q[1]}};
  }

 private:
  std::complex<double> delta_;
  ComplexMatrix M_;
  ComplexMatrix T_;
  std::complex<double> inverse_determinant_;
};

/// `output` ξ after a unit impulse in the reference, sample by sample. The columns of each sample
/// are for an impulse on d and on q. It refers to `output`.
class ImpulseResponse {
 public:
  ImpulseResponse(const LinearLoop& loop, const MatrixPolynomial& output);

  Matrix next();

 private:
  const MatrixPolynomial& output_;
  MatrixPolynomial feedback_;  ///< the lower terms of M, over its highest
  MatrixPolynomial input_;     ///< the samples of T i_ref still to come, likewise; the next is last
  MatrixPolynomial differences_;  ///< ξ, δξ, δ²ξ and so on
};

}  // namespace pmsm_synth
