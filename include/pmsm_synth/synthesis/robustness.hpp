#pragma once

#include <vector>

#include "pmsm_synth/model/specification.hpp"
#include "pmsm_synth/synthesis/voltage.hpp"

// The nominal controller on motors that are off their nominal values.
namespace pmsm_synth {

/// The worst figures over some corners, each at nine or more speeds from zero to the top one. The
/// figures of the response cover the stable loops only.
struct CornerFigures {
  WorstCase unstable;     ///< how many of those loops are unstable, and the first one
  WorstCase bandwidth;    ///< Hz
  WorstCase lowest_gain;  ///< up to the target's bandwidth
  WorstCase peak;         ///< dB
  WorstCase delay;        ///< s, communication included
  WorstCase coupling;     ///< the largest |H_dq|; it is reported, and has no limit
};

CornerFigures corner_figures(const Specification& spec, const std::vector<Deviation>& corners,
                             double sampling_frequency, double K);

/// The largest torque ripple over the specification's corners.
WorstCase corner_ripple(const Specification& spec, double sampling_frequency);

/// The lowest K, up to the response's limit, at which every corner is stable and meets the
/// bandwidth, `max_peak` and `max_delay`. On a drive that is not ideal, the response's promise
/// takes the place of its limit. If there is no such K, the one that comes nearest to the
/// bandwidth.
double robust_gain(const Specification& spec, double sampling_frequency);

/// The lowest sampling frequency from `nominal_minimum` upwards at which such a K exists and every
/// corner meets the ripple limit. Infinite if there is none up to `tolerance_search_span` times
/// the frequency that the search starts from.
double tolerance_bound(const Specification& spec, double nominal_minimum);

inline constexpr double tolerance_search_span = 100;

}  // namespace pmsm_synth
