#pragma once

#include <array>
#include <optional>
#include <string_view>
#include <vector>

#include "pmsm_synth/model/motor.hpp"

namespace pmsm_synth {

enum class Response { no_peak, monotonic };
enum class VoltageSizing { sinusoidal, worst_case };
enum class Modulation { svpwm, spwm };
enum class ControlLaw { cancelling, predictive };

/// The spellings in motor files and reports, in the order of the enumerators.
inline constexpr std::array<std::string_view, 2> response_names{"no-peak", "monotonic"};
inline constexpr std::array<std::string_view, 2> voltage_sizing_names{"sinusoidal", "worst-case"};
inline constexpr std::array<std::string_view, 2> modulation_names{"svpwm", "spwm"};
inline constexpr std::array<std::string_view, 2> control_law_names{"cancelling", "predictive"};

std::string_view name_of(Response response);
std::string_view name_of(VoltageSizing sizing);
std::string_view name_of(Modulation modulation);
std::string_view name_of(ControlLaw law);

/// The longest `Drive::loop_delay` that the loop's model covers.
inline constexpr double longest_loop_delay = 16;
inline constexpr double default_bandwidth = 1000;
inline constexpr double default_pwm_ripple = 0.5;

/// Where the motor has to work.
struct Envelope {
  double i_max = 0;      ///< peak phase current, A
  double speed_max = 0;  ///< mechanical, rad/s
  /// Asks `evaluate` to replace `speed_max` by the highest speed that the supply allows.
  bool speed_from_supply = false;
  std::optional<double> acceleration_max;  ///< mechanical, rad/s²
  /// The current is i_max up to this speed, and falls from there in a straight line to
  /// `i_at_speed_max`. Where only one of the two is given, the other is 0.
  std::optional<double> speed_at_i_max;
  std::optional<double> i_at_speed_max;
  /// The size of the most negative d current that is allowed, A. Above 0, the design turns torques
  /// into currents, and the envelope's current stands for k_t times itself.
  double i_d_max = 0;

  /// The highest speed that still has i_max.
  [[nodiscard]] double knee_speed() const;
  /// The current at the mechanical `speed`, in either direction of turning, A.
  [[nodiscard]] double current_at(double speed) const;
  [[nodiscard]] bool falls() const { return current_at(speed_max) < i_max; }
  [[nodiscard]] bool weakens() const { return i_d_max > 0; }

  bool operator==(const Envelope&) const = default;
};

/// What the current loop has to deliver.
struct Target {
  double bandwidth = default_bandwidth;  ///< Hz; 0 leaves the choice to the joint
  std::optional<double> max_delay;       ///< s, communication included
  double torque_ripple = 0.01;
  Response response = Response::no_peak;
  VoltageSizing voltage_sizing = VoltageSizing::sinusoidal;
  std::optional<double> signal_current;  ///< A
  std::optional<double> pwm_ripple;      ///< binding if stated, advisory otherwise
  double max_peak = 1;                   ///< dB
  /// These two ask `evaluate` to replace the value by the highest one that passes.
  bool highest_bandwidth = false;
  bool highest_signal = false;
  std::optional<double> max_current_error;  ///< rms, over i_max
  ControlLaw controller = ControlLaw::cancelling;
  std::optional<double> rejection_bandwidth;  ///< of the predictive law's observer, Hz
  /// With `Envelope::i_d_max`: the share of the voltage that steady currents leave to the loop.
  double voltage_reserve = 0.1;

  bool operator==(const Target&) const = default;
};

/// What lies between the phase currents and the controller's reading. Each is a time in seconds,
/// and 0 if it is absent.
struct Sensing {
  double current_filter = 0;  ///< the time constant of a first-order filter on the phases
  double current_delay = 0;   ///< a pure delay of the phases; it counts as part of the loop's delay
  double dq_filter = 0;       ///< τ of y[k] = a y[k-1] + (1 - a) i[k] on d and q, a = τ/(τ + T)

  bool operator==(const Sensing&) const = default;
};

/// A delay as the library works with it, whichever of `Drive`'s three ways stated it: one part that
/// shrinks with the sampling period, and one that does not.
struct Delay {
  double periods = 0;
  double time = 0;  ///< s

