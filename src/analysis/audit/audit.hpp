#pragma once

#include <optional>
#include <vector>

#include "analysis/audit/own_controller.hpp"
#include "analysis/audit/proposal.hpp"

namespace pmsm_synth {

/// The judgement of the gains that a drive runs.
struct Audit {
  ExistingDrive drive;
  Assessment present;
  std::vector<Check> checks;  ///< of the drive as it was read
  /// The fewest doubts that would turn the checks' outcome into its opposite; 0 if none do.
  unsigned hangs_on = 0;
  std::vector<Finding> findings;
  std::optional<Proposal> proposal;
  std::optional<OwnController> own;

  /// A drive is not failed on a doubt.
  [[nodiscard]] bool passed() const { return all_pass(checks) || hangs_on != 0; }
};

Audit audit(const ExistingDrive& drive);

}  // namespace pmsm_synth
