#pragma once

#include <complex>
#include <deque>

#include "pmsm_synth/analysis/simulation.hpp"

// A second simulator, which shares no arithmetic with the product's: its state is the flux in the
// stator frame, where the equation is just dλ/dt = v - R i.
namespace pmsm_synth::test {

using Complex = std::complex<double>;

class ReferenceMotor {
 public:
  ReferenceMotor(const Motor& motor, double omega, double alpha = 0, Complex current = 0);

  /// Holds the stator-frame `voltage` for `duration`.
  void apply(Complex voltage, double duration, int steps = 12);

  /// In the rotor frame.
  [[nodiscard]] Complex current() const { return current_at(flux_, time_); }
  /// The d axis in the stator frame.
  [[nodiscard]] Complex axis() const { return axis_at(time_); }
  [[nodiscard]] double omega() const { return omega_ + alpha_ * time_; }
  [[nodiscard]] double alpha() const { return alpha_; }

 private:
  [[nodiscard]] Complex axis_at(double t) const;
  [[nodiscard]] Complex current_at(Complex flux, double t) const;

  Motor motor_;
  double omega_;
  double alpha_;
  double time_ = 0;
  Complex flux_;
};

/// A first-order filter, stepped by the trapezoidal rule. With a `tau` of 0 it passes its input.
struct ReferenceFilter {
  double tau = 0;
  Complex input;
  Complex output;

  /// The input moves to `next` in `duration`.
  void follow(Complex next, double duration) {
    output =
        tau > 0 ? output + (input + next - 2.0 * output) * duration / (2 * tau + duration) : next;
    input = next;
  }
};

/// A controller around a `ReferenceMotor`. It starts with the commands that the controller gives
/// for holding the motor's current.
class ReferenceLoop {
 public:
  ReferenceLoop(const ReferenceMotor& start, double period, int delay_samples,
                Controller controller);

  /// Samples, and returns the stator-frame voltage that is due for the coming period.
  Complex sample(double i_q);
  /// One whole period; returns the current at its start.
  Complex step(double i_q);

  ReferenceMotor motor;
  Complex last_command;

 private:
  double period_;
  Controller controller_;
  std::deque<Complex> queue_;
};

/// The settled response of i_q to a small sine of `samples_per_period`, by correlation.
Complex sine_response(ReferenceLoop loop, int samples_per_period, int settling);

}  // namespace pmsm_synth::test
