#pragma once

#include <optional>

#include "model/firmwares.hpp"
#include "model/gain_form.hpp"
#include "pmsm_synth/model/specification.hpp"

namespace pmsm_synth {

/// A PI controller in parallel form: a drive's, or the conventional one that a design is compared
/// with.
struct PiGains {
  Dq kp;  ///< V/A
  Dq ki;  ///< V/(A·s)
  /// The setting that they follow from, where there is one, rad/s.
  std::optional<double> bandwidth;
  Integrator integrator = Integrator::backward;
  Decoupling decoupling = Decoupling::none;
  double decoupling_gain = 1;
  double decoupling_filter = 0;  ///< like `Sensing::dq_filter`, but on the cross terms alone, s
  double resistance_feedforward = 0;
  double angle_advance = 0;             ///< periods
  double temperature_compensation = 0;  ///< the share of a rise in R that ki follows
  double d_fade = 1;                    ///< what is left of the d axis's gains at full duty
  /// The winding as the firmware believes it to be, for its feedforward and its `bandwidth`.
  double model_R = 0;
  Dq model_L;
  double cross_integrator = 0;  ///< of a complex-vector PI: its ki between the axes over ωL, rad/s

  /// Puts the PI's zero on the model's pole, with the crossover at `omega` rad/s.
  void set_bandwidth(double omega) {
    bandwidth = omega;
    kp = {omega * model_L.d, omega * model_L.q};
    ki = {omega * model_R, omega * model_R};
  }
};

inline bool differs_by_axis(const PiGains& gains) {
  return gains.kp.d != gains.kp.q || gains.ki.d != gains.ki.q;
}

/// The law of `firmware` as it leaves the factory, once it has measured `motor`. It has no gains
/// yet.
PiGains factory_law(const Firmware& firmware, const Motor& motor);

/// The targets that were stated. An existing drive is not held to a default.
struct StatedTargets {
  std::optional<double> bandwidth;  ///< Hz
  std::optional<double> max_delay;  ///< s, communication included
  std::optional<double> max_peak;   ///< dB
  std::optional<Response> response;
  bool highest = false;  ///< asks for the fastest gains

  [[nodiscard]] bool asks_for_speed() const { return bandwidth || max_delay; }
};

/// What may be otherwise than it was read, as bits.
namespace doubt {
inline constexpr unsigned speed = 1U << 0U;        ///< the motor may never get near its limit
inline constexpr unsigned delay = 1U << 1U;        ///< the duties may load after half a period
inline constexpr unsigned rate = 1U << 2U;         ///< the loop may run at half the rate
inline constexpr unsigned inductance = 1U << 3U;   ///< L may be off by `inductance_doubt`
inline constexpr unsigned law = 1U << 4U;          ///< anything may differ
inline constexpr unsigned observer = 1U << 5U;     ///< it may hold to `Firmware::observer_reach`
inline constexpr unsigned feedforward = 1U << 6U;  ///< the resistance may not be fed forward
inline constexpr unsigned advance = 1U << 7U;      ///< the angle may be advanced by the delay
}  // namespace doubt

inline constexpr double inductance_doubt = 0.3;

/// A drive that is built and runs a PI controller.
struct ExistingDrive {
  /// It has a sampling frequency. The flux linkage and i_max are 0 where they are not known.
  Specification spec;
  bool knows_poles = true;                ///< if not, `spec` has one pole pair
  std::optional<double> omega_max;        ///< top electrical speed, rad/s
  std::optional<double> limiting_supply;  ///< V, if that is what sets the top speed
  const Firmware* firmware = &custom_firmware;
  PiGains gains;
  GainForm form;               ///< that the gains were stated in
  bool has_gains = true;       ///< whether the drive is known to run `gains`
  bool carries_gains = false;  ///< if not: whether kp and ki are those of another firmware
  std::optional<AngleSensor> sensor;
  double slew_limit = 0;       ///< of the reference, A/s; 0 for none
  std::optional<int> address;  ///< of the motor, for the firmware's tool
  int address_prefix = 0;      ///< likewise, of its bus
  StatedTargets targets;
  /// Whether to try a hot winding, and an L that is off, besides any stated tolerances.
  bool tries_hot_winding = true;
  bool tries_inductance = true;
  unsigned doubts = 0;

  [[nodiscard]] double sampling_frequency() const {
    return spec.drive.sampling_frequency.value_or(0);
  }
  [[nodiscard]] double period() const { return 1 / sampling_frequency(); }
  /// From a sample to the middle of the voltage that it causes, in periods.
  [[nodiscard]] double total_delay() const { return spec.drive.loop_delay(period()) + 0.5; }
  /// The phase peak that one volt of DC link gives.
  [[nodiscard]] double voltage_range() const;
  [[nodiscard]] bool doubts_any(unsigned which) const { return (doubts & which) != 0; }
};

/// Those that come with its firmware and its sensor.
unsigned doubts_of_firmware(const ExistingDrive& drive);

/// The motor of `drive` under another firmware, with that firmware's law.
ExistingDrive under_firmware(ExistingDrive drive, const Firmware& firmware);

}  // namespace pmsm_synth
