#pragma once

#include <string>
#include <string_view>

namespace pmsm_synth {

/// The C header that excites an unknown motor and logs it. `prefix` starts all names, and must be
/// an identifier. Throws std::invalid_argument otherwise.
std::string probe_header(std::string_view prefix);

}  // namespace pmsm_synth
