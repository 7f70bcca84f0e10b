#pragma once

#include <vector>

#include "analysis/identify/loop_model.hpp"

// The models for a loop whose controller is not known. Time counts in rows of the log.
namespace pmsm_synth {

/// The rows by which the current's column may lag the reference's.
std::vector<int> likely_shifts(const Trace& trace);

/// Whether the current's sign changes, as far as the stretches have theirs.
bool crosses_zero(const Trace& trace);

/// PI loops for each likely shift between the columns, with and without a filter or feedforward.
std::vector<LoopModel> pi_models(const Trace& trace);

/// The law with an observer, on the winding that it was designed for and on another.
std::vector<LoopModel> observer_models(const Trace& trace);

/// Sums of first- and second-order lags, of rising order. They fit any linear loop.
std::vector<LoopModel> shape_models(const Trace& trace);

/// The delay of a PI or an observer model, periods.
double delay_in(const Parameters& x);

/// Its filter's time constant, periods.
inline double filter_in(const Parameters& x) { return x[part::filter] * x[part::filter]; }

/// `model` with a dead time. The stretches need their signs.
LoopModel with_dead_time(const Trace& trace, const LoopModel& model);

/// `model` on a turning motor.
LoopModel at_speed(const Trace& trace, const LoopModel& model);

/// The voltage that the dead time of `x` takes, for a winding of `L_over_T` volts per amp.
double lost_voltage_in(const Parameters& x, double swing, double L_over_T);

}  // namespace pmsm_synth
