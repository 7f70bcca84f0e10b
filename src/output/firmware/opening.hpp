#pragma once

#include <string>

#include "pmsm_synth/analysis/evaluation.hpp"

namespace pmsm_synth {

/// The comment that a header opens with, for whoever signs it off: what was checked, what was
/// assumed, and how to call it. It is ASCII, under the prefix of src/firmware, and has no user's
/// text.
std::string opening_comment(const Evaluation& evaluation);

}  // namespace pmsm_synth
