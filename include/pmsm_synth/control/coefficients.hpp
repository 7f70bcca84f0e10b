#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "pmsm_synth/model/specification.hpp"

/// The constants of the firmware's controller, as FIELD(part, type, name, comment). This list and
/// the next give the members of `Coefficients`, the firmware's struct `pmsm_model` and its
/// initialiser, both in a generated header and in the simulator. A header has only those of the
/// parts that its design uses. src/firmware explains them.
#define PMSM_SYNTH_MODEL_FIELDS(FIELD)                                                       \
  FIELD(common, Flag, salient, "1 if L_d and L_q differ")                                    \
  FIELD(common, Real, loop_gain, "K: the share of the error that one sample removes")        \
  FIELD(common, Real, inverse_speed_range, "turns omega_e into u, s/rad")                    \
  FIELD(common, Real, voltage_per_dc, "the largest phase voltage over v_dc")                 \
  FIELD(common, Real, lead_time, "from the sample to the middle of its voltage's effect, s") \
  FIELD(common, Real, half_turn_per_alpha, "half of the angle that acceleration adds, s^2")  \
  FIELD(common, MatrixSeries, gain, "P: the proportional gain, V/A")                         \
  FIELD(cancelling, MatrixSeries, impedance, "Z: the motor's sampled impedance, V/A")        \
  FIELD(common, Series, emf_d, "the back-EMF E on d, over u^2, V")                           \
  FIELD(common, Series, emf_q, "the back-EMF E on q, over u, V")

/// Those of the observer, and of what surrounds the controller. At their defaults they do nothing.
#define PMSM_SYNTH_DRIVE_FIELDS(FIELD)                                                            \
  FIELD(predictive, MatrixSeries, decay, "A: the share of the current that a period takes away")  \
  FIELD(predictive, Count, plans, "how many voltages are on their way")                           \
  FIELD(predictive, Real, estimate_gain, "corrects the current, times the miss")                  \
  FIELD(predictive, Real, disturbance_gain, "corrects the disturbance, times the miss")           \
  FIELD(predictive, Real, decay_gain, "corrects the disturbance, times A times the miss")         \
  FIELD(between_loads, Real, sample_place, "the sample, from one load (0) to the next (1)")       \
  FIELD(lags, Real, lag_pole, "the pole of one filter that stands for all the reading's")         \
  FIELD(common, Flag, svpwm, "1 for space-vector PWM, 0 for sinusoidal")                          \
  FIELD(late_reading, Series, reading_re, "undoes the reading's lag: real part less 1, over u^2") \
  FIELD(reading, Series, reading_im, "undoes the reading's lag: imaginary part, over u")          \
  FIELD(reading, Real, reading_age, "that lag is the one of the speed this long ago, s")          \
  FIELD(dq_filter, Real, filter_pole, "the share of its output that the dq filter keeps")         \
  FIELD(dead_time, Real, dead_time_band, "the current from which compensation is full, A")        \
  FIELD(dead_time, Real, duty_per_amp, "the compensation within that band, 1/A")                  \
  FIELD(advance, Series, advance_re, "turn until the duties act: cosine less 1, over u^2")        \
  FIELD(advance, Series, advance_im, "turn until the duties act: sine, over u")                   \
  FIELD(tracker, Real, period, "the sampling period, s")                                          \
  FIELD(tracker, Real, angle_gain, "corrects the tracker's angle, times its miss")                \
  FIELD(tracker, Real, speed_gain, "corrects the tracker's speed, times its miss, 1/s")           \
  FIELD(weakening, Real, i_max, "the largest size of the reference, A")                           \
  FIELD(weakening, Real, i_d_max, "the largest size of its d, A")                                 \
  FIELD(weakening, Real, strongest_d, "the current of the most torque within those: d, A")        \
  FIELD(weakening, Real, strongest_q, "and q, A")                                                 \
  FIELD(weakening, Real, amps_per_torque, "1 / k_t, A/(N m)")                                     \
  FIELD(weakening, Real, saliency, "(L_d - L_q) / psi, 1/A")                                      \
  FIELD(weakening, Real, steady_per_dc, "the largest steady phase voltage over v_dc")             \
  FIELD(weakening, Real, ample, "more voltage than any allowed current takes, V")                 \
  FIELD(weakening, Real, resistance, "R, ohm")                                                    \
  FIELD(weakening, Real, reactance_d, "w L_d over u, ohm")                                        \
  FIELD(weakening, Real, reactance_q, "w L_q over u, ohm")                                        \
  FIELD(weakening, Real, magnet_emf, "w psi over u, V")                                           \
  FIELD(weakening, Real, chord, "what sampling adds to these three, over u^2")                    \
  FIELD(weakening, Real, step_d, "L_d / T, ohm")                                                  \
  FIELD(weakening, Real, step_q, "L_q / T, ohm")                                                  \
  FIELD(weakening, Real, learning_gain, "corrects the model's voltage, times its miss")           \
  FIELD(weakening, Count, voltages_kept,                                                          \
        "samples from a voltage until a reading has shown all of it")

namespace pmsm_synth {

/// What a header may hold. Each law is a file in src/firmware; the parts after them stand there
/// under `#if PMSM_USES_…`.
enum class FirmwarePart {
  common,
  cancelling,
  predictive,
  lags,
  reading,
  dq_filter,
  dead_time,
  tracker,
  between_loads,
  late_reading,
  advance,
  weakening
};

struct Coefficients {
  using Flag = bool;
  using Count = int;
  using Real = float;
  using Series = std::vector<float>;
  using MatrixSeries = std::array<Series, 4>;
  static constexpr std::size_t max_terms = 12;
  static constexpr int max_voltages_kept = 24;

#define PMSM_SYNTH_MEMBER(part, type, name, comment) type name{};
  PMSM_SYNTH_MODEL_FIELDS(PMSM_SYNTH_MEMBER)
  /// The largest current error that any one series causes, over i_max.
  double fit_error = 0;
  ControlLaw law = ControlLaw::cancelling;
  PMSM_SYNTH_DRIVE_FIELDS(PMSM_SYNTH_MEMBER)
#undef PMSM_SYNTH_MEMBER

  [[nodiscard]] bool uses(FirmwarePart part) const;

  /// Calls `visit(name, value, comment)` for each of the header's fields, in their order.
  template <typename Visit>
  void for_each_field(Visit visit) const {
#define PMSM_SYNTH_VISIT(part, type, name, comment) \
  if (uses(FirmwarePart::part)) visit(#name, name, comment);
    PMSM_SYNTH_MODEL_FIELDS(PMSM_SYNTH_VISIT)
    PMSM_SYNTH_DRIVE_FIELDS(PMSM_SYNTH_VISIT)
#undef PMSM_SYNTH_VISIT
  }

  /// The electrical speed up to which the series hold, rad/s.
  [[nodiscard]] double speed_range() const { return 1 / static_cast<double>(inverse_speed_range); }
  [[nodiscard]] std::size_t longest_series() const;
};

}  // namespace pmsm_synth
