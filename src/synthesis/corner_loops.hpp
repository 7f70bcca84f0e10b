#pragma once

#include <vector>

#include "pmsm_synth/model/loop.hpp"

// The specification's law, closed around motors that may be off their nominal values.
namespace pmsm_synth {

/// The loop at the mechanical `speed`, with a gain of 1.
LinearLoop unit_loop(const Specification& spec, const Deviation& corner, double sampling_frequency,
                     double speed);

/// Nine speeds from the top one down, and a few more where the electrical frequency is near the
/// bandwidth. A mismatch dents the response at the electrical frequency, over a width of R/L. The
/// dent does the most harm at the band's edge, which the nine may step over.
std::vector<double> corner_speeds(const Specification& spec);

/// Corners that differ in k_t alone share their loop, so the one with the most back-EMF stands for
/// them all.
std::vector<Deviation> distinct_corners(const std::vector<Deviation>& corners);

struct CornerLoop {
  Deviation corner;
  double speed = 0;  ///< mechanical, rad/s
  LinearLoop unit_loop;
};

/// The loops of those, each at all of `corner_speeds`.
std::vector<CornerLoop> corner_loops(const Specification& spec,
                                     const std::vector<Deviation>& corners,
                                     double sampling_frequency);

inline void keep_highest(WorstCase& worst, const WorstCase& candidate) {
  if (candidate.value > worst.value) worst = candidate;
}

inline void keep_lowest(WorstCase& worst, const WorstCase& candidate) {
  if (candidate.value < worst.value) worst = candidate;
}

}  // namespace pmsm_synth
