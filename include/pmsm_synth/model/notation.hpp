#pragma once

#include <string>
#include <string_view>

// Numbers as people read them.
namespace pmsm_synth {

/// `value` to so many significant digits, with no exponent between 1e-4 and 1e9: "0.2119", "12.0".
std::string significant(double value, int digits = 3);

/// With an engineering prefix: "18.4 kHz", "59.5 µH".
std::string engineering(double value, std::string_view unit, int digits = 3);

/// As `engineering`, with up to six digits if they are needed: "12.0 kHz", "123.45 kHz".
std::string precise(double value, std::string_view unit);

/// A ratio in per cent: "1.30 %".
std::string percent(double ratio, int digits = 3);

/// A relative change with its sign: "+40 %".
std::string signed_percent(double ratio);

/// A mechanical speed given in rad/s: "717 rad/s (6847 rpm)".
std::string speed_text(double speed);

/// The largest number of so many significant digits that is not above `value`.
double round_down(double value, int digits);

/// The smallest such number that is not below `value`.
double round_up(double value, int digits);

}  // namespace pmsm_synth
