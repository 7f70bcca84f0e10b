#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "pmsm_synth/model/motor.hpp"

// What is known of other people's firmware. The laws were read from its source code, and none was
// run on hardware. Besides its reader and its writer, only this table knows a firmware by name.
namespace pmsm_synth {

enum class Integrator { forward, tustin, backward };
/// The current that the cross terms are fed with. `mixed` takes the reference's q and the measured
/// d.
enum class Decoupling { none, reference, measured, mixed };
enum class AngleSensor { encoder, hall, none };

inline constexpr std::array<std::string_view, 3> angle_sensor_names{"encoder", "hall", "none"};
inline constexpr std::array<std::string_view, 3> integrator_names{"forward", "tustin", "backward"};
inline constexpr std::array<std::string_view, 4> decoupling_names{"none", "reference", "measured",
                                                                  "mixed"};

/// One firmware, or those of its releases that share a law and take the same settings.
struct Firmware {
  /// What can be set: one pair of gains for both axes, a pair for each, or a bandwidth alone.
  enum class Tuning { shared, per_axis, bandwidth };
  /// How the resistance feedforward is set: not at all, to any share, or by a switch that also
  /// turns on the decoupling.
  enum class Feedforward { fixed, share, with_decoupling };
  /// When the duties load, after their sample.
  enum class Loading {
    after_period,
    period_or_half,  ///< as the interrupt's length decides
    carrier_ends,    ///< likewise, but only at the top and the bottom of the PWM's carrier
    before_sample,   ///< half a period of the PWM before the next sample
  };

  /// As in `gains.firmware`. Other releases of one family have its name, a dash and a suffix.
  std::string_view name;
  std::string_view title;
  Tuning tuning = Tuning::shared;
  Feedforward feedforward = Feedforward::fixed;
  Loading loading = Loading::period_or_half;

  /// The law as it leaves the factory.
  Integrator integrator = Integrator::backward;
  Decoupling decoupling = Decoupling::none;
  double resistance_feedforward = 0;
  double angle_advance = 0;                  ///< periods
  std::optional<double> sampling_frequency;  ///< Hz, where every board has the same

  double bandwidth_unit = 1;    ///< of its bandwidth setting, in rad/s
  double bandwidth_cap = 0;     ///< the most that its maker allows, over the sampling frequency
  bool one_inductance = false;  ///< whether it knows no L_d and L_q
  bool law_confirmed = true;
  /// Without an encoder, the angle at speed is a flux observer's, which the linear model lacks.
  /// Simulated with it, real configurations held to so many times the model's stable speed.
  double observer_reach = 1;
  /// Of a firmware whose gains are integers over a power of two, from a share of the current's
  /// range to a share of V_dc / √3.
  double largest_integer = 0;
  double largest_divisor = 0;
  /// The release that is meant if kp and ki are stated in place of a bandwidth.
  std::string_view with_gains;

  /// The firmware's own names, for messages. Without the first, it has no filter inside the loop.
  std::string_view filter_setting;
  std::string_view decoupling_setting;
  std::string_view fade_setting;

  [[nodiscard]] constexpr std::string_view family() const { return name.substr(0, name.find('-')); }
  [[nodiscard]] constexpr bool is_fixed_point() const { return largest_integer > 0; }
  [[nodiscard]] constexpr bool sets_filter() const { return !filter_setting.empty(); }
};

/// The delay of `Loading::before_sample`. It and `pwm_period` are in sampling periods.
constexpr double delay_before_sample(double pwm_period) { return 1 - pwm_period / 2; }

// clang-format off
inline constexpr std::array<Firmware, 8> firmwares{{
    {.name = "vesc", .title = "VESC 6.00 or later", .loading = Firmware::Loading::carrier_ends,
     .observer_reach = 1.5, .decoupling_setting = "foc_cc_decoupling", .fade_setting = "foc_d_gain_scale_max_mod"},
    {.name = "vesc-5", .title = "VESC up to 5.03", .loading = Firmware::Loading::carrier_ends,
     .integrator = Integrator::forward, .observer_reach = 1.5,
     .decoupling_setting = "foc_cc_decoupling", .fade_setting = "foc_d_gain_scale_max_mod"},
    {.name = "odrive", .title = "ODrive 0.4 or 0.5", .tuning = Firmware::Tuning::bandwidth,
     .feedforward = Firmware::Feedforward::with_decoupling, .loading = Firmware::Loading::after_period,
     .integrator = Integrator::forward, .angle_advance = 1.5, .sampling_frequency = 8000,
     .one_inductance = true},
    // Its source is closed, so it is taken to work as its predecessor does. Its changelog says that
    // the resistance is always fed forward.
    {.name = "odrive-0.6", .title = "ODrive 0.6", .tuning = Firmware::Tuning::bandwidth,
     .loading = Firmware::Loading::after_period, .integrator = Integrator::forward,
     .resistance_feedforward = 1, .angle_advance = 1.5, .one_inductance = true, .law_confirmed = false},
    {.name = "moteus", .title = "moteus with servo.pid_dq_hz", .tuning = Firmware::Tuning::bandwidth,
     .feedforward = Firmware::Feedforward::share, .decoupling = Decoupling::reference,
     .resistance_feedforward = 1, .bandwidth_unit = two_pi, .bandwidth_cap = 1 / 30.0,
     .with_gains = "moteus-kp"},
    {.name = "moteus-kp", .title = "moteus with servo.pid_dq.kp",
     .feedforward = Firmware::Feedforward::share, .resistance_feedforward = 1, .bandwidth_cap = 1 / 30.0},
    {.name = "simplefoc", .title = "SimpleFOC", .tuning = Firmware::Tuning::per_axis,
     .integrator = Integrator::tustin, .filter_setting = "LPF_current_q.Tf"},
    {.name = "st", .title = "ST Motor Control SDK", .tuning = Firmware::Tuning::per_axis,
     .loading = Firmware::Loading::before_sample, .largest_integer = 32767, .largest_divisor = 16384},
}};
// clang-format on

/// Stands in where a motor file names none.
inline constexpr Firmware custom_firmware{.title = "the file's PI",
                                          .tuning = Firmware::Tuning::per_axis,
                                          .feedforward = Firmware::Feedforward::share,
                                          .filter_setting = "drive.dq_filter"};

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
