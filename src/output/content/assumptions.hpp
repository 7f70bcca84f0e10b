#pragma once

#include <string>

#include "pmsm_synth/output/report.hpp"

namespace pmsm_synth {

/// For the summary: how the file was read, and the defaults that its verdict or its answer hangs
/// on. The reports list all of them.
std::string telling_assumptions(const Report& report);

}  // namespace pmsm_synth
