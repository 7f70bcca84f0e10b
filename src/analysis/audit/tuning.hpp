#pragma once

#include <optional>

#include "analysis/audit/assessment.hpp"

// The search for better settings. Settings are safe if, in every audited corner, a step at
// standstill keeps within these two limits and the loop is stable at every speed of the envelope.
// They also stay stable however the drive's doubts turn out.
namespace pmsm_synth {

inline constexpr double safe_overshoot = 0.05;
inline constexpr double safe_phase_margin = 50;  ///< degrees

struct Proposal {
  ExistingDrive drive;  ///< with the settings, rounded as they are written
  Assessment figures;
  /// The lowest speed of instability in any corner, however the doubts turn out; empty if there is
  /// none.
  std::optional<double> stable_below;
  /// If not, these are the fastest safe settings, and fall short of a stated target.
  bool meets_targets = true;
  /// If not, no settings are safe up to the top speed, and these are the best at standstill.
  bool covers_envelope = true;

  [[nodiscard]] bool usable() const { return meets_targets && covers_envelope; }
};

/// Safe settings that the firmware can take: the gentlest that have the target bandwidth, or
/// without one the fastest. A speed limit that is in doubt gives way if it leaves none. Empty if
/// none is safe even at standstill.
std::optional<Proposal> propose(const ExistingDrive& drive);

/// The synthesised controller on the same hardware, with the highest gain that is safe.
std::optional<Assessment> own_controller(const ExistingDrive& drive);

}  // namespace pmsm_synth
