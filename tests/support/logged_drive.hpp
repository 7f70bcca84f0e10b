#pragma once

#include <functional>
#include <random>
#include <string>
#include <vector>

#include "model/current_log.hpp"
#include "pmsm_synth/control/controller.hpp"
#include "support/reference_motor.hpp"

// Logs of a drive that is simulated with `ReferenceMotor`, and so with none of the fits'
// arithmetic.
namespace pmsm_synth::test {

/// A PI with a backward integrator that stops winding up at the voltage limit.
struct BenchPi {
  double kp = 0;
  double ki = 0;
  double feedforward = 0;  ///< V/A
  bool winds_up = false;   ///< all the same
};

struct LoggedDrive {
  Motor motor{.R = 0.1, .L_d = 100e-6, .L_q = 100e-6, .n_p = 7};
  double rate = 20e3;
  double delay = 1;  ///< periods
  BenchPi gains{0.45, 450};
  /// Makes a controller to run in place of the PI.
  std::function<Controller()> controller;
  double analog_filter = 0;  ///< s
  double dq_filter = 0;      ///< s
  double omega = 0;
  double voltage_limit = 1e9;
  double dead_voltage = 0;    ///< against the sign of i_q
  double noise = 0;           ///< of the reading on each axis, A rms
  bool logs_winding = false;  ///< or else what the controller sees

  /// With both currents, and the reference and the voltage on q.
  [[nodiscard]] CurrentLog run(const std::vector<double>& reference, unsigned seed = 1) const;
};

/// What a clean step shows, by plain sums over its samples.
struct TrueResponse {
  double bandwidth = 0;  ///< Hz
  double rise_time = 0;  ///< s
  double overshoot = 0;
};

TrueResponse true_response(LoggedDrive drive);

/// From `low` to `high` and back, `half` samples each, after a quarter period at 0.
std::vector<double> square_wave(std::size_t rows, std::size_t half, double low, double high);
/// From 0.002 to 0.25 of the sampling frequency.
std::vector<double> chirp(std::size_t rows, double amplitude);
std::vector<double> random_steps(std::size_t rows, double amplitude, unsigned seed);

/// "time,i_q_ref,i_q", and the rows.
std::string csv_of(const CurrentLog& log);

}  // namespace pmsm_synth::test
