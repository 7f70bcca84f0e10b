#pragma once

#include <string>
#include <vector>

namespace pmsm_synth::cli {

/// An option or an operand, as the help describes it.
struct Parameter {
  std::vector<std::string> names;  ///< with their dashes; none for an operand
  std::string value;               ///< what the help calls it; empty for a flag
  std::string description;
  bool required = false;
  bool repeats = false;
};

/// The program or one of its commands, as the help describes it.
struct Syntax {
  std::string name;
  std::string description;
  std::vector<Parameter> parameters;
  std::vector<Syntax> commands;
};

}  // namespace pmsm_synth::cli
