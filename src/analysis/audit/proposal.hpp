#pragma once

#include <optional>
#include <vector>

#include "analysis/audit/findings.hpp"

// What to set: the smallest change that clears a drive's findings.
namespace pmsm_synth {

struct Proposal {
  enum class Reason {
    cure,
    fastest,  ///< they were asked for, or are the most that can be done for a target
    carried,  ///< another firmware's gains, in this one's form
    // For the others, the settings are the present ones.
    sound,
    fast_already,  ///< they are faster than the fastest that would be proposed
    doubted,       ///< no finding is certain enough
    other_form,    ///< the gains may have been misread
    hall,          ///< only higher gains would help
    no_cure,
  };

  ExistingDrive drive;  ///< with the settings, as they are written
  Reason reason = Reason::sound;
  /// What an audit of the drive with those settings gives.
  Assessment figures;
  std::vector<Finding> findings;
  /// The lowest speed of instability in any corner, however the doubts turn out; empty if there is
  /// none.
  std::optional<double> stable_below;
  bool meets_targets = true;
  bool covers_envelope = true;  ///< whether the loop is stable up to the top speed
  bool raises = false;          ///< whether any gain is above the present one

  [[nodiscard]] bool changes() const { return reason < Reason::sound; }
  [[nodiscard]] bool usable() const { return meets_targets && covers_envelope; }
};

/// A drive without a finding keeps its settings. Ringing is cured at the present bandwidth where
/// that can be done, and instability with the nearest gains that hold. The fastest gains are for a
/// drive that asks for them, or has neither gains nor a target. No cure costs speed that the motor
/// is known to reach. Empty if there are no present gains, and none is safe even at standstill.
/// A caller that has examined the drive passes its `findings`, which saves doing so again.
std::optional<Proposal> propose(const ExistingDrive& drive,
                                std::optional<std::vector<Finding>> findings = std::nullopt);

}  // namespace pmsm_synth
