#pragma once

#include <string>
#include <vector>

#include "input/keys/statements.hpp"

namespace pmsm_synth {

/// Warnings about values that are allowed, but look like a slip of unit or convention.
std::vector<std::string> implausible_values(const Statements& statements,
                                            const Specification& spec);

}  // namespace pmsm_synth
