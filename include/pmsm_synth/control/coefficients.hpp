#pragma once

#include <array>
#include <cstddef>
#include <vector>

/// The constants of the firmware's controller, as FIELD(type, name, comment). This one list gives
/// the members of `Coefficients`, the firmware's struct `pmsm_model` and its initialiser, both in a
/// generated header and in the simulator. src/firmware explains how they are used.
#define PMSM_SYNTH_MODEL_FIELDS(FIELD)                                               \
  FIELD(Flag, salient, "whether L_d and L_q differ")                                 \
  FIELD(Real, loop_gain, "K")                                                        \
  FIELD(Real, inverse_speed_range, "s/rad")                                          \
  FIELD(Real, voltage_per_dc, "radius of the voltage circle over v_dc")              \
  FIELD(Real, lead_time, "from the sample to the middle of its voltage's effect, s") \
  FIELD(Real, half_turn_per_alpha, "half of the angle that acceleration adds, s^2")  \
  FIELD(MatrixSeries, gain, "P, V/A")                                                \
  FIELD(MatrixSeries, impedance, "Z, V/A")                                           \
  FIELD(Series, emf_d, "E_d / u^2, V")                                               \
  FIELD(Series, emf_q, "E_q / u, V")

/// The constants of what surrounds the controller, as FIELD(part, type, name, comment). A header
/// has only those of the parts that its design uses. At their defaults the parts do nothing.
#define PMSM_SYNTH_DRIVE_FIELDS(FIELD)                                                        \
  FIELD(modulation, Flag, svpwm, "or else sinusoidal PWM")                                    \
  FIELD(reading, Series, reading_re, "of the factor that undoes the sensing's lag")           \
  FIELD(reading, Series, reading_im, "likewise")                                              \
  FIELD(dq_filter, Real, filter_pole, "the share of its output that the dq filter keeps")     \
  FIELD(dead_time, Real, dead_time_band, "the current from which compensation is full, A")    \
  FIELD(dead_time, Real, duty_per_amp, "the compensation within that band, 1/A")              \
  FIELD(dead_time, Series, advance_re, "of the rotation to the middle of the duties' period") \
  FIELD(dead_time, Series, advance_im, "likewise")                                            \
  FIELD(tracker, Real, period, "T, s")                                                        \
  FIELD(tracker, Real, angle_gain, "the tracker's step in angle, over its miss")              \
  FIELD(tracker, Real, speed_gain, "its step in speed, over its miss, 1/s")

namespace pmsm_synth {

/// What a header may hold beside the controller. src/firmware has each under `#if PMSM_USES_…`.
enum class FirmwarePart { modulation, reading, dq_filter, dead_time, tracker };

struct Coefficients {
  using Flag = bool;
  using Real = float;
  using Series = std::vector<float>;
  using MatrixSeries = std::array<Series, 4>;
  static constexpr std::size_t max_terms = 12;

#define PMSM_SYNTH_MEMBER(type, name, comment) type name{};
  PMSM_SYNTH_MODEL_FIELDS(PMSM_SYNTH_MEMBER)
#undef PMSM_SYNTH_MEMBER

  /// The largest current error that any one series causes, over i_max.
  double fit_error = 0;

#define PMSM_SYNTH_MEMBER(part, type, name, comment) type name{};
  PMSM_SYNTH_DRIVE_FIELDS(PMSM_SYNTH_MEMBER)
#undef PMSM_SYNTH_MEMBER

  [[nodiscard]] bool uses(FirmwarePart part) const;

  /// Calls `visit(name, value, comment)` for each of the header's fields, in their order.
  template <typename Visit>
  void for_each_field(Visit visit) const {
#define PMSM_SYNTH_VISIT(type, name, comment) visit(#name, name, comment);
    PMSM_SYNTH_MODEL_FIELDS(PMSM_SYNTH_VISIT)
#undef PMSM_SYNTH_VISIT
#define PMSM_SYNTH_VISIT(part, type, name, comment) \
  if (uses(FirmwarePart::part)) visit(#name, name, comment);
    PMSM_SYNTH_DRIVE_FIELDS(PMSM_SYNTH_VISIT)
#undef PMSM_SYNTH_VISIT
  }

  /// The electrical speed up to which the series hold, rad/s.
  [[nodiscard]] double speed_range() const { return 1 / static_cast<double>(inverse_speed_range); }
  [[nodiscard]] std::size_t longest_series() const;
};

}  // namespace pmsm_synth
