#pragma once

#include "numerics/search.hpp"
#include "pmsm_synth/model/specification.hpp"

// The searches for a gain and a sampling frequency where no closed form gives them.
namespace pmsm_synth {

/// Whether some K holds.
bool has_gain(const Specification& spec, double sampling_frequency);

/// How many times its start the search for a frequency goes up to, unless the file gives more.
double search_span_of(const Specification& spec);

/// As `tolerance_bound`, with `holds_at` to say whether a K holds.
double search_frequency(const Specification& spec, double nominal_minimum,
                        const Predicate& holds_at, const CloseEnough& close_enough = {});

}  // namespace pmsm_synth
