#pragma once

#include <list>
#include <map>
#include <optional>
#include <vector>

#include "pmsm_synth/synthesis/design.hpp"

namespace pmsm_synth {

/// Makes drafts: designs that have all that their checks need, but not yet the figures that are
/// only reported. It remembers the costly searches for a gain.
class Drafter {
 public:
  enum class Bounds {
    exact,
    enough_to_choose,  ///< the tolerance bound is found only as closely as the timing depends on
                       ///< it, and a loop that fails has only the voltage of a sine
    closed_forms,      ///< for a given sampling frequency, at which the checks say all that the
                       ///< searches would
  };

  Design draft(const Specification& spec, Bounds bounds);
  /// `design` worked out again for the lowest sampling frequency on offer from `minimum` upwards.
  Design resampled(Design design, double minimum);
  /// What the drafts so far have cost, as the simulated samples that would take about as long.
  [[nodiscard]] long long work() const { return work_; }

 private:
  struct Searched {
    double K = 0;
    CornerFigures corners;
    std::optional<TrueLoop> true_loop;
  };

  /// The searches of one loop, by sampling frequency. They are run on `inputs`, so they cannot
  /// depend on anything that does not tell two of these apart.
  struct Memory {
    Specification inputs;
    std::map<double, bool> has_gain;
    std::map<double, Searched> gains;
  };

  Memory& memory_for(const Specification& spec);

  Design draft_for_joint(const Specification& spec, std::optional<double> joint_bandwidth,
                         Bounds bounds);
  double corner_bound(const Specification& spec, double nominal_minimum, Bounds bounds);
  void size_loop(Design& design);
  void size(Design& design, const Timing& timing);
  void spare_the_supply(Design& design, double minimum);
  void size_for_ripple(Design& design, double minimum);
  void size_for_fixed_pwm(Design& design, double minimum);

  std::list<Memory> memories_;
  bool may_skimp_ = false;
  long long work_ = 0;
};

/// A draft with the figures added that are only reported.
Design completed(Design draft);

/// Holds a design against its bounds, the hardware given, the tolerances and the joint.
std::vector<Check> design_checks(const Design& design);

}  // namespace pmsm_synth
