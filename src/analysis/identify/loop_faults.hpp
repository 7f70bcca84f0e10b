#pragma once

#include <optional>
#include <vector>

#include "analysis/identify/loop_fit.hpp"

// What keeps a fit from counting. The fit has its model, and `models` are all that were tried, the
// best first.
namespace pmsm_synth {

/// What the log itself shows: an oscillation, a reading or a voltage that sticks, an answer on the
/// other axis, or another scale.
std::optional<LoopDiagnosis> plain_fault(const LoopFit& fit, const CurrentLog& log);

/// A limit on the voltage or a speed, which show only in that a model with them fits better. A mere
/// suspicion is noted in `fit`.
std::optional<LoopDiagnosis> hidden_fault(LoopFit& fit, const std::vector<LoopModel>& models,
                                          bool loop_samples);

/// Why the figures of a linear loop are of no use, if they are not.
std::optional<LoopDiagnosis> weakness_of(const LoopFit& fit, const std::vector<LoopModel>& models);

/// Notes what leaves the figures good, but is worth knowing. `whole` has all rows of the log.
void note_remarks(LoopFit& fit, Trace whole);

}  // namespace pmsm_synth
