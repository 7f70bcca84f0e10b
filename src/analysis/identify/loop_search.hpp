#pragma once

#include <vector>

#include "analysis/identify/loop_model.hpp"

namespace pmsm_synth {

struct LoopSearch {
  std::vector<LoopModel>
      models;  ///< stable, the best first; none if the current does not follow its reference
  Evidence evidence;
};

/// Fits every model of an unknown loop, learns the noise of `trace` from the best, and fits them
/// again in its light. Models of a drive need rows that are `loop_samples`.
LoopSearch search_loop(Trace& trace, bool loop_samples);

/// The reference less the model's current, at each row.
std::vector<double> tracking_error(const Trace& trace, const LoopModel& model);

/// The rms of `values`, with each row weighed by how fast the model's current moves there.
double rms_in_motion(const Trace& trace, const LoopModel& model, const std::vector<double>& values);

}  // namespace pmsm_synth
