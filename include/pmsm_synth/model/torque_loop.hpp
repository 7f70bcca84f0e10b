#pragma once

#include <optional>

#include "pmsm_synth/model/specification.hpp"

// A flexible joint's torque loop around a motor with a lag τ and a delay T. Its roots solve
//
//     (1 + τ s) (s² + (d/J) s + k/J) + exp(-sT) ((d_θ - d/J) s + k (1/J_θ - 1/J)) = 0
//
// with 1/J = 1/b + 1/m and 1/J_θ = 1/b_θ + 1/m. The delay is never approximated.
namespace pmsm_synth {

/// The current loop as the joint sees it.
struct MotorModel {
  double lag = 0;    ///< τ = 1 / (2π bandwidth), s
  double delay = 0;  ///< T, s
};

/// A pair of roots as s² + 2 ζ ω_n s + ω_n². Both are real if ζ ≥ 1.
struct Mode {
  double natural_frequency = 0;  ///< rad/s
  double damping_ratio = 0;
};

/// The mode that the torque controller is shaped for, which an ideal motor would give.
Mode ideal_mode(const Joint& joint);

/// The torque controller's damping gain d_s that gives that mode, N·m·s/rad.
double shaping_damping(const Joint& joint);

/// The ideal pair of roots, followed while the motor is made gradually slower. Empty if one of its
/// roots merges with another root on the way, so that there is no such pair any more.
std::optional<Mode> torque_mode(const Joint& joint, const MotorModel& motor);

/// Whether all of the infinitely many roots lie in the left half plane.
bool torque_loop_stable(const Joint& joint, const MotorModel& motor);

/// Whether the loop is stable and its mode within the joint's tolerances of the ideal one.
bool meets_requirement(const Joint& joint, const MotorModel& motor);

}  // namespace pmsm_synth
