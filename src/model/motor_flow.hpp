#pragma once

#include "pmsm_synth/model/plant.hpp"

namespace pmsm_synth {

/// `SampledPlant` with the output y of a first-order filter on the phase currents:
/// i' = F i + B v + g and y' = F_y y + C i + G v + g_y.
struct FilteredFlow {
  Matrix F;
  Matrix B;
  Vector g;
  Matrix F_y = Matrix::Zero();
  Matrix C = Matrix::Zero();
  Matrix G = Matrix::Zero();
  Vector g_y = Vector::Zero();
};

/// Over `duration` seconds. For a time constant `tau` of 0 there is no filter, and y is zero.
FilteredFlow filtered_flow(const Motor& motor, double omega, double duration, double tau);

}  // namespace pmsm_synth
