#pragma once

#include "numerics/matrix_polynomial.hpp"
#include "pmsm_synth/model/loop.hpp"

namespace pmsm_synth {

/// The motor with its drive's timing and sensing, as a controller meets it from sample to sample.
/// Three polynomials in δ lead from one inner signal ξ to the commanded voltage, the true current
/// and the reading:
///
///     v = command ξ        i = current ξ        y = reading ξ
///
/// With whole samples of delay and no filter, ξ is the current and `command` is
/// zⁿ rot(nωT) B⁻¹ (zI - F). The command is in the frame of the sample that it answers.
struct DrivePlant {
  MatrixPolynomial command;
  MatrixPolynomial current;
  MatrixPolynomial reading;
  /// The back-EMF adds these to the command and the current while the reading stays zero.
  Vector idle_command;
  Vector idle_current = Vector::Zero();
};

/// For a delay beyond `longest_loop_delay` it is not a number, and no loop around it is stable.
DrivePlant drive_plant(const Motor& motor, const LoopSetting& setting);

/// The plant solved for its voltage. The command that takes the current from x to x + Δ in the
/// period in which it acts is `per_step` Δ + `impedance` x + `back_emf`.
struct PlantInverse {
  Matrix per_step;   ///< rot(mωT) B⁻¹, V/A
  Matrix impedance;  ///< the same times I - F, V/A
  Vector back_emf;   ///< V

  /// The command that holds `current`.
  [[nodiscard]] Vector holding(const Vector& current) const {
    return impedance * current + back_emf;
  }
};

PlantInverse plant_inverse(const Motor& motor, const LoopSetting& setting);

/// `SampledPlant` with the output y of a first-order filter on the phase currents:
/// i' = F i + B v + g and y' = F_y y + C i + G v + g_y.
struct FilteredFlow : SampledPlant {
  Matrix F_y = Matrix::Zero();
  Matrix C = Matrix::Zero();
  Matrix G = Matrix::Zero();
  Vector g_y = Vector::Zero();
};

/// Over `duration` seconds. For a time constant `tau` of 0 there is no filter, and y is zero.
FilteredFlow filtered_flow(const Motor& motor, double omega, double duration, double tau);

}  // namespace pmsm_synth
