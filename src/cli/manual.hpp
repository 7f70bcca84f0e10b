#pragma once

#include <string>
#include <string_view>

#include "cli/syntax.hpp"

namespace pmsm_synth::cli {

/// The help of the program and of all its commands, as a manual page in roff.
std::string manual_page(const Syntax& program, std::string_view exit_codes);

}  // namespace pmsm_synth::cli
