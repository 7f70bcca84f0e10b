#pragma once

#include <vector>

#include "analysis/identify/trace.hpp"

// A first-order lag as a rough model of any loop. It needs no start, and gives the fits theirs.
namespace pmsm_synth {

/// The reference of `stretch` behind such a lag.
std::vector<double> behind_lag(const Stretch& stretch, double time_constant);

/// Tries time constants from `shortest` to `longest`, each `ratio` times the last, at all `lags`,
/// and keeps the best in `trace`.
void look_at(Trace& trace, double shortest, double longest, double ratio,
             const std::vector<int>& lags);

}  // namespace pmsm_synth
