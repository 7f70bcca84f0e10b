#pragma once

#include <Eigen/Core>

#include "pmsm_synth/model/motor.hpp"

namespace pmsm_synth {

using Matrix = Eigen::Matrix2d;
using Vector = Eigen::Vector2d;

/// One period of the motor at constant speed, with the voltage held still in the stator frame:
/// i[k+1] = F i[k] + B v + g. Vectors are (d, q); v is the voltage as the rotor sees it at the
/// start of the period. The alignment is the one that Eigen asks for under -mavx, so that the size
/// does not depend on the compiler's flags.
struct alignas(32) SampledPlant {
  Matrix F;
  Matrix B;  ///< A/V
  Vector g;  ///< the back-EMF's share, A

  /// The voltage that brings the current back to `current` at the end of each period.
  [[nodiscard]] Vector steady_voltage(const Vector& current) const;
  /// B⁻¹, V/A.
  [[nodiscard]] Matrix B_inverse() const;
};

/// The plant at the electrical speed `omega` (rad/s) over `period` (s). Exact: a closed form for a
/// surface motor, a matrix exponential for a salient one.
SampledPlant sample_plant(const Motor& motor, double omega, double period);

/// The rotation by `angle` radians, from d towards q.
Matrix rotation(double angle);

/// The largest singular value: the most by which `m` can stretch a vector.
double largest_gain(const Matrix& m);
double largest_gain(const Eigen::Matrix2cd& m);

}  // namespace pmsm_synth
