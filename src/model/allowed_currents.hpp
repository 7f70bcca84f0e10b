#pragma once

#include <algorithm>
#include <vector>

#include "pmsm_synth/model/plant.hpp"
#include "pmsm_synth/model/specification.hpp"

// From a torque to its currents, at one speed and in steady state. A current is allowed if
//
//     |i| ≤ i_max        -i_d_max ≤ i_d ≤ 0        |Z i + E| ≤ u
//
// and a torque gets the smallest allowed current that gives it. That is MTPA at low speed, and
// field weakening or MTPV where the voltage binds. Torques here are in amps, as torque over k_t.
namespace pmsm_synth {

/// The reluctance torque's share of the magnet's, for each amp of i_d: (L_d - L_q) / ψ.
inline double saliency_of(const Motor& motor) { return (motor.L_d - motor.L_q) / motor.psi; }

inline double torque_over_k_t(const Motor& motor, Dq current) {
  return (1 + saliency_of(motor) * current.d) * current.q;
}

/// `i_d_max`, or less where more could be of no use.
double useful_i_d(const Motor& motor, const Envelope& envelope);

/// The current of the most torque that the limits on the current allow.
Dq strongest_current(const Motor& motor, const Envelope& envelope);

inline double strongest_torque(const Motor& motor, const Envelope& envelope) {
  return torque_over_k_t(motor, strongest_current(motor, envelope));
}

/// The voltage that holds a current, Z i + E.
struct HoldingVoltage {
  Matrix Z;
  Vector E;

  [[nodiscard]] Vector at(Dq current) const { return Z * Vector{current.d, current.q} + E; }
};

/// In continuous time, at the electrical speed `omega`.
HoldingVoltage continuous_holding(const Motor& motor, double omega);
/// From sample to sample: Z = B⁻¹ (I - F) and E = -B⁻¹ g.
HoldingVoltage sampled_holding(const Motor& motor, double omega, double period);

class AllowedCurrents {
 public:
  /// `limit` is u, a phase peak in volts.
  AllowedCurrents(const Motor& motor, const Envelope& envelope, HoldingVoltage holding,
                  double limit);

  /// The same under the limits on the current that `envelope` has.
  [[nodiscard]] AllowedCurrents within(const Envelope& envelope) const {
    return {motor_, envelope, holding_, limit_};
  }

  /// The least u that would allow `torque`. Beyond the limits on the current, the nearest torque
  /// within them counts.
  [[nodiscard]] double least_voltage(double torque) const;
  [[nodiscard]] double least_voltage_both_ways(double torque) const {
    return std::max(least_voltage(torque), least_voltage(-torque));
  }
  /// Whether the motor can turn without torque. Where it cannot, no torque counts as allowed.
  [[nodiscard]] bool can_coast() const { return least_voltage(0) <= limit_; }
  /// The allowed torque that is nearest to `torque`, which may be infinite.
  [[nodiscard]] double nearest_torque(double torque) const;
  /// The current for that. If none is allowed, the one that takes the least voltage without torque.
  [[nodiscard]] Dq current_for(double torque) const;
  /// `count` currents in a row whose voltage is just u, leaving out most of those beyond 3 i_max.
  [[nodiscard]] std::vector<Dq> voltage_limit(int count) const;

 private:
  /// The stretch of i_d that a torque may take, from its least voltage to its least current.
  struct Stretch {
    double low = 0;
    double high = 0;
  };

  [[nodiscard]] Dq on_curve(double torque, double i_d) const;
  [[nodiscard]] Stretch stretch_of(double torque) const;

  Motor motor_;
  HoldingVoltage holding_;
  double limit_;
  double saliency_;
  double i_max_;
  double i_d_max_;
  double most_torque_;
};

}  // namespace pmsm_synth
