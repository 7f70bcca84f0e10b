#pragma once

#include <optional>
#include <vector>

#include "pmsm_synth/synthesis/design.hpp"

// What a motor gives on a design's DC link if i_d may be negative. Speeds are mechanical, in rad/s,
// and torques are in N·m. All of it is in steady state, and leaves the voltage reserve.
namespace pmsm_synth {

/// The most torque at one speed. Beyond the highest speed it is 0, and there is no current.
struct TorquePoint {
  double speed = 0;
  double torque = 0;
  std::optional<Dq> current;
  double braking_torque = 0;  ///< its size
  double plain_torque = 0;    ///< with i_d = 0
  double worst_torque = 0;    ///< in the weakest tolerance corner
};

/// Figures of the nominal motor, unless they say otherwise.
struct Weakening {
  std::vector<TorquePoint> points;  ///< from standstill to top speed
  /// The torque of standstill lasts up to here. Empty if the supply cannot drive i_max at all.
  std::optional<double> base_speed;
  /// The torque ends here. Empty if i_d can cancel the whole flux, so that it never does.
  std::optional<double> highest_speed;
  double plain_highest_speed = 0;  ///< the same with i_d = 0
  /// The largest swing of i_q that gets the full bandwidth in every corner, A.
  WorstCase signal;
  /// The least i_d with which the motor reaches top speed without torque, whatever the limits on
  /// the current; its size, A. Empty if there is none.
  std::optional<double> coasting_current;
  double full_torque_link = 0;  ///< would keep the torque of standstill up to top speed, V
  /// The most that the torque, reluctance included, ripples between samples; over that of
  /// standstill.
  double whole_ripple = 0;
};

TorquePoint torque_point(const Design& design, double speed);

std::optional<double> base_speed(const Design& design);

/// `design` has to have an `i_d_max` and a DC link that is finite.
Weakening weakening_of(const Design& design);

/// The line-to-line peak of the strongest magnet's back-EMF at top speed, V.
double top_back_emf(const Specification& spec);

/// Above this speed that back-EMF exceeds the DC link. A bridge that is switched off then rectifies
/// it, which brakes the motor and charges the supply.
double bridge_off_speed(const Design& design);

}  // namespace pmsm_synth
