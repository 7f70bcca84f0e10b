#pragma once

#include <string>
#include <vector>

#include "input/keys/statements.hpp"

namespace pmsm_synth {

/// A warning for each magnet constant that disagrees with the one that counts, with the mix-ups of
/// convention that would explain it.
std::vector<std::string> magnet_disagreements(const Statements& statements, const Motor& motor);

}  // namespace pmsm_synth
