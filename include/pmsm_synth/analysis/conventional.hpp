#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "pmsm_synth/analysis/shipped_controller.hpp"
#include "pmsm_synth/model/requirement.hpp"
#include "pmsm_synth/synthesis/design.hpp"

// The design that most firmware uses: per axis a Tustin PI with kp = 2π f_bw L and ki = 2π f_bw R,
// continuous-time decoupling of the measured current, and back-EMF feedforward.
namespace pmsm_synth {

enum class Variant {
  plain,
  angle_advance,  ///< turns its voltage ahead by (n + ½) ωT
  /// The same advance, and in place of the decoupling an integrator of 2π f_bw (R + jωL).
  complex_vector,
};

inline constexpr std::array variants{Variant::plain, Variant::angle_advance,
                                     Variant::complex_vector};

std::string_view name_of(Variant variant);

/// The pass criteria, besides stability, the bandwidth and any delay budget.
inline constexpr double conventional_peak_limit = 1.01;
inline constexpr double conventional_coupling_limit = 0.05;

/// The conventional loop on the nominal motor at the mechanical `speed`.
LinearLoop conventional_loop(const Specification& spec, Variant variant, double sampling_frequency,
                             double speed);

/// The same controller for the time simulator. It has no voltage limit.
ControllerFactory conventional_controller(const Specification& spec, Variant variant,
                                          double sampling_frequency);

struct Conventional {
  Variant variant = Variant::plain;
  std::optional<double> minimum_frequency;  ///< Hz; empty if it fails at `searched_up_to`
  std::optional<double> dc_link;            ///< at that frequency, V
  double searched_up_to = 0;                ///< Hz
  // At the synthesised design's sampling frequency: the mechanical speeds, no higher than the top
  // one, up to which it passes and is stable. Empty if it does not even at standstill.
  std::optional<double> passes_up_to;
  std::optional<double> stable_up_to;
  Shortfall first_shortfall = Shortfall::none;  ///< what ends `passes_up_to`
};

Conventional compare_conventional(const Design& design, Variant variant);

}  // namespace pmsm_synth
