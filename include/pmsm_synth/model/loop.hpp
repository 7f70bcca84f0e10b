#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "pmsm_synth/model/frequency_response.hpp"
#include "pmsm_synth/model/plant.hpp"
#include "pmsm_synth/model/specification.hpp"

namespace pmsm_synth {

/// A two-axis PI controller with feedback of the measured current y and feedforward of the
/// reference: v = (P + Q/(z - 1)) (i_ref - y) + D y + W i_ref. It is aligned like `SampledPlant`.
struct alignas(32) LinearController {
  Matrix P;
  Matrix Q;
  Matrix D = Matrix::Zero();
  Matrix W = Matrix::Zero();
};

/// The conditions under which a loop runs.
struct LoopSetting {
  double omega = 0;   ///< electrical speed, rad/s
  double period = 0;  ///< s
  int delay_samples = 1;
  double bandwidth = 0;  ///< the one aimed at, Hz; it only places the frequency grid
  /// From a sample until its voltage takes effect, s. It replaces `delay_samples`.
  std::optional<double> update_delay;
  Sensing sensing;

  /// The bandwidth in rad/sample.
  [[nodiscard]] double band_edge() const { return two_pi * bandwidth * period; }
  /// From a sample until its voltage takes effect, in periods.
  [[nodiscard]] double delay() const {
    return update_delay ? *update_delay / period : delay_samples;
  }
  /// The same from the measurement on, as `Drive::loop_delay`.
  [[nodiscard]] double loop_delay() const { return delay() + sensing.current_delay / period; }
  /// The angle that the rotor turns during `delay`, rad.
  [[nodiscard]] double delay_angle() const { return delay() * omega * period; }
};

/// The setting of `spec` at the mechanical `speed`.
LoopSetting loop_setting(const Specification& spec, double sampling_frequency, double speed);

struct ControllerForm;

/// A controller closed around a motor that need not be the one it was designed for, at one speed
/// and without a voltage limit. All responses are those of the true current, whatever the sensing
/// shows the controller. Copies are cheap.
class LinearLoop {
 public:
  LinearLoop(const Motor& motor, const LoopSetting& setting, const LinearController& controller);
  /// For the library's own laws, which may be of any order.
  LinearLoop(const Motor& motor, const LoopSetting& setting, const ControllerForm& controller);

  /// Multiplies the controller's gain by `factor`: P and Q, for a `LinearController`.
  [[nodiscard]] LinearLoop scaled(double factor) const;

  [[nodiscard]] const LoopSetting& setting() const;
  [[nodiscard]] bool stable() const;
  /// H_qq, from the q-axis reference to i_q. The result refers to this loop.
  [[nodiscard]] FrequencyResponse response() const&;
  [[nodiscard]] FrequencyResponse response() const&& = delete;
  /// The largest |H_dq|, from the q-axis reference to i_d.
  [[nodiscard]] double coupling() const;
  /// The current at the first `count` samples of a unit step in the q-axis reference.
  [[nodiscard]] std::vector<Dq> step(int count) const;
  /// The most volts per amp of reference at `frequency` (rad/sample).
  [[nodiscard]] double voltage_gain(double frequency) const;
  /// The same, at the worst frequency.
  [[nodiscard]] double peak_voltage_gain() const;
  /// The most volts per amp over references of any shape: the summed impulse response.
  [[nodiscard]] double summed_voltage_gain() const;

  /// For the library's own use.
  struct Equation;
  [[nodiscard]] const Equation& equation() const { return *equation_; }

 private:
  explicit LinearLoop(std::shared_ptr<const Equation> equation);

  // Behind a pointer, because Eigen's types change their alignment with the compiler's flags.
  std::shared_ptr<const Equation> equation_;
};

}  // namespace pmsm_synth
