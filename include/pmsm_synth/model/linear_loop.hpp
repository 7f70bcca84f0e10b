#pragma once

#include <complex>
#include <vector>

#include "pmsm_synth/model/frequency_response.hpp"
#include "pmsm_synth/model/plant.hpp"
#include "pmsm_synth/model/specification.hpp"

namespace pmsm_synth {

/// A two-axis PI controller with feedback of the measured current:
/// v = (P + Q/(z - 1)) (i_ref - i) + D i. Both the synthesised controller and the conventional one
/// have this form.
struct LinearController {
  Matrix P;
  Matrix Q;
  Matrix D = Matrix::Zero();
};

/// The conditions under which a loop runs.
struct LoopSetting {
  double omega = 0;   ///< electrical speed, rad/s
  double period = 0;  ///< s
  int delay_samples = 1;
  double bandwidth = 0;  ///< the one aimed at, Hz; it only places the frequency grid

  /// The bandwidth in rad/sample.
  [[nodiscard]] double band_edge() const { return two_pi * bandwidth * period; }
};

/// The setting of `spec` at the mechanical `speed`.
LoopSetting loop_setting(const Specification& spec, double sampling_frequency, double speed);

/// The controller that cancels `motor` and leaves the loop K / (zⁿ (z - 1)):
/// K rot(nωT) B⁻¹ (zI - F) / (z - 1).
LinearController cancelling_controller(const Motor& motor, const LoopSetting& setting, double K);

/// A controller closed around a motor that need not be the one it was designed for, at one speed
/// and without a voltage limit.
class LinearLoop {
 public:
  LinearLoop(const Motor& motor, const LoopSetting& setting, const LinearController& controller);

  /// Multiplies P and Q by `factor`.
  [[nodiscard]] LinearLoop scaled(double factor) const;

  [[nodiscard]] bool stable() const;
  /// H_qq, from the q-axis reference to i_q. The result refers to this loop.
  [[nodiscard]] FrequencyResponse response() const&;
  [[nodiscard]] FrequencyResponse response() const&& = delete;
  /// The largest |H_dq|, from the q-axis reference to i_d.
  [[nodiscard]] double coupling() const;
  /// The most volts per amp of reference at `frequency` (rad/sample).
  [[nodiscard]] double voltage_gain(double frequency) const;
  /// The same, at the worst frequency.
  [[nodiscard]] double peak_voltage_gain() const;
  /// The most volts per amp over references of any shape: the summed impulse response.
  [[nodiscard]] double summed_voltage_gain() const;

 private:
  struct Equation;
  [[nodiscard]] Equation equation_at(double frequency) const;

  int n_;
  double band_edge_;
  Matrix E_;          ///< I - F
  Matrix B_inverse_;  ///< of the delayed input, B rot(-nωT)
  Matrix BP_;
  Matrix BQ_;
  Matrix BD_;
  std::vector<double> grid_;
};

}  // namespace pmsm_synth
