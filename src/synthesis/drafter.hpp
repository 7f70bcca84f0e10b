#pragma once

#include <array>
#include <map>
#include <optional>

#include "pmsm_synth/synthesis/design.hpp"

namespace pmsm_synth {

/// Makes drafts: designs that have all that their checks need, but not yet the figures that are
/// only reported. It remembers the costly searches over the tolerance corners, so the
/// specifications given to one `Drafter` may differ only in their envelope, tolerances, bandwidth,
/// signal current, torque ripple, rejection bandwidth, limit on the current error, supply, given
/// frequencies, update delay and sensing.
class Drafter {
 public:
  enum class Bounds {
    exact,
    enough_to_choose,  ///< the tolerance bound is found only as closely as the timing depends on it
    closed_forms,      ///< for a given sampling frequency, at which the checks say all that the
                       ///< searches would
  };

  Design draft(const Specification& spec, Bounds bounds);
  /// `design` worked out again for the lowest sampling frequency on offer from `minimum` upwards.
  Design resampled(Design design, double minimum);

 private:
  struct Searched {
    double K = 0;
    CornerFigures corners;
    std::optional<TrueLoop> true_loop;
  };

  using Key = std::array<double, 14>;
  static Key key_for(const Specification& spec, double frequency);

  Design draft_for_joint(const Specification& spec, std::optional<double> joint_bandwidth,
                         Bounds bounds);
  double corner_bound(const Specification& spec, double nominal_minimum, Bounds bounds);
  void size_loop(Design& design);
  void size(Design& design, const Timing& timing);
  void spare_the_supply(Design& design, double minimum);
  void size_for_ripple(Design& design, double minimum);
  void size_for_fixed_pwm(Design& design, double minimum);

  std::map<Key, bool> has_gain_;
  std::map<Key, Searched> gains_;
};

/// A draft with the figures added that are only reported.
Design completed(Design draft);

}  // namespace pmsm_synth
