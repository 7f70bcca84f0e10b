#include "analysis/audit/audit.hpp"

#include <algorithm>

namespace pmsm_synth {
namespace {

std::vector<Check> audit_checks(const ExistingDrive& drive) {
  const LoopFamily loops = pi_loops(drive);
  double reach = speed_searched(drive);
  for (const Deviation& corner : stated_corners(drive))
    reach = std::min(reach, unstable_speed(drive, loops, corner).value_or(reach));
  std::vector<Check> checks{{"stability", "stability at standstill (1 if stable)",
                             reach > 0 ? 1.0 : 0.0, at_least, 1, ""}};
  if (reach == 0) return checks;
  checks.push_back({"stable_speed", "electrical speed up to which the loop is stable", reach,
                    at_least, speed_judged(drive), "rad/s"});
  std::ranges::copy(target_checks(drive, loops), std::back_inserter(checks));
  return checks;
}

unsigned deciding_doubts(const ExistingDrive& drive, bool passes) {
  // The observer's doubt can only excuse.
  for (const Alternative& other : passes ? alternatives(drive, ~doubt::observer) : excuses(drive)) {
    if (other.doubts != 0 && all_pass(audit_checks(other.drive)) != passes) return other.doubts;
  }
  return passes ? 0 : drive.doubts & doubt::law;
}

}  // namespace

Audit audit(const ExistingDrive& drive) {
  Audit result{.drive = drive,
               .present = assess(drive, pi_loops(drive)),
               .checks = audit_checks(drive),
               .findings = examine(drive),
               .own = own_controller(drive)};
  result.proposal = propose(drive, result.findings);
  result.hangs_on = deciding_doubts(drive, all_pass(result.checks));
  return result;
}

}  // namespace pmsm_synth
