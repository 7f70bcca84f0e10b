#pragma once

#include "analysis/audit/audit.hpp"
#include "pmsm_synth/analysis/curves.hpp"

// The data behind an audit's plots.
namespace pmsm_synth {

/// Of the nominal motor at standstill, unless it says otherwise. A value is NaN where there is
/// none.
struct GainCurves {
  BodeCurve bode;
  /// Unit steps. One that diverges ends early.
  Values step;
  StepCurve step_at_speed;  ///< at `speed_shown`; it has no voltage
  /// Over speed: the changes of gain that leave the loop stable, dB, and the phase margin, degrees.
  Values lowest_gain;
  Values highest_gain;
  Values phase_margin;
  Values worst_phase_margin;  ///< of the audited corners
};

struct AuditCurves {
  Values time;       ///< s
  Values frequency;  ///< Hz
  Values omega;      ///< electrical, rad/s
  GainCurves present;
  GainCurves proposed;  ///< empty unless the settings are to change
};

/// The map of stability covers changes of gain up to this, dB.
inline constexpr double mapped_gain_span = 30;

AuditCurves audit_curves(const Audit& audit);

}  // namespace pmsm_synth
