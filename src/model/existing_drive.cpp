#include "model/existing_drive.hpp"

#include "pmsm_synth/model/switching.hpp"

namespace pmsm_synth {

double ExistingDrive::voltage_range() const {
  return spec.drive.max_modulation * linear_range(spec.drive.modulation);
}

PiGains factory_law(const Firmware& firmware, const Motor& motor) {
  const double mean = (motor.L_d + motor.L_q) / 2;
  return {.integrator = firmware.integrator,
          .decoupling = firmware.decoupling,
          .resistance_feedforward = firmware.resistance_feedforward,
          .angle_advance = firmware.angle_advance,
          .model_R = motor.R,
          .model_L = firmware.one_inductance ? Dq{mean, mean} : Dq{motor.L_d, motor.L_q}};
}

unsigned doubts_of_firmware(const ExistingDrive& drive) {
  const Firmware& firmware = *drive.firmware;
  unsigned doubts = 0;
  if (!firmware.law_confirmed)
    doubts |= doubt::law | (firmware.resistance_feedforward > 0 ? doubt::feedforward : 0);
  if (firmware.observer_reach > 1 && drive.sensor && drive.sensor != AngleSensor::encoder)
    doubts |= doubt::observer;
  return doubts;
}

ExistingDrive under_firmware(ExistingDrive drive, const Firmware& firmware) {
  // The others have no filter inside the loop.
  if (!firmware.sets_filter()) drive.spec.drive.sensing.dq_filter = 0;
  const PiGains old = drive.gains;
  // Gains that name no firmware are taken for this one's, if it can hold them.
  const bool can_hold = firmware.tuning == Firmware::Tuning::per_axis ||
                        (firmware.tuning == Firmware::Tuning::shared && !differs_by_axis(old));
  const bool unnamed = drive.firmware->name.empty();
  drive.carries_gains = drive.has_gains && !(unnamed && can_hold);
  drive.has_gains = drive.has_gains && !drive.carries_gains;
  if (!unnamed) {
    drive.address.reset();
    drive.address_prefix = 0;
    drive.slew_limit = 0;
  }
  drive.firmware = &firmware;
  drive.form = {};
  drive.gains = factory_law(firmware, drive.spec.motor);
  drive.gains.kp = old.kp;
  drive.gains.ki = old.ki;
  drive.doubts = (drive.doubts & (doubt::speed | doubt::inductance)) | doubts_of_firmware(drive);
  if (firmware.sampling_frequency)
    drive.spec.drive.sampling_frequency = firmware.sampling_frequency;
  return drive;
}

}  // namespace pmsm_synth
