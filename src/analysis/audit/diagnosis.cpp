#include "analysis/audit/diagnosis.hpp"

#include <algorithm>

#include "control/pi.hpp"
#include "model/margins.hpp"

namespace pmsm_synth {
namespace {

ExistingDrive cleared_of(Cause cause, ExistingDrive drive) {
  PiGains& gains = drive.gains;
  if (cause == Cause::resistance_feedforward) gains.resistance_feedforward = 0;
  if (cause == Cause::dq_filter) drive.spec.drive.sensing.dq_filter = 0;
  if (cause == Cause::decoupling) gains.decoupling = Decoupling::none;
  if (cause == Cause::angle_advance) gains.angle_advance = drive.total_delay();
  if (cause == Cause::integral_gain) {
    const Dq ki = cancelling_ki(drive);
    gains.ki = {std::min(gains.ki.d, ki.d), std::min(gains.ki.q, ki.q)};
  }
  return drive;
}

double ringing_of(const ExistingDrive& drive) {
  const LinearLoop loop = pi_loops(drive)({}, 0);
  return loop.stable() ? step_overshoot(loop) : HUGE_VAL;
}

}  // namespace

Dq cancelling_ki(const ExistingDrive& drive) {
  const Motor& motor = drive.spec.motor;
  const auto ratio = [&](double L) {
    return cancelling_ratio(drive.gains.integrator, motor.R, L, drive.period());
  };
  return {drive.gains.kp.d * ratio(motor.L_d), drive.gains.kp.q * ratio(motor.L_q)};
}

Diagnosis diagnose_ringing(const ExistingDrive& drive) {
  // A cause has to account for half of the overshoot, and to leave a loop that is of some use.
  constexpr double usable_overshoot = 0.3;
  constexpr double clearly_better = 0.05;  // than an earlier cause, which is the likelier
  double least = std::min(ringing_of(drive) / 2, usable_overshoot);
  Diagnosis result;
  for (const Cause cause :
       {Cause::resistance_feedforward, Cause::dq_filter, Cause::integral_gain}) {
    const double left = ringing_of(cleared_of(cause, drive));
    if (!(left < least)) continue;
    result = {cause, left};
    least = left - clearly_better;
  }
  return result;
}

Diagnosis diagnose_runaway(const ExistingDrive& drive, const Deviation& corner, double omega) {
  double furthest = 1.1 * omega;  // a cause has to account for a tenth more speed
  Diagnosis result;
  // What can be set comes first, and settles the matter if it clears the envelope.
  for (const Cause cause :
       {Cause::dq_filter, Cause::decoupling, Cause::integral_gain, Cause::angle_advance}) {
    const std::optional<double> speed =
        unstable_speed(drive, pi_loops(cleared_of(cause, drive)), corner);
    if (speed.value_or(HUGE_VAL) <= furthest) continue;
    result = {cause, speed};
    furthest = speed.value_or(HUGE_VAL);
    if (furthest > speed_judged(drive)) break;
  }
  return result;
}

}  // namespace pmsm_synth
