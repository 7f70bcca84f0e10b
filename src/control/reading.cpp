#include "control/reading.hpp"

#include <Eigen/LU>
#include <cmath>

namespace pmsm_synth {

Matrix reading_correction(const LoopSetting& setting) {
  const double lag = setting.omega * setting.sensing.current_filter;
  return Matrix{{1, -lag}, {lag, 1}} * rotation(setting.omega * setting.sensing.current_delay);
}

ControllerForm with_correction(ControllerForm form, const LoopSetting& setting) {
  if (setting.sensing == Sensing{}) return form;
  const MatrixPolynomial correction{reading_correction(setting)};
  for (MatrixPolynomial* S : {&form.fixed.S, &form.per_gain.S}) *S = times(*S, correction);
  return form;
}

PlantInverse reading_inverse(const Motor& motor, const LoopSetting& setting) {
  PlantInverse at_loads = plant_inverse(motor, setting);
  const double delay = setting.loop_delay();
  if (delay == std::round(delay) && setting.sensing.current_filter == 0) return at_loads;
  // Without a voltage, both are the short-circuit current. Their distances from it are in a fixed
  // ratio, which is that of the two impedances.
  const DrivePlant plant = drive_plant(motor, setting);
  const Matrix impedance =
      plant.command.front() * (reading_correction(setting) * plant.reading.front()).inverse();
  const Matrix admittance = at_loads.impedance.inverse();
  return {.per_step = at_loads.per_step * admittance * impedance,
          .impedance = impedance,
          .back_emf = impedance * admittance * at_loads.back_emf};
}

}  // namespace pmsm_synth
