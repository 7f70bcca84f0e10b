#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <optional>

#include "input/text/words.hpp"
#include "input/units/unit_grammar.hpp"
#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/model/motor.hpp"

namespace pmsm_synth {
namespace {

using D = Dimension;

struct DimensionText {
  std::string_view noun;
  std::string_view base;
  std::string_view examples;
  std::string_view lone_prefixes;  ///< those that stand for the prefixed base unit, as in "20k"
};

/// In the order of `Dimension`.
constexpr std::array<DimensionText, 22> dimension_texts{{
    {"a plain number", "", "no unit"},
    {"a ratio", "", "% or no unit"},
    {"a level", "dB", "dB"},
    {"a resistance", "Ω", "Ohm or mOhm", "m"},
    {"an inductance", "H", "H, mH or uH", "num"},
    {"a flux linkage", "Wb", "Wb, mWb or V/Hz", "um"},
    {"a back-EMF constant", "V·s/rad", "V/krpm, Vrms/krpm, mV/rpm or Vs/rad"},
    {"a speed constant", "rpm/V", "rpm/V"},
    {"a torque constant", "N·m/A", "Nm/A, mNm/A, Nm/Arms or oz-in/A"},
    {"an inertia", "kg·m²", "kg·m², g·cm², oz-in² or oz-in-s²"},
    {"a current", "A", "A or Arms"},
    {"a DC voltage", "V", "V"},
    {"a speed", "rad/s", "rpm, rad/s, rev/s or ERPM"},
    {"an acceleration", "rad/s²", "rad/s² or rpm/s"},
    {"a time", "s", "s, ms, us or ns", "nu"},
    {"a frequency", "Hz", "Hz, kHz or MHz", "kM"},
    {"a frequency", "Hz", "Hz, kHz or rad/s", "k"},
    {"a stiffness", "N·m/rad", "Nm/rad or Nm/deg"},
    {"a damping", "N·m·s/rad", "Nms/rad"},
    {"an integral gain", "V/(A·s)", "V/(A·s) or Ohm/s"},
    {"a torque", "N·m", "Nm, mNm or oz-in"},
    {"a slope of a current", "A/s", "A/s or A/ms"},
}};

const DimensionText& text_of(Dimension dimension) {
  return dimension_texts.at(static_cast<std::size_t>(dimension));
}

/// One form that the units of a dimension can have.
struct Shape {
  Dimension dimension;
  std::string_view powers;
  unsigned allowed = 0;  ///< marks
  double base = 1;       ///< the size of the dimension's base unit in this form
};

constexpr unsigned terminals = mark::line | mark::phase;
constexpr unsigned per_speed = mark::rms | terminals | mark::turns | mark::mechanical;
constexpr unsigned of_shaft = mark::turns | mark::electrical | mark::mechanical | mark::maximum;

constexpr std::array<Shape, 29> shapes{{
    {D::ratio, "P", mark::peak_to_peak},
    {D::decibel, "D"},
    {D::resistance, "Va", terminals | mark::dc},
    {D::inductance, "VSa", terminals},
    {D::flux, "VS", terminals | mark::weber},
    {D::flux, "VSr", terminals | mark::electrical | mark::weber},
    {D::flux, "VSc", terminals | mark::electrical, two_pi},
    {D::back_emf, "VS", mark::rms | terminals},
    {D::back_emf, "VSr", per_speed | mark::count},
    {D::speed_constant, "Rsv", per_speed, rpm},
    {D::torque_constant, "NMa", mark::rms},
    {D::inertia, "NMSS"},
    {D::inertia, "NMSSr"},
    {D::current, "A", mark::rms | mark::peak_to_peak | mark::phase | mark::maximum},
    {D::voltage, "V", mark::dc},
    {D::speed, "Rs", of_shaft},
    {D::speed, "Cs", of_shaft, 1 / two_pi},
    {D::acceleration, "Rss", of_shaft},
    {D::time, "S", mark::maximum},
    {D::frequency, "Cs", mark::mega},
    {D::frequency, "s"},
    {D::bandwidth, "Cs", mark::mega},
    {D::bandwidth, "Rs", 0, two_pi},
    {D::stiffness, "NMr", mark::mega | mark::turns},
    {D::damping, "NMS"},
    {D::damping, "NMSr", mark::turns | mark::count},
    {D::integral_gain, "Vas"},
    {D::torque, "NM", mark::maximum},
    {D::current_slope, "As"},
}};

bool is_contradictory(unsigned marks) {
  const auto several = [&](unsigned of) { return std::popcount(marks & of) > 1; };
  // "12 Arms peak" is a short-time rating in rms.
  return several(mark::rms | mark::peak_to_peak) || several(mark::peak | mark::peak_to_peak) ||
         several(terminals) || several(mark::electrical | mark::mechanical);
}

bool is_of(const Unit& unit, const Shape& shape) {
  return unit.has_word && unit.powers == Powers::of(shape.powers);
}

bool fits(const Unit& unit, const Shape& shape) {
  if (!is_of(unit, shape) || is_contradictory(unit.marks)) return false;
  // A speed in Hz has to say whose turns it counts.
  const bool says_whose = (unit.marks & (mark::electrical | mark::mechanical)) != 0;
  if (shape.dimension == D::speed && unit.powers['C'] != 0 && !says_whose) return false;
  return (unit.marks & ~(shape.allowed | mark::peak | mark::typical)) == 0;
}

Scale scale_in(Unit unit, const Shape& shape) {
  if ((unit.marks & mark::rms) != 0)
    (unit.powers['V'] + unit.powers['A'] > 0 ? unit.above : unit.below) *= std::numbers::sqrt2;
  const double factor = unit.above / shape.base / unit.below;
  return {.factor = std::abs(factor - 1) < 1e-15 ? 1 : factor,
          .shift = unit.shift,
          .marks = unit.marks,
          .has_unit = true};
}

std::optional<Scale> fitting_scale(const std::vector<Unit>& readings, Dimension dimension,
                                   bool prefix_apart) {
  std::optional<Scale> found;
  for (const Unit& unit : readings) {
    for (const Shape& shape : shapes) {
      if (shape.dimension != dimension || unit.prefix_apart != prefix_apart || !fits(unit, shape))
        continue;
      const Scale scale = scale_in(unit, shape);
      if (!found) found = scale;
      const double ratio = scale.factor / found->factor * std::pow(10, scale.shift - found->shift);
      if (std::abs(ratio - 1) > 1e-12) {
        throw ValueError(fmt::format("has a unit that can be read in two ways; use {}",
                                     text_of(dimension).examples));
      }
    }
  }
  return found;
}

/// The usual unit that `typed` is but for its capitals, or for two swapped letters that are not
/// its prefix. Any other near unit could be of another size.
std::string intended_unit(std::string typed, Dimension dimension) {
  std::erase(typed, ' ');
  const std::string list = replaced(std::string(text_of(dimension).examples), ",", "");
  for (const std::string_view example : words_of(list)) {
    if (is_among(example, "or no unit")) continue;
    const std::string a = lowered(typed);
    const std::string b = lowered(example);
    if (a.size() == b.size() && a[0] == b[0] && std::ranges::is_permutation(a, b) &&
        edit_distance(a, b) <= 1) {
      return std::string(example);
    }
  }
  return "";
}

/// What is wrong with a unit that comes close to `dimension`; empty if it does not.
std::string_view near_unit_fault(const Unit& unit, Dimension dimension) {
  const auto is = [&](std::string_view code) { return unit.powers == Powers::of(code); };
  const auto has = [&](unsigned marks) { return (unit.marks & marks) != 0; };
  if (dimension == D::speed && (is("Cs") || is("s"))) {
    return "may be an electrical speed; give the shaft's speed in rpm, rad/s or rev/s, or write "
           "\"Hz electrical\"";
  }
  if (dimension == D::inertia && is("NMM"))
    return "is a weight times an area, which may be GD², four times the inertia; give J in kg·m²";
  if (dimension == D::torque_constant && is("NMa") && has(mark::dc | terminals))
    return "is not per peak amp of a sine in all three phases; give Kv or Ke instead";
  if (dimension == D::back_emf && is("VSr") && has(mark::peak_to_peak | mark::dc))
    return "does not say which amplitude it means; give the line-to-line voltage in Vpk or Vrms";
  if (dimension == D::back_emf && is("VSr") && has(mark::electrical))
    return "is per electrical speed; multiply it by the pole pairs and give it per rpm";
  if (dimension == D::speed_constant && is("Rsv") && has(mark::electrical))
    return "counts electrical turns; divide it by the pole pairs and give it in rpm/V";
  if (dimension == D::flux && is("VSc") && has(mark::rms))
    return "is rms, and may be line to line; give the peak of one phase in V/Hz, or give Ke";
  return {};
}

[[noreturn]] void reject_unit(const std::string& plain, const std::vector<Unit>& readings,
                              Dimension dimension) {
  const DimensionText& wanted = text_of(dimension);
  if (const std::string meant = intended_unit(plain, dimension); !meant.empty())
    throw ValueError(fmt::format("has an unknown unit; did you mean \"{}\"?", meant));
  for (const Unit& unit : readings) {
    const std::string_view fault = near_unit_fault(unit, dimension);
    if (!fault.empty()) throw ValueError(std::string(fault));
  }
  for (const Shape& shape : shapes) {
    if (std::ranges::any_of(readings, [&](const Unit& unit) { return fits(unit, shape); })) {
      throw ValueError(fmt::format("is {}, but {} is needed; use {}", text_of(shape.dimension).noun,
                                   wanted.noun, wanted.examples));
    }
  }
  throw ValueError(fmt::format("has an unknown unit; use {}", wanted.examples));
}

/// The scale of a number that is followed by no unit, or only by a power of ten.
std::optional<Scale> bare_scale(std::string_view unit, const std::vector<Unit>& readings) {
  if (unit.empty()) return Scale{};
  for (const Unit& reading : readings) {
    if (!reading.has_word && (reading.marks & ~mark::typical) == 0)
      return Scale{.shift = reading.shift};
  }
  return std::nullopt;
}

}  // namespace

std::string_view base_unit(Dimension dimension) { return text_of(dimension).base; }

Scale scale_of(std::string_view unit, Dimension dimension) {
  const std::string plain = plain_unit(unit);
  const std::vector<Unit> readings = unit_readings(plain);
  for (const bool prefix_apart : {false, true}) {
    if (const auto scale = fitting_scale(readings, dimension, prefix_apart)) return *scale;
  }
  if (const std::optional<Scale> scale = bare_scale(unit, readings)) {
    if (dimension != D::back_emf) return *scale;
    throw ValueError(
        fmt::format("needs a unit, as datasheets differ; use {}", text_of(dimension).examples));
  }
  const char prefix = plain == "K" ? 'k' : plain[0];
  if (plain.size() == 1 && contains(text_of(dimension).lone_prefixes, prefix))
    return {.shift = prefix_shift(prefix), .marks = mark::prefix_only, .has_unit = true};
  reject_unit(plain, readings, dimension);
}

}  // namespace pmsm_synth