  [[nodiscard]] double in_periods(double period) const { return periods + time / period; }
  [[nodiscard]] double in_seconds(double period) const { return periods * period + time; }
};

/// The inverter and its processor. Whatever is left empty is chosen by the synthesis.
struct Drive {
  Modulation modulation = Modulation::svpwm;
  double max_modulation = 1;
  int delay_samples = 1;
  double communication_delay = 0;            ///< s
  std::optional<double> computation_time;    ///< s
  double dead_time = 0;                      ///< s
  std::optional<double> sampling_frequency;  ///< Hz
  std::optional<double> pwm_frequency;       ///< Hz
  std::optional<double> dc_voltage;          ///< V
  std::optional<double> timer_clock;         ///< Hz
  /// From a sample until its duties load, in seconds or in sampling periods. At most one is given,
  /// and it replaces `delay_samples`.
  std::optional<double> update_delay;
  std::optional<double> update_delay_periods;
  Sensing sensing;
  double current_noise = 0;              ///< A rms, on each phase
  std::optional<double> angle_counts;    ///< to a turn of the shaft; empty for an exact angle
  std::optional<double> angle_tracking;  ///< the natural frequency of the angle's tracker, Hz

  /// From a sample until its duties load.
  [[nodiscard]] Delay delay() const {
    return update_delay ? Delay{.time = *update_delay}
                        : Delay{.periods = update_delay_periods.value_or(delay_samples)};
  }
  [[nodiscard]] double delay_periods(double sampling_period) const {
    return delay().in_periods(sampling_period);
  }

  /// From a measurement until its duties load, in sampling periods.
  [[nodiscard]] double loop_delay(double sampling_period) const {
    return delay_periods(sampling_period) + sensing.current_delay / sampling_period;
  }
  /// Whether the loop has whole samples of delay and nothing else, so that closed forms describe
  /// it.
  [[nodiscard]] bool is_ideal() const {
    return !update_delay && !update_delay_periods && sensing == Sensing{};
  }
  /// The part of the loop's delay that is a time, and so spans more periods the faster it samples,
  /// s.
  [[nodiscard]] double fixed_delay() const { return delay().time + sensing.current_delay; }

  /// Whether some of the hardware exists already, so that it may be too small for the target.
  [[nodiscard]] bool is_given() const {
    return dc_voltage || sampling_frequency || pwm_frequency || computation_time;
  }

  bool operator==(const Drive&) const = default;
};

/// Relative limits of one parameter, such as -0.1 and 0.4.
struct Spread {
  double low = 0;
  double high = 0;

  bool operator==(const Spread&) const = default;
};

struct Tolerance {
  Spread R;
  Spread L;
  Spread k_t;

  bool operator==(const Tolerance&) const = default;
};

/// A flexible joint under torque control. All quantities are referred to the link side.
struct Joint {
  double motor_inertia = 0;   ///< b, kg·m²
  double link_inertia = 0;    ///< m, kg·m²
  double shaped_inertia = 0;  ///< b_θ, kg·m²
  double stiffness = 0;       ///< k, N·m/rad
  double damping = 0;         ///< d, N·m·s/rad
  double damping_ratio = 0.7;
  double frequency_tolerance = 0.1;
  double damping_tolerance = 0.1;

  bool operator==(const Joint&) const = default;
};

/// Everything that a design depends on. `read_motor_file` returns only valid ones.
struct Specification {
  Motor motor;
  Envelope envelope;
  Target target;
  Drive drive;
  std::optional<Tolerance> tolerance;
  std::optional<Joint> joint;

  /// Top electrical speed, rad/s.
  [[nodiscard]] double omega_max() const { return motor.n_p * envelope.speed_max; }
  /// Top mechanical acceleration, rad/s²: as stated, or that of the bare rotor at full current.
  [[nodiscard]] std::optional<double> acceleration_max() const;
  /// The current amplitude that has to get the full bandwidth, A.
  [[nodiscard]] double signal_current() const {
    return target.signal_current.value_or(envelope.i_max);
  }
  /// Allowed switching ripple, A peak to peak.
  [[nodiscard]] double pwm_ripple_limit() const {
    return target.pwm_ripple.value_or(default_pwm_ripple) * envelope.i_max;
  }

  bool operator==(const Specification&) const = default;
};

/// The nominal motor, then every distinct combination of the tolerances' extremes.
std::vector<Deviation> corners(const std::optional<Tolerance>& tolerance);

/// Nine evenly spaced speeds from `first` to `last`; just one if the two are equal.
std::vector<double> nine_speeds(double first, double last);

}  // namespace pmsm_synth
