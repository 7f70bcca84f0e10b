#pragma once

#include <optional>
#include <vector>

#include "analysis/verdict.hpp"
#include "pmsm_synth/analysis/hardware.hpp"
#include "synthesis/drafter.hpp"

namespace pmsm_synth {

/// Tries variations of one specification, within what a `Drafter` allows.
class Trials {
 public:
  Design draft(const Specification& spec,
               Drafter::Bounds bounds = Drafter::Bounds::enough_to_choose) {
    return drafter_.draft(spec, bounds);
  }
  Verdict verdict(const Specification& spec) { return judge(draft(spec), Thoroughness::verdict); }
  bool pass(const Specification& spec) { return verdict(spec).passed(); }

  /// The first value of `lever`, to four digits, that passes on the way from its value in `spec`
  /// along `path`. `start` is the failing verdict of `spec`.
  ///
  /// Easing a demand can break one check while it mends another: less current, say, makes the same
  /// ripple weigh more. The values that pass may then lie between two points of the path. So
  /// wherever the failures of one point are gone at the next, the value at which they end is tried.
  std::optional<double> first_passing(const Specification& spec, const Verdict& start, Lever lever,
                                      const std::vector<double>& path);

 private:
  Drafter drafter_;
};

}  // namespace pmsm_synth
