#pragma once

#include <string_view>
#include <vector>

// Lower bounds on the sampling frequency.
namespace pmsm_synth {

enum class BoundKind {
  acquisition,
  park_ripple,
  bandwidth,
  response,
  delay,
  exact_ripple,
  tolerance,
  true_loop,     ///< in place of `tolerance`, for a drive that is not ideal and has none
  verification,  ///< only where the others leave a check failing that a higher frequency mends
};

/// The key in the JSON report.
std::string_view name_of(BoundKind kind);
/// What the bound ensures, in a few words.
std::string_view purpose_of(BoundKind kind);

struct Bound {
  BoundKind kind = BoundKind::acquisition;
  double frequency = 0;  ///< Hz; infinite if no sampling frequency is enough

  /// Allows for rounding: 12000 Hz meets a bound of 12000.000000007 Hz.
  [[nodiscard]] bool met_by(double sampling_frequency) const;
};

/// The relative error that `Bound::met_by` forgives.
inline constexpr double bound_slack = 1e-10;

/// The highest bound; the first of equals.
Bound binding_bound(const std::vector<Bound>& bounds);

/// The highest frequency among the bounds that can be met at all.
double highest_finite(const std::vector<Bound>& bounds);

/// The frequency of the bound of that `kind`, or 0 if it is not among them.
double frequency_of(const std::vector<Bound>& bounds, BoundKind kind);

}  // namespace pmsm_synth
