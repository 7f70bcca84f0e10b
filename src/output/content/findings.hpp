#pragma once

#include <string>
#include <vector>

#include "pmsm_synth/output/report.hpp"

namespace pmsm_synth {

using Sentences = std::vector<std::string>;

/// That the switching ripple is over its limit, and what would mend it.
std::string excess_ripple(const Evaluation& evaluation);

/// What a user should know about a design, whether or not it passes.
std::vector<std::string> design_warnings(const Evaluation& evaluation);

/// Why a design fails, causes first.
std::vector<std::string> design_failures(const Report& report);

}  // namespace pmsm_synth
