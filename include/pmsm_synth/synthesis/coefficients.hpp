#pragma once

#include <array>
#include <vector>

#include "pmsm_synth/synthesis/design.hpp"

namespace pmsm_synth {

/// The constants of the firmware's controller, field for field as in `pmsm_model` of
/// src/firmware/current_loop.h, which explains them.
struct Coefficients {
  using Series = std::vector<float>;
  static constexpr std::size_t max_terms = 12;

  bool salient = false;
  float loop_gain = 0;
  float inverse_speed_range = 0;
  float voltage_per_dc = 0;
  float lead_time = 0;
  float half_turn_per_alpha = 0;
  std::array<Series, 4> gain;
  std::array<Series, 4> impedance;
  Series emf_d;
  Series emf_q;

  /// The largest current error that any one series causes, over i_max.
  double fit_error = 0;

  /// The electrical speed up to which the series hold, rad/s.
  [[nodiscard]] double speed_range() const { return 1 / static_cast<double>(inverse_speed_range); }
  [[nodiscard]] std::size_t longest_series() const;
};

/// Fits the controller's dependence on speed over the envelope and a fifth beyond it. Each series
/// gets the fewest terms that keep its measured error within 1e-4 of i_max, and is exact at
/// standstill.
Coefficients fit_coefficients(const Design& design);

}  // namespace pmsm_synth
