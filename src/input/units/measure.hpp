#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "pmsm_synth/input/units.hpp"
#include "pmsm_synth/model/specification.hpp"

namespace pmsm_synth {

/// A quantity with all that a datasheet prints around it.
struct Measure {
  double value = 0;  ///< in the base unit; the nominal value, or the middle of a range
  bool has_unit = false;
  unsigned marks = 0;
  std::optional<Spread> spread;  ///< from a tolerance or a range
  std::string condition;         ///< what it was measured at

  [[nodiscard]] bool has(unsigned any_of_marks) const { return (marks & any_of_marks) != 0; }
};

/// Reads texts such as "59.5 µH", "~22-25 mΩ" and "0.72 Ω ±10 % @ 25 °C". Throws ValueError.
Measure read_measure(std::string_view text, Dimension dimension);

/// What `read` makes of `arguments`; empty if it throws ValueError.
template <typename Read, typename... Arguments>
auto if_valid(Read read, const Arguments&... arguments)
    -> std::optional<decltype(read(arguments...))> {
  try {
    return read(arguments...);
  } catch (const ValueError&) {
    return std::nullopt;
  }
}

}  // namespace pmsm_synth
