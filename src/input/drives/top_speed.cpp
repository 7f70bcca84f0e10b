#include "input/drives/top_speed.hpp"

#include <cmath>
#include <numbers>

namespace pmsm_synth {

void settle_top_speed(DriveInput& input, const Statements& statements, const AnyFile& file) {
  ExistingDrive& drive = input.drive;
  const Specification& spec = drive.spec;
  const Statement* speed = statements.find("envelope.speed_max");
  if (speed != nullptr) drive.omega_max = spec.omega_max();

  const bool is_open = speed == nullptr || (file.drive && speed->origin == file.drive->origin);
  // In a motor file, these keys mark the speed beside them as a drive's limit.
  const auto bound = [&](std::string_view key) -> std::optional<double> {
    const Statement* voltage = statements.find(key);
    if (voltage == nullptr || !(is_open || voltage->origin == speed->origin)) return std::nullopt;
    return voltage->number;
  };
  const std::optional<double> battery = bound("gains.battery_voltage");
  const std::optional<double> trip = bound("gains.trip_voltage");
  const Statement* weakening = statements.find("gains.weakening_current");
  const double flux =
      spec.motor.psi - spec.motor.L_d * (weakening == nullptr ? 0 : weakening->number);

  const auto lower_to = [&](double supply, const char* source) {
    const double reach = supply * drive.voltage_range() / flux;
    if (reach >= drive.omega_max.value_or(HUGE_VAL)) return false;
    drive.omega_max = reach;
    add_to(input.file.assumptions, "envelope.speed_max = the no-load speed on {}{}", source,
           weakening == nullptr ? "" : ", with the field weakened");
    return true;
  };
  if (flux > 0 && (is_open || battery || trip)) {
    if (const std::optional<double> supply =
            spec.drive.dc_voltage ? spec.drive.dc_voltage : battery) {
      const char* const source =
          spec.drive.dc_voltage ? "drive.dc_voltage" : "gains.battery_voltage";
      if (lower_to(*supply, source)) drive.limiting_supply = supply;
      drive.doubts &= ~doubt::speed;
    } else if (trip) {
      // A limit that no allowed supply comes near was not set with this motor in mind.
      if (std::numbers::sqrt3 * flux * drive.omega_max.value_or(HUGE_VAL) > *trip)
        drive.doubts |= doubt::speed;
      lower_to(*trip, "gains.trip_voltage");
    }
  }
  // A limit of more than a radian to a sample was set to be out of the way, and says nothing.
  if (drive.doubts_any(doubt::speed) && drive.omega_max > drive.sampling_frequency()) {
    drive.omega_max.reset();
    drive.doubts &= ~doubt::speed;
  }
}

}  // namespace pmsm_synth
