#pragma once

#include <string>
#include <string_view>

#include "input/keys/statements.hpp"

// The steps of `MotorReader::read`, for the readers that put something between them.
namespace pmsm_synth {

struct MotorReader::Layers {
  Statements settings;
  Statements shared;

  /// All that counts for a motor file.
  [[nodiscard]] Statements around(const Source& file) const;
};

/// Converts the relative values, assembles the specification and adds the warnings.
MotorFile finish_reading(Statements& statements, const std::string& origin,
                         std::string_view default_name);

}  // namespace pmsm_synth
