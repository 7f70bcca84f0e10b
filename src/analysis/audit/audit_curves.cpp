#include "analysis/audit/audit_curves.hpp"

#include <algorithm>
#include <cmath>

#include "model/margins.hpp"
#include "numerics/search.hpp"

namespace pmsm_synth {
namespace {

StepCurve unit_step(const LinearLoop& loop, std::size_t count) {
  StepCurve curve;
  const bool stable = loop.stable();
  for (const Dq& current : loop.step(static_cast<int>(count))) {
    if (!stable && !(std::hypot(current.d, current.q) < 3)) break;  // it has diverged
    curve.i_q.push_back(current.q);
    curve.i_d.push_back(current.d);
  }
  return curve;
}

GainCurves gain_curves(const ExistingDrive& drive, const AuditCurves& axes) {
  const LoopFamily loops = pi_loops(drive);
  const LinearLoop standstill = loops({}, 0);
  GainCurves curves{.step = unit_step(standstill, axes.time.size()).i_q,
                    .step_at_speed = unit_step(loops({}, speed_shown(drive)), axes.time.size())};
  if (standstill.stable()) {
    const FrequencyResponse response = standstill.response();
    for (const double frequency : axes.frequency) {
      const double angle = two_pi * frequency * drive.period();
      curves.bode.gain.push_back(decibels(std::abs(response.at(angle))));
      curves.bode.phase.push_back(-response.lag(angle) * 180 / pi);
    }
  }
  const std::vector<Deviation> audited = audited_corners(drive);
  for (const double omega : axes.omega) {
    const GainRange range =
        stable_gains(loops({}, omega), mapped_gain_span).value_or(GainRange{NAN, NAN});
    curves.lowest_gain.push_back(range.low);
    curves.highest_gain.push_back(range.high);
    Values margins;
    for (const Deviation& corner : audited) {
      const LinearLoop loop = loops(corner, omega);
      margins.push_back(loop.stable() ? phase_margin_of(loop) : 0);
    }
    curves.phase_margin.push_back(margins.front());
    curves.worst_phase_margin.push_back(std::ranges::min(margins));
  }
  return curves;
}

}  // namespace

AuditCurves audit_curves(const Audit& audit) {
  const ExistingDrive& drive = audit.drive;
  const double f_s = drive.sampling_frequency();
  const PointFigures& now = audit.present.standstill();
  const double slowest = std::clamp(now.stable ? now.bandwidth : f_s, f_s / 2000, f_s / 20);
  const int samples = static_cast<int>((now.overshoot > 0.2 ? 6 : 2) * f_s / slowest);
  const double furthest = 1.2 * std::max(audit.present.nominal().unstable_from.value_or(f_s),
                                         std::max(speed_shown(drive), f_s / 10));
  AuditCurves curves{.time = linear_grid(0, samples / f_s, samples),
                     .frequency = log_grid(slowest / 20, 0.45 * f_s, 200),
                     .omega = linear_grid(0, std::min(furthest, speed_searched(drive)), 80)};
  curves.present = gain_curves(drive, curves);
  if (audit.proposal && audit.proposal->changes())
    curves.proposed = gain_curves(audit.proposal->drive, curves);
  return curves;
}

}  // namespace pmsm_synth
