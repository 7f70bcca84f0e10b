#pragma once

#include <CLI/CLI.hpp>
#include <string>

namespace pmsm_synth::cli {

/// The help of the program and of all its commands, as a manual page in roff. The footer is
/// taken for the exit codes.
std::string manual_page(const CLI::App& program);

}  // namespace pmsm_synth::cli
