#pragma once

#include <string_view>
#include <vector>

#include "pmsm_synth/model/specification.hpp"

// Step 2: the lower bounds on the sampling frequency, all taken at top speed.
namespace pmsm_synth {

enum class BoundKind {
  acquisition,
  park_ripple,
  bandwidth,
  response,
  delay,
  exact_ripple,
  tolerance,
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

/// The bounds that follow from the bandwidth: acquisition, bandwidth, response and, with a delay
/// budget, delay.
std::vector<Bound> loop_bounds(const Specification& spec);

/// The bounds that follow from the torque ripple: park_ripple and exact_ripple.
std::vector<Bound> ripple_bounds(const Specification& spec);

/// Both sets, in the order of `BoundKind`. The tolerance bound is `tolerance_bound`'s.
std::vector<Bound> sampling_bounds(const Specification& spec);

/// The sampling frequency at which `motor` ripples by just the allowed amount; 0 at standstill.
double exact_ripple_bound(const Specification& spec, const Motor& motor);

/// The highest bound; the first of equals.
Bound binding_bound(const std::vector<Bound>& bounds);

/// The highest frequency among the bounds that can be met at all.
double highest_finite(const std::vector<Bound>& bounds);

/// The frequency of the bound of that `kind`, or 0 if it is not among them.
double frequency_of(const std::vector<Bound>& bounds, BoundKind kind);

}  // namespace pmsm_synth
