#pragma once

#include <cstddef>
#include <vector>

namespace pmsm_synth {

/// The rows of a log, put back on the even grid on which the drive sampled them.
struct TimeGrid {
  double step = 0;   ///< in the unit of the stamps; 0 if they do not advance
  double start = 0;  ///< likewise
  /// Where each row goes. Places that no row takes are dropped samples.
  std::vector<std::size_t> places;
  std::vector<std::size_t> segment_starts{0};  ///< as places
  std::size_t dropped = 0;                     ///< between the rows of a stretch
  double jitter = 0;                           ///< of the stamps about the grid, rms in steps
  double step_error = 0;                       ///< relative; what that jitter leaves open
  bool coarse = false;  ///< the clock ticks less often than the rows come, and so hides any drop
};

/// The stamps may jitter, be rounded, and wrap around as a counter does. Where they jump back or
/// far ahead, or at one of the rows in `breaks`, a new stretch starts.
TimeGrid time_grid(std::vector<double> stamps, const std::vector<std::size_t>& breaks);

}  // namespace pmsm_synth
