#pragma once

#include <optional>

#include "model/firmwares.hpp"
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

/// The law of `firmware` as it leaves the factory, once it has measured `motor`. It has no gains
/// yet.
PiGains factory_law(const Firmware& firmware, const Motor& motor);

/// The targets that were stated. An existing drive is not held to a default.
struct StatedTargets {
  std::optional<double> bandwidth;  ///< Hz
  std::optional<double> max_delay;  ///< s, communication included
  std::optional<double> max_peak;   ///< dB
  std::optional<Response> response;
};

/// What may be otherwise than it was read, as bits.
namespace doubt {
inline constexpr unsigned speed = 1U << 0U;       ///< the motor may never get near its limit
inline constexpr unsigned delay = 1U << 1U;       ///< the duties may load after half a period
inline constexpr unsigned rate = 1U << 2U;        ///< the loop may run at half the rate
inline constexpr unsigned inductance = 1U << 3U;  ///< L may be off by `inductance_doubt`
inline constexpr unsigned law = 1U << 4U;         ///< anything may differ
}  // namespace doubt

inline constexpr double inductance_doubt = 0.3;

/// A drive that is built and runs a PI controller.
struct ExistingDrive {
  /// It has a sampling frequency. The flux linkage and i_max are 0 where they are not known.
  Specification spec;
  bool knows_poles = true;          ///< if not, `spec` has one pole pair
  std::optional<double> omega_max;  ///< top electrical speed, rad/s
  const Firmware* firmware = &custom_firmware;
  PiGains gains;
  bool has_gains = true;       ///< if not, `gains` holds the law alone
  std::optional<int> address;  ///< of the motor, for the firmware's tool
  StatedTargets targets;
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

/// The motor of `drive` under another firmware, with that firmware's law.
ExistingDrive under_firmware(ExistingDrive drive, const Firmware& firmware);

}  // namespace pmsm_synth
