#pragma once

#include <string>
#include <vector>

#include "pmsm_synth/analysis/evaluation.hpp"

namespace pmsm_synth {

/// What a user should know about a design, whether or not it passes.
std::vector<std::string> design_warnings(const Evaluation& evaluation);

/// Why a design fails, causes first.
std::vector<std::string> design_failures(const Evaluation& evaluation);

}  // namespace pmsm_synth
