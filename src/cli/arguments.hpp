#pragma once

#include <CLI/CLI.hpp>
#include <string>
#include <vector>

// What the program does with its syntax, besides having CLI11 parse by it.
namespace pmsm_synth::cli {

/// `arguments`, with the operands of a command that takes a list of them disguised. Throws
/// CLI::ArgumentMismatch for an unknown command, and for an option whose value is empty or missing,
/// as an unset variable leaves it. CLI11 would take an option for the value of the one before it,
/// and read a syntax of its own into operands such as "[old]".
std::vector<std::string> screened(const CLI::App& program,
                                  const std::vector<std::string>& arguments);

/// An operand as it was typed.
std::string undisguised(const std::string& operand);

/// The help of the program and of all its commands, as a manual page in roff. The footer is
/// taken for the exit codes.
std::string manual_page(const CLI::App& program);

}  // namespace pmsm_synth::cli
