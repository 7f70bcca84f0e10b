#pragma once

#include <string_view>

#include "input/units/unit_grammar.hpp"
#include "pmsm_synth/input/units.hpp"

namespace pmsm_synth {

/// What takes a number from a typed unit to a dimension's base unit: 10^shift · factor.
struct Scale {
  double factor = 1;
  int shift = 0;
  unsigned marks = 0;
  bool has_unit = false;
};

/// Reads a unit, which may be empty. Throws ValueError unless it measures `dimension` in just one
/// way.
Scale scale_of(std::string_view unit, Dimension dimension);

}  // namespace pmsm_synth
