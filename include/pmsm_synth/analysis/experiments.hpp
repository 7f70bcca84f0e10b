#pragma once

#include <optional>
#include <vector>

#include "pmsm_synth/analysis/shipped_controller.hpp"
#include "pmsm_synth/synthesis/design.hpp"

// What a test engineer would do to a drive, done to its simulation. Ratios are to i_max.
namespace pmsm_synth {

/// Steps to ±i_max and a sine at the bandwidth, at one speed and without a voltage limit.
struct SpeedFigures {
  double speed = 0;             ///< mechanical, rad/s
  double bandwidth = 0;         ///< Hz
  double equivalent_delay = 0;  ///< s, communication included
  double overshoot = 0;
  double coupling = 0;        ///< the largest |i_d|
  double tracking_error = 0;  ///< the largest distance from the linear loop's step response
  double ripple = 0;          ///< half the peak-to-peak of i_q between samples
  double voltage = 0;         ///< the most that the reference covered by the sizing asks for, V
  double rise_time = 0;       ///< of a step, from 10 to 90 %, s
};

/// A reversal of the envelope's current at top speed, in both directions of turning, on a DC link
/// that is too low for it and never above the supply. Where the current falls with speed, a second
/// one runs at the highest speed that has i_max.
struct ReversalFigures {
  double dc_link = 0;      ///< the highest used, V
  double voltage_use = 0;  ///< the largest voltage over what that link can give
  double overshoot = 0;
  double recovery_error = 0;  ///< what is left one settling time after the limit lets go
  int saturated_samples = 0;
};

/// The response of an off-nominal motor, from its simulated steps.
struct CornerResponse {
  double lowest_gain = 0;       ///< dB, up to the target's bandwidth
  double peak = 0;              ///< dB
  double equivalent_delay = 0;  ///< s, communication included
};

/// The samples in which a step of the design's loop settles on the nominal motor.
int settling_samples(const Design& design);

/// A design, and a controller to try on its motor.
class TestBench {
 public:
  TestBench(const Design& design, ControllerFactory controller);

  [[nodiscard]] SpeedFigures at_speed(double speed) const;
  [[nodiscard]] ReversalFigures reversal() const;
  /// The voltage that the reference which sizes the DC link does ask for, V.
  [[nodiscard]] double worst_reference_voltage() const;
  /// The largest current error at i_max while the speed sweeps the envelope at top acceleration.
  /// Empty if the acceleration is unknown or the motor stands still.
  [[nodiscard]] std::optional<double> sweep_error() const;
  [[nodiscard]] CornerResponse in_corner(const Deviation& corner, double speed) const;

  /// `motor` at the mechanical `speed`, holding `i_q`.
  [[nodiscard]] Simulation start(const Motor& motor, double speed, double i_q,
                                 double v_dc = unlimited_dc_link) const;

 private:
  [[nodiscard]] Simulation start_moving(const Motor& motor, const RotorMotion& rotor, Dq current,
                                        double v_dc) const;
  [[nodiscard]] Simulation start_at(const Motor& motor, double speed, Dq current,
                                    double v_dc = unlimited_dc_link) const;
  /// With field weakening, the ripple at the envelope's currents, A.
  [[nodiscard]] double weakened_ripple(double speed) const;
  [[nodiscard]] double asked_voltage(double speed) const;
  void reverse_at(double speed, ReversalFigures& figures) const;
  /// The samples in which the loop settles on a motor that is not the nominal one.
  [[nodiscard]] int corner_settling(const Motor& motor) const;

  const Design& design_;
  ControllerFactory controller_;
  int settling_;  ///< samples
};

}  // namespace pmsm_synth
