#pragma once

#include <stdexcept>
#include <string>
#include <string_view>

namespace pmsm_synth {

/// What a value measures, and with that the units that it may carry.
enum class Dimension {
  number,
  ratio,
  decibel,
  resistance,
  inductance,
  flux,
  back_emf,        ///< in V·s/rad; a unit is required
  speed_constant,  ///< in rpm/V
  torque_constant,
  inertia,
  current,
  voltage,
  speed,
  acceleration,
  time,
  frequency,
  bandwidth,  ///< a frequency that may be given in rad/s too
  stiffness,
  damping,
  integral_gain,
  torque,
  current_slope,
};

/// The unit that values are converted to, and that a bare number is in.
std::string_view base_unit(Dimension dimension);

/// A value that cannot be read. `what()` continues a sentence that starts with the value.
class ValueError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct Quantity {
  double value = 0;  ///< in the base unit; peak, not rms
  bool has_unit = false;
};

/// Reads a number with an optional unit, such as "59.5 µH" or "3,4 Arms". Of a value with a
/// tolerance or a range it gives the middle. Throws ValueError.
Quantity parse_quantity(std::string_view text, Dimension dimension);

}  // namespace pmsm_synth
