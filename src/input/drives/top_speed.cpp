#include "input/drives/top_speed.hpp"

#include <cmath>
#include <numbers>

namespace pmsm_synth {
namespace {

/// In A, without its sign. It is taken as stated, since i_max need not limit a firmware's d
/// current.
double weakening_current(const Statements& statements) {
  constexpr std::string_view own_key = "gains.weakening_current";
  // Even a null under the firmware's own key overrides the envelope.
  const Statement* current =
      statements.find(statements.by_key.contains(own_key) ? own_key : "envelope.i_d_max");
  return current == nullptr ? 0 : std::abs(current->number);
}

/// Lowers a speed limit to the no-load speed on the supply, the `battery` or the `trip` voltage.
void lower_to_reach(DriveInput& input, const Statement* battery, const Statement* trip,
                    double weakening) {
  ExistingDrive& drive = input.drive;
  const Specification& spec = drive.spec;
  const double flux = spec.motor.psi - spec.motor.L_d * weakening;
  if (!(flux > 0)) return;
  const double limit = drive.omega_max.value_or(HUGE_VAL);
  const auto lower_to = [&](double supply, std::string_view key) {
    const double reach = supply * drive.voltage_range() / flux;
    if (reach >= limit) return false;
    drive.omega_max = reach;
    add_to(input.file.assumptions, "envelope.speed_max = the no-load speed on {}{}", key,
           weakening == 0 ? "" : ", with the field weakened");
    return true;
  };
  if (spec.drive.dc_voltage || battery != nullptr) {
    const double supply = spec.drive.dc_voltage ? *spec.drive.dc_voltage : battery->number;
    if (lower_to(supply, spec.drive.dc_voltage ? "drive.dc_voltage" : battery->field->key))
      drive.limiting_supply = supply;
    drive.doubts &= ~doubt::speed;
  } else if (trip != nullptr) {
    // A limit that no allowed supply comes near was not set with this motor in mind.
    if (std::numbers::sqrt3 * flux * limit > trip->number) drive.doubts |= doubt::speed;
    lower_to(trip->number, trip->field->key);
  }
}

}  // namespace

void settle_top_speed(DriveInput& input, const Statements& statements, const AnyFile& file) {
  ExistingDrive& drive = input.drive;
  const Statement* speed = statements.find("envelope.speed_max");
  if (speed != nullptr) drive.omega_max = drive.spec.omega_max();

  const bool is_open = speed == nullptr || (file.drive && speed->origin == file.drive->origin);
  // In a motor file, these keys mark the speed beside them as a drive's limit.
  const auto bound = [&](std::string_view key) {
    return is_open || statements.is_beside(key, "envelope.speed_max") ? statements.find(key)
                                                                      : nullptr;
  };
  const Statement* battery = bound("gains.battery_voltage");
  const Statement* trip = bound("gains.trip_voltage");
  if (is_open || battery != nullptr || trip != nullptr)
    lower_to_reach(input, battery, trip, weakening_current(statements));

  // A limit of more than a radian to a sample was set to be out of the way, and says nothing.
  if (drive.doubts_any(doubt::speed) && drive.omega_max > drive.sampling_frequency()) {
    drive.omega_max.reset();
    drive.doubts &= ~doubt::speed;
  }
}

}  // namespace pmsm_synth
