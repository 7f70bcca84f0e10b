#pragma once

#include <limits>
#include <optional>
#include <vector>

#include "analysis/simulation/verdict.hpp"
#include "pmsm_synth/analysis/hardware.hpp"
#include "synthesis/drafter.hpp"

namespace pmsm_synth {

/// Tries variations of one specification, within what a `Drafter` allows.
class Trials {
 public:
  Design draft(const Specification& spec,
               Drafter::Bounds bounds = Drafter::Bounds::enough_to_choose);
  Verdict verdict(const Specification& spec) { return judged(draft(spec)); }
  bool pass(const Specification& spec) { return verdict(spec).passed(); }

  /// The first value of `lever`, to four digits, that passes on the way from its value in `spec`
  /// along `path`. `start` is the failing verdict of `spec`.
  ///
  /// Easing a demand can break one check while it mends another: less current, say, makes the same
  /// ripple weigh more. The values that pass may then lie between two points of the path. So
  /// wherever the failures of one point are gone at the next, the value at which they end is tried.
  std::optional<double> first_passing(const Specification& spec, const Verdict& start, Lever lever,
                                      const std::vector<double>& path);

  /// From now on, the searches may simulate about this many `samples` in all. Each then ends with
  /// what it has: a value that passes but is not the nearest, or none. That bounds the time of
  /// advice for motors whose every simulation is long.
  void ration(long long samples) { ration_ = spent_ + samples; }
  [[nodiscard]] bool is_spent() const { return spent_ >= ration_; }

 private:
  Verdict judged(Design design);

  Drafter drafter_;
  long long spent_ = 0;
  long long ration_ = std::numeric_limits<long long>::max();
};

}  // namespace pmsm_synth
