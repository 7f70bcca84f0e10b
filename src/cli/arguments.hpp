#pragma once

#include <CLI/CLI.hpp>
#include <string>
#include <vector>

// What stands between a script's arguments and CLI11, which would take an option for the value of
// the one before it, and read a syntax of its own into operands such as "[old]".
namespace pmsm_synth::cli {

/// `arguments`, with the operands of a command that takes a list of them disguised. Throws
/// CLI::ArgumentMismatch for an option whose value is empty or missing, as an unset variable leaves
/// it.
std::vector<std::string> screened(const CLI::App& program,
                                  const std::vector<std::string>& arguments);

/// An operand as it was typed.
std::string undisguised(const std::string& operand);

}  // namespace pmsm_synth::cli
