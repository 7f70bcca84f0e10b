#pragma once

#include <optional>
#include <vector>

#include "pmsm_synth/analysis/verification.hpp"

// The way from a design to its verdict. The report, the choice of the sampling frequency and every
// search for what passes take it, so they cannot disagree.
namespace pmsm_synth {

struct Verdict {
  Design design;
  std::vector<Check> checks = design.checks;  ///< and then the simulation's
  /// Both are empty for a design that was not simulated.
  std::optional<Coefficients> coefficients;
  std::optional<Verification> verification;
  long long samples = 0;  ///< simulated on the way to it

  [[nodiscard]] bool passed() const { return passes(verification, checks); }
};

enum class Thoroughness {
  report,   ///< simulates a design that has failed already too, for its report
  verdict,  ///< stops as soon as the design is sure to fail
};

/// The samples that the search for a higher sampling frequency may simulate: a second's worth.
inline constexpr long long usual_climb = 6'000'000;

/// Whether `design` fails without a simulation, and faster sampling cannot mend that.
bool is_sure_to_fail(const Design& design);

/// About how many samples its simulation takes.
long long expected_samples(const Design& design);

/// Checks and simulates `design`, which may be a draft. If it fails, the file leaves the sampling
/// frequency open and a higher one passes, the verdict is that of the lowest such draft instead.
/// The search for that stops before it has simulated `most_samples`.
Verdict judge(Design design, Thoroughness thoroughness, long long most_samples = usual_climb);

}  // namespace pmsm_synth
