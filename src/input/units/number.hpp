#pragma once

#include <string>
#include <string_view>

namespace pmsm_synth {

/// The short decimal that `value` is but for the rounding of a sum or a quotient, or else `value`.
/// It makes 1 / 50 µs the very same double as 20 kHz.
double without_noise(double value);

/// A number as it was typed, split from what follows it.
struct TypedNumber {
  std::string digits;  ///< sign, digits and at most one decimal point
  int exponent = 0;
  std::string rest;

  /// The double nearest to the number times 10^`shift`. Shifting before rounding makes "59.5 uH"
  /// the very same double as 5.95e-5. Throws ValueError if it is too large or small for one.
  [[nodiscard]] double value(int shift) const;
};

/// Reads the number at the start of `text`, with a decimal point or comma, and with any thousands
/// separators. The text is in `plain_typography`. Throws ValueError if there is none, or if it can
/// be read in two ways.
TypedNumber split_number(std::string_view text);

}  // namespace pmsm_synth
