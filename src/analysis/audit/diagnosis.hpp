#pragma once

#include <optional>

#include "analysis/audit/assessment.hpp"

// Why a loop misbehaves, found by changing one thing at a time.
namespace pmsm_synth {

enum class Cause {
  resistance_feedforward,
  dq_filter,
  integral_gain,  ///< ki is too high for kp
  decoupling,
  angle_advance,  ///< there is too little
  delay,          ///< none of the others: the gain or the speed is too high for the loop's delay
};

struct Diagnosis {
  Cause cause = Cause::delay;
  /// Without the cause: the overshoot, or the speed of instability, which is empty if there is
  /// none.
  std::optional<double> without;
};

/// For a loop that rings or is unstable at standstill.
Diagnosis diagnose_ringing(const ExistingDrive& drive);

/// For one that turns unstable at the speed `omega` in `corner`.
Diagnosis diagnose_runaway(const ExistingDrive& drive, const Deviation& corner, double omega);

/// The ki that cancels the winding's pole with the drive's kp, V/(A·s).
Dq cancelling_ki(const ExistingDrive& drive);

}  // namespace pmsm_synth
