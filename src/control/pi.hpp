#pragma once

#include "model/existing_drive.hpp"
#include "model/loop_equation.hpp"

namespace pmsm_synth {

/// The share s of this sample's error that the integrator's output holds already.
double integrator_share(Integrator integrator);

/// With y the reading, e = i_ref - y, and x zero, i_ref or y as the decoupling has it:
///
///     u = kp e + I + s ki T e + r R i_ref + ω [0 -L_q; L_d 0] x        I += ki T e
///     v = rot(advance · ωT) u
///
/// The form's gain multiplies kp and ki alone.
ControllerForm pi_form(const PiGains& gains, const LoopSetting& setting);

/// Its matrices, before the advance and without the filter of the decoupling.
LinearController pi_matrices(const PiGains& gains, const LoopSetting& setting);

/// The ki / kp that puts the sampled PI's zero at `ratio` times the rate of the winding's pole,
/// 1/s.
double cancelling_ratio(Integrator integrator, double R, double L, double period, double ratio = 1);

}  // namespace pmsm_synth
