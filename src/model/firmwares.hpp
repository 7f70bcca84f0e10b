#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "pmsm_synth/model/motor.hpp"

// What is known of other people's firmware. The laws were read from its source code; none was run.
namespace pmsm_synth {

enum class Integrator { forward, tustin, backward };
/// The current that the cross terms are fed with. `mixed` takes the reference's q and the measured
/// d.
enum class Decoupling { none, reference, measured, mixed };

inline constexpr std::array<std::string_view, 3> integrator_names{"forward", "tustin", "backward"};
inline constexpr std::array<std::string_view, 4> decoupling_names{"none", "reference", "measured",
                                                                  "mixed"};

/// One firmware, or those of its releases that share a law and take the same settings.
struct Firmware {
  enum class Family { custom, vesc, odrive, moteus, simplefoc };
  /// What can be set: one pair of gains for both axes, a pair for each, or a bandwidth alone.
  enum class Tuning { shared, per_axis, bandwidth };

  std::string_view name;  ///< as in `gains.firmware`
  std::string_view title;
  Family family = Family::custom;
  Tuning tuning = Tuning::shared;

  /// The law as it leaves the factory.
  Integrator integrator = Integrator::backward;
  Decoupling decoupling = Decoupling::none;
  double resistance_feedforward = 0;
  double angle_advance = 0;                  ///< periods
  std::optional<double> sampling_frequency;  ///< Hz, where every board has the same

  double bandwidth_unit = 1;    ///< of its bandwidth setting, in rad/s
  bool one_inductance = false;  ///< whether it knows no L_d and L_q
  bool sets_filter = false;     ///< whether the `dq_filter` is a setting
  /// If not, the duties load after one period or after half of one, as the interrupt's length
  /// decides.
  bool delay_confirmed = true;
  bool law_confirmed = true;
};

// clang-format off
inline constexpr std::array<Firmware, 7> firmwares{{
    {.name = "vesc", .title = "VESC 6.00 or later", .family = Firmware::Family::vesc,
     .delay_confirmed = false},
    {.name = "vesc-5", .title = "VESC up to 5.03", .family = Firmware::Family::vesc,
     .integrator = Integrator::forward, .delay_confirmed = false},
    {.name = "odrive", .title = "ODrive 0.4 or 0.5", .family = Firmware::Family::odrive,
     .tuning = Firmware::Tuning::bandwidth, .integrator = Integrator::forward, .angle_advance = 1.5,
     .sampling_frequency = 8000, .one_inductance = true},
    // Its source is closed, so it is taken to work as its predecessor does.
    {.name = "odrive-0.6", .title = "ODrive 0.6", .family = Firmware::Family::odrive,
     .tuning = Firmware::Tuning::bandwidth, .integrator = Integrator::forward, .angle_advance = 1.5,
     .one_inductance = true, .law_confirmed = false},
    {.name = "moteus", .title = "moteus with servo.pid_dq_hz", .family = Firmware::Family::moteus,
     .tuning = Firmware::Tuning::bandwidth, .decoupling = Decoupling::reference,
     .resistance_feedforward = 1, .bandwidth_unit = two_pi, .delay_confirmed = false},
    {.name = "moteus-kp", .title = "moteus with servo.pid_dq.kp", .family = Firmware::Family::moteus,
     .resistance_feedforward = 1, .delay_confirmed = false},
    {.name = "simplefoc", .title = "SimpleFOC", .family = Firmware::Family::simplefoc,
     .tuning = Firmware::Tuning::per_axis, .integrator = Integrator::tustin, .sets_filter = true,
     .delay_confirmed = false},
}};
// clang-format on

/// Stands in where a motor file names none.
inline constexpr Firmware custom_firmware{
    .title = "the file's PI", .tuning = Firmware::Tuning::per_axis, .sets_filter = true};

inline constexpr auto firmware_names = [] {
  std::array<std::string_view, firmwares.size()> names;
  for (std::size_t k = 0; k < names.size(); ++k) names.at(k) = firmwares.at(k).name;
  return names;
}();

/// `custom_firmware` for a name that is not in the table.
constexpr const Firmware& firmware_named(std::string_view name) {
  for (const Firmware& firmware : firmwares) {
    if (firmware.name == name) return firmware;
  }
  return custom_firmware;
}

}  // namespace pmsm_synth
