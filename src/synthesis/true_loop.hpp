#pragma once

#include "pmsm_synth/model/loop.hpp"
#include "pmsm_synth/synthesis/design.hpp"

// The figures of a design whose drive has a fractional delay or filters, where no closed form
// holds.
namespace pmsm_synth {

/// Those that the checks need. `step_coupling` is left to `with_margins`.
TrueLoop true_loop_of(const Specification& spec, double sampling_frequency, double K);

/// `design` with the true loop's margins and coupling, which are only reported.
Design with_margins(Design design);

/// Whether the loop around the nominal motor is stable at every speed. An ideal one always is.
bool has_stable_loop(const Design& design);

/// The longest time constant with which a disturbance of the design's loop around `motor` may die
/// away, s.
double slowest_time(const Design& design, const Motor& motor);

/// The design's loop around the nominal motor, at the mechanical `speed`.
LinearLoop nominal_loop(const Design& design, double speed);
/// The same around the motor of one tolerance corner.
LinearLoop corner_loop(const Design& design, const Deviation& corner, double speed);

/// The true current at the samples, once `loop` has settled on the reference `i_q`.
Dq settled_current(const LinearLoop& loop, double i_q);

/// How far the mean of i_q over a period lies beyond a steady `reference` on the design's true
/// loop, over i_max.
double true_mean_error(const Design& design, double speed, Dq reference);

/// From the true current to the middle of the voltage that answers it, filters included, s.
double total_delay(const Design& design);

}  // namespace pmsm_synth
