#pragma once

#include <functional>

#include "numerics/search.hpp"
#include "pmsm_synth/model/specification.hpp"

// The searches for a gain and a sampling frequency where no closed form gives them.
namespace pmsm_synth {

/// Whether some K holds.
bool has_gain(const Specification& spec, double sampling_frequency);

/// How many times its start the search for a frequency goes up to, unless the file gives more.
/// Faster sampling does little against a lag that is a fixed time, so that search ends sooner.
double search_span_of(const Specification& spec);

/// As `tolerance_bound`, with `holds_at` to say whether a K holds. It ends early, with the higher
/// of two frequencies that enclose the bound, if `makes_no_difference` says so of them.
double search_frequency(const Specification& spec, double nominal_minimum,
                        const Predicate& holds_at,
                        const std::function<bool(double low, double high)>& makes_no_difference);

}  // namespace pmsm_synth
