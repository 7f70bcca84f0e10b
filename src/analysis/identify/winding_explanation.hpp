#pragma once

#include <optional>

#include "analysis/identify/winding_search.hpp"

namespace pmsm_synth {

/// A fit, with what was found on the way to it.
struct WindingExplanation {
  FittedWinding fit;
  std::size_t strays = 0;  ///< samples that were left out
  std::optional<double> clipped_at;
  bool hides_dead_time = false;  ///< the log cannot tell it from R
};

/// Chooses the form of the model and the rows that count, and fits it. `rows` are all of `log`.
WindingExplanation explain_winding(const CurrentLog& log, WindingRows& rows);

}  // namespace pmsm_synth
