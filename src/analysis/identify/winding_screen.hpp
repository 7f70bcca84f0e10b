#pragma once

#include <optional>
#include <vector>

#include "analysis/identify/winding_search.hpp"

// What a fit leaves over: noise, stray samples, clipped ones, and what no winding explains.
namespace pmsm_synth {

/// Each is an rms current.
struct Leftover {
  double rms = 0;
  double white = 0;      ///< the part that is new in every sample
  double structure = 0;  ///< the rest, as far as it is beyond chance
  double slow = 0;       ///< of its means over 32 rows
  double signal = 0;     ///< the fitted current, about the mean of each segment
  double range = 0;      ///< from its least to its most, which is no rms
  double step = 0;       ///< the fitted current's change from row to row
  double count = 0;      ///< of the residuals
  std::vector<double> residuals;
};

Leftover leftover_of(const WindingRows& rows, const Winding& winding);

/// Leaves out single samples that lie far from the fit, and returns how many.
std::size_t leave_out_strays(WindingRows& rows, const Leftover& left);

/// Leaves out the readings at an end of the sensor's range, if the fit is clearly better without
/// them. Returns that end.
std::optional<double> leave_out_clipped(WindingRows& rows, const FittedWinding& fit,
                                        const Leftover& left);

}  // namespace pmsm_synth
