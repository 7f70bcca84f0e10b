#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "analysis/simulation/inverter.hpp"
#include "pmsm_synth/synthesis/coefficients.hpp"

// The one drive in time, on which every simulation runs. Nothing here uses the sampled plant that a
// design is made from. Time is in seconds, and 0 where the current of sample 0 is measured.
namespace pmsm_synth {

inline double wrapped_angle(double theta) { return theta - two_pi * std::rint(theta / two_pi); }

struct Sensors {
  double current_filter = 0;  ///< its time constant, s
  double current_delay = 0;   ///< the current reaches the processor this much later, s
  double current_noise = 0;   ///< A rms, on each phase; the same in every run
  double angle_step = 0;      ///< electrical, rad; 0 for an exact angle
};

struct DriveSetup {
  Motor motor;
  /// These two are asked once a period. The acceleration and the supply stay as they are within it.
  std::function<RotorMotion(double time)> motion;
  std::function<double(double time)> supply;
  double period = 0;        ///< of the samples, s
  double update_delay = 0;  ///< from a sample until its duties load, s
  Sensors sensors;
  std::optional<Switching> switching;  ///< without it, the inverter gives the mean of its voltage
  Dq current;                          ///< at the start, as in `SimulationSetup`
};

/// A rotor that keeps the speed of `start` for `lead` periods, has its acceleration for `ramp`
/// periods, and then keeps the new speed.
std::function<RotorMotion(double)> ramp_motion(const RotorMotion& start, double lead, double ramp,
                                               double period);

/// The sample loop, with the caller as the processor: it reads the sensors, and answers. The first
/// samples lie before the start. They find the motor steady, and fill the delay with commands.
class SimulatedDrive {
 public:
  explicit SimulatedDrive(DriveSetup setup);

  [[nodiscard]] double time() const { return static_cast<double>(sample_) * setup_.period; }
  [[nodiscard]] const DriveSetup& setup() const { return setup_; }
  [[nodiscard]] const SimulatedMotor& motor() const { return motor_; }
  /// The true rotor when the sample reaches the processor, and its d axis.
  [[nodiscard]] const RotorMotion& rotor() const { return rotor_; }
  [[nodiscard]] std::complex<double> axis() const { return axis_; }

  /// This sample without the noise and the angle's steps, and with them.
  [[nodiscard]] SensorReadings exact_readings() const;
  SensorReadings readings();

  /// Sends `command` on its way, and runs to the next sample.
  void answer(const Modulated& command);
  /// The true current at `intervals` + 1 instants across the period that this answer would bring.
  [[nodiscard]] std::vector<Dq> preview(const Modulated& command, int intervals) const;

 private:
  void start_period();
  /// The command of `age` samples ago.
  Modulated& in_flight(long long age);
  /// Runs between two times within the period.
  void run(double from, double to);
  void settle_filter();

  DriveSetup setup_;
  SimulatedMotor motor_;
  std::optional<SwitchedInverter> inverter_;
  long long whole_delay_ = 0;  ///< from a measurement to its voltage, in periods
  double extra_delay_ = 0;     ///< the rest of that, s
  std::vector<Modulated> in_flight_;
  long long sample_ = 0;
  RotorMotion rotor_;
  std::complex<double> axis_;
  double supply_ = 0;
  std::uint64_t noise_ = 0;
};

/// A drive whose processor runs the header's tracker and `update`. It has been holding the setup's
/// current, with the tracker locked.
class FlashedDrive {
 public:
  FlashedDrive(const DriveSetup& setup, const Coefficients& coefficients)
      : FlashedDrive(setup, coefficients, {setup.current}) {}
  /// The commands that are on their way at the start answer the demand `first`.
  FlashedDrive(const DriveSetup& setup, const Coefficients& coefficients, const Demand& first);

  Duties step(Dq reference) { return serve({.current = reference}); }
  /// Through the header's `reference`, for a `torque` in N·m.
  Duties step_to_torque(double torque) { return serve({.torque = torque}); }
  [[nodiscard]] const SimulatedDrive& drive() const { return drive_; }

 private:
  Duties serve(const Demand& demand);

  SimulatedDrive drive_;
  Interrupt interrupt_;
};

/// The samples of a header's self-test, with the answers of the firmware that was simulated.
std::vector<Replayed> self_test_samples(const Design& design, const Coefficients& coefficients);

}  // namespace pmsm_synth
