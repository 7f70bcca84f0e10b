#include "pmsm_synth/model/notation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "pmsm_synth/model/motor.hpp"

namespace pmsm_synth {
namespace {

/// The double that results from writing `value` with so many digits and reading it back.
double rounded(double value, int digits) {
  const std::string text = fmt::format("{:.{}e}", value, digits - 1);
  std::from_chars(text.data(), text.data() + text.size(), value);
  return value;
}

int decade(double value) {
  return value == 0 ? 0 : static_cast<int>(std::floor(std::log10(std::abs(value)) + 1e-12));
}

/// Rounds a value that is not negative, upwards if `direction` is 1 and downwards if it is -1.
double round_towards(double value, int digits, int direction) {
  const double nearest = rounded(value, digits);
  if (!std::isfinite(value) || (nearest - value) * direction >= 0) return nearest;
  return rounded(nearest + direction * std::pow(10.0, decade(value) - digits + 1), digits);
}

}  // namespace

std::string significant(double value, int digits) {
  if (std::isnan(value)) return "undefined";
  if (std::isinf(value)) return "unbounded";
  if (value == 0) return "0";
  const int exponent = decade(rounded(value, digits));
  if (exponent < -4 || exponent > 8) return fmt::format("{:.{}e}", value, digits - 1);
  return fmt::format("{:.{}f}", value, std::max(digits - 1 - exponent, 0));
}

std::string engineering(double value, std::string_view unit, int digits) {
  if (!std::isfinite(value)) return significant(value);
  static constexpr std::array prefixes{"p", "n", "µ", "m", "", "k", "M", "G"};
  const int group =
      std::clamp(static_cast<int>(std::floor(decade(rounded(value, digits)) / 3.0)), -4, 3);
  const int index = group + 4;
  return fmt::format("{} {}{}", significant(value / std::pow(1000.0, group), digits),
                     prefixes.at(static_cast<std::size_t>(index)), unit);
}

std::string precise(double value, std::string_view unit) {
  int digits = 3;
  while (digits < 6 && rounded(value, digits) != rounded(value, 6)) ++digits;
  return engineering(value, unit, digits);
}

std::string percent(double ratio, int digits) {
  return significant(100 * ratio, digits) + (std::isfinite(ratio) ? " %" : "");
}

std::string signed_percent(double ratio) {
  if (!std::isfinite(ratio)) return significant(ratio);
  const double shown = rounded(100 * ratio, 3);
  return std::abs(shown) < 1e-3 ? "0 %" : fmt::format("{:+g} %", shown);
}

std::string speed_text(double speed) {
  return fmt::format("{} rad/s ({} rpm)", significant(speed), significant(speed / rpm));
}

double round_down(double value, int digits) { return round_towards(value, digits, -1); }

double round_up(double value, int digits) { return round_towards(value, digits, 1); }

}  // namespace pmsm_synth
