#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "pmsm_synth/input/units.hpp"

namespace pmsm_synth {

/// The exponents of the base units. Newton and metre are kept apart from volt and amp, and a cycle
/// from an angle, because N·m/A is not V·s and Hz is not rad/s for a three-phase motor.
struct Powers {
  /// Volt, amp, second, newton, metre, radian, cycle, per cent and decibel.
  static constexpr std::string_view letters = "VASNMRCPD";

  /// From letters: a capital multiplies and a small one divides, so "VSa" is the henry.
  static Powers of(std::string_view code);

  [[nodiscard]] int operator[](char letter) const { return exponents.at(letters.find(letter)); }
  bool operator==(const Powers&) const = default;

  std::array<int, letters.size()> exponents{};
};

/// What a unit says besides its size, as bits.
namespace mark {
inline constexpr unsigned rms = 1U << 0U;
inline constexpr unsigned peak = 1U << 1U;
inline constexpr unsigned peak_to_peak = 1U << 2U;
inline constexpr unsigned dc = 1U << 3U;
inline constexpr unsigned line = 1U << 4U;
inline constexpr unsigned phase = 1U << 5U;
inline constexpr unsigned electrical = 1U << 6U;
inline constexpr unsigned mechanical = 1U << 7U;
inline constexpr unsigned typical = 1U << 8U;
inline constexpr unsigned maximum = 1U << 9U;
inline constexpr unsigned turns = 1U << 10U;        ///< its angle is in revolutions
inline constexpr unsigned mega = 1U << 11U;         ///< has the prefix M, often a capitalised m
inline constexpr unsigned count = 1U << 12U;        ///< has a number in it, as in V/1000 rpm
inline constexpr unsigned prefix_only = 1U << 13U;  ///< as in "20k"
inline constexpr unsigned weber = 1U << 14U;        ///< names a flux, which V·s leaves open
}  // namespace mark

/// One way to read a unit. Its size in base units is 10^shift · above / below.
struct Unit {
  Powers powers;
  double above = 1;
  double below = 1;
  int shift = 0;
  unsigned marks = 0;
  bool prefix_apart = false;  ///< as in "m Ohm", which counts only if nothing else fits
  bool has_word = false;      ///< false for a mere "×10^-4"
};

/// `typed` in ASCII, with a single blank for whatever joins its words.
std::string plain_unit(std::string_view typed);

/// The power of ten of a prefix letter, from n to G.
int prefix_shift(char prefix);

/// Every way to read a plain unit as products, quotients and powers of prefixed words. "oz-in"
/// has two, for instance: with the ounce as a mass and as a force.
std::vector<Unit> unit_readings(std::string_view plain);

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
