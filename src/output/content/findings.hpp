#pragma once

#include <string>
#include <vector>

#include "pmsm_synth/analysis/evaluation.hpp"

namespace pmsm_synth {

using Sentences = std::vector<std::string>;

/// That the switching ripple is over its limit, and what would mend it.
std::string excess_ripple(const Evaluation& evaluation);

/// What a user should know about a design, whether or not it passes.
std::vector<std::string> design_warnings(const Evaluation& evaluation);

/// If changing only keys that `assumptions` list would make the design pass, words that say so;
/// otherwise empty.
std::string default_at_fault(const Evaluation& evaluation,
                             const std::vector<std::string>& assumptions);

/// Why a design fails, causes first.
std::vector<std::string> design_failures(const Evaluation& evaluation);

}  // namespace pmsm_synth
