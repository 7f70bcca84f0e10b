#pragma once

#include <limits>
#include <optional>
#include <vector>

#include "analysis/simulation/verdict.hpp"
#include "pmsm_synth/analysis/hardware.hpp"
#include "synthesis/drafter.hpp"

namespace pmsm_synth {

/// Tries variations of one specification.
class Trials {
 public:
  Design draft(const Specification& spec,
               Drafter::Bounds bounds = Drafter::Bounds::enough_to_choose) {
    return drafter_.draft(spec, bounds);
  }
  Verdict verdict(const Specification& spec) { return judged(draft(spec)); }
  bool pass(const Specification& spec) { return verdict(spec).passed(); }

  /// The first value of `lever`, to its digits, that passes on the way from its value in `spec`
  /// along `path`. `start` is the failing verdict of `spec`.
  ///
  /// Easing a demand can break one check while it mends another: less current, say, makes the same
  /// ripple weigh more. The values that pass may then lie between two points of the path. So
  /// wherever the failures of one point are gone at the next, the value at which they end is tried.
  std::optional<double> first_passing(const Specification& spec, const Verdict& start, Lever lever,
                                      const std::vector<double>& path);

  /// The work done so far, in simulated samples or what takes as long. Five million take a second.
  [[nodiscard]] long long spent() const { return simulated_ + drafter_.work(); }
  /// From now on, the searches may do about this much `work` in all. Each then ends with what it
  /// has: a value that passes but is not the nearest, or none. As the work is counted and not
  /// timed, the result is the same on every machine.
  void ration(long long work) { ration_ = spent() + work; }
  [[nodiscard]] bool is_spent() const { return spent() >= ration_; }
  /// Whether a search has ended without a result for that reason.
  [[nodiscard]] bool was_cut_short() const { return cut_short_; }
  [[nodiscard]] const Design& latest_pass() const { return latest_pass_; }

 private:
  Verdict judged(Design design);

  Drafter drafter_;
  Design latest_pass_;
  long long simulated_ = 0;
  long long ration_ = std::numeric_limits<long long>::max();
  bool cut_short_ = false;
};

}  // namespace pmsm_synth
