#pragma once

#include <cstddef>
#include <vector>

#include "analysis/identify/trace.hpp"
#include "model/current_log.hpp"

// From the channels of a log to the rows that are worth fitting.
namespace pmsm_synth {

/// A longer log is fitted on the stretches in which the current moves most.
inline constexpr std::size_t most_fitted_rows = 16384;

/// All rows of `axis`, which has a reference, with the first look at them. Its `swing` is 0 if the
/// current is never asked to move.
Trace whole_trace(const CurrentLog& log, const AxisLog& axis);

/// The rows of `whole` to fit.
Trace chosen_trace(const Trace& whole);

/// To be called again when samples have been taken out. A stretch that does not start `at_rest`
/// gets slow decays beside its offset.
void set_free_signals(Stretch& stretch, bool at_rest, double time_constant);

/// `log` with each `factor` rows averaged into one. The factor need not be whole.
CurrentLog averaged(const CurrentLog& log, double factor);

}  // namespace pmsm_synth
