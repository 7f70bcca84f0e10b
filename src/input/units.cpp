#include "pmsm_synth/input/units.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numbers>
#include <vector>

#include "input/number.hpp"
#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/model/motor.hpp"

namespace pmsm_synth {
namespace {

using D = Dimension;
using std::numbers::sqrt2;

struct DimensionText {
  std::string_view noun;
  std::string_view base;
  std::string_view examples;
};

/// In the order of `Dimension`.
constexpr std::array<DimensionText, 19> dimension_texts{{
    {"a plain number", "", "no unit"},
    {"a ratio", "", "% or no unit"},
    {"a level", "dB", "dB"},
    {"a resistance", "Ω", "Ohm or mOhm"},
    {"an inductance", "H", "H, mH or uH"},
    {"a flux linkage", "Wb", "Wb, mWb or V/Hz"},
    {"a back-EMF constant", "V·s/rad", "V/krpm, Vrms/krpm, V/rpm or Vs/rad"},
    {"a speed constant", "rpm/V", "rpm/V"},
    {"a torque constant", "N·m/A", "Nm/A, mNm/A or Nm/Arms"},
    {"an inertia", "kg·m²", "kg·m² or g·cm²"},
    {"a current", "A", "A or Arms"},
    {"a DC voltage", "V", "V"},
    {"a mechanical speed", "rad/s", "rpm, rad/s or rev/s"},
    {"an acceleration", "rad/s²", "rad/s² or rpm/s"},
    {"a time", "s", "s, ms, us or ns"},
    {"a frequency", "Hz", "Hz, kHz or MHz"},
    {"a frequency", "Hz", "Hz, kHz or rad/s"},
    {"a stiffness", "N·m/rad", "Nm/rad or Nm/deg"},
    {"a damping", "N·m·s/rad", "Nms/rad"},
}};

const DimensionText& text_of(Dimension dimension) {
  return dimension_texts.at(static_cast<std::size_t>(dimension));
}

/// Spellings of one unit, separated by spaces, and the prefixes that it takes.
struct Family {
  Dimension dimension;
  std::string_view spellings;
  std::string_view prefixes;
  double factor = 1;
  int shift = 0;  ///< a further power of ten
};

constexpr double degree = pi / 180;
constexpr double ounce_inch = 0.00706155181422604;  // N·m

const std::vector<Family>& families() {
  static const std::vector<Family> table{
      {D::ratio, "% percent", "", 1, -2},
      {D::decibel, "dB", ""},
      {D::resistance, "Ohm Ohms", "umk"},
      {D::inductance, "H henry henries", "num"},
      {D::flux, "Wb Vs Vs/rad V/rad/s weber", "um"},
      {D::flux, "V/Hz", "m", 1 / two_pi},
      {D::back_emf, "Vs/rad V/rad/s Vs", "m"},
      {D::back_emf, "Vrms/rad/s Vrmss/rad", "m", sqrt2},
      {D::back_emf, "V/rpm", "m", 1 / rpm},
      {D::back_emf, "Vrms/rpm", "m", sqrt2 / rpm},
      {D::back_emf, "V/krpm V/1000rpm", "", 1 / rpm, -3},
      {D::back_emf, "Vrms/krpm Vrms/1000rpm", "", sqrt2 / rpm, -3},
      {D::speed_constant, "rpm/V Kv", ""},
      {D::speed_constant, "rpm/Vrms", "", 1 / sqrt2},
      {D::speed_constant, "rad/s/V rad/Vs", "", 1 / rpm},
      {D::torque_constant, "Nm/A", "m"},
      {D::torque_constant, "Nm/Arms", "m", 1 / sqrt2},
      {D::torque_constant, "Ncm/A", "", 1, -2},
      {D::torque_constant, "ozin/A", "", ounce_inch},
      {D::inertia, "kgm2 Nms2", ""},
      {D::inertia, "gm2", "", 1, -3},
      {D::inertia, "kgcm2", "", 1, -4},
      {D::inertia, "kgmm2", "", 1, -6},
      {D::inertia, "gcm2", "", 1, -7},
      {D::inertia, "gmm2", "", 1, -9},
      {D::inertia, "ozins2", "", ounce_inch},
      {D::current, "A amp amps", "umk"},
      {D::current, "Arms", "umk", sqrt2},
      {D::voltage, "V Vdc volt volts", "mk"},
      {D::speed, "rad/s", "k"},
      {D::speed, "rpm r/min rev/min 1/min /min min-1", "k", rpm},
      {D::speed, "rev/s rps", "", two_pi},
      {D::speed, "deg/s", "", degree},
      {D::acceleration, "rad/s2 rad/s/s", "k"},
      {D::acceleration, "rpm/s", "k", rpm},
      {D::acceleration, "rev/s2", "", two_pi},
      {D::acceleration, "deg/s2", "", degree},
      {D::time, "s sec", "num"},
      {D::frequency, "Hz", "kMG"},
      {D::bandwidth, "Hz", "kM"},
      {D::bandwidth, "rad/s", "k", 1 / two_pi},
      {D::stiffness, "Nm/rad", "mkM"},
      {D::stiffness, "Nm/deg", "k", 1 / degree},
      {D::stiffness, "Nm/arcmin", "", 60 / degree},
      {D::damping, "Nms/rad Nm/rad/s Nms", "mk"},
  };
  return table;
}

struct Unit {
  Dimension dimension;
  std::string spelling;
  std::string folded;  ///< in lower case
  char prefix;
  double factor;
  int shift;
};

int shift_of(char prefix) {
  return 3 * (static_cast<int>(std::string_view("num kMG").find(prefix)) - 3);
}

const std::vector<Unit>& units() {
  static const std::vector<Unit> table = [] {
    std::vector<Unit> all;
    for (const Family& family : families()) {
      for (std::string_view rest = family.spellings; !rest.empty();) {
        const std::string_view name = rest.substr(0, rest.find(' '));
        rest.remove_prefix(std::min(name.size() + 1, rest.size()));
        for (const char prefix : " " + std::string(family.prefixes)) {
          const std::string spelling = trimmed(prefix + std::string(name));
          all.push_back({family.dimension, spelling, lowered(spelling), prefix, family.factor,
                         family.shift + shift_of(prefix)});
        }
      }
    }
    return all;
  }();
  return table;
}

/// Brings the many ways to type a unit down to the spellings of the table.
std::string normalised(std::string unit) {
  static constexpr std::array<std::pair<std::string_view, std::string_view>, 17> same{{
      {"\u00B5", "u"},
      {"\u03BC", "u"},
      {"\u03A9", "Ohm"},
      {"\u2126", "Ohm"},
      {"²", "2"},
      {"⁻¹", "-1"},
      {"°", "deg"},
      {"·", ""},
      {"⋅", ""},
      {"×", ""},
      {"micro", "u"},
      {"milli", "m"},
      {"peak", ""},
      {"Peak", ""},
      {"pk", ""},
      {"/sec", "/s"},
      {"N-m", "Nm"},
  }};
  std::erase_if(
      unit, [](char c) { return std::string_view(" \t*.^_()").find(c) != std::string_view::npos; });
  for (const auto& [from, to] : same) unit = replaced(unit, from, to);
  if (!unit.ends_with("-1")) std::erase(unit, '-');
  return unit;
}

/// Letter case is free, except that m and M are different prefixes.
const Unit* find_unit(std::string_view typed, const Dimension* dimension) {
  const std::string folded = lowered(typed);
  const auto found = std::ranges::find_if(units(), [&](const Unit& unit) {
    const bool case_matters = unit.prefix == 'm' || unit.prefix == 'M';
    return (dimension == nullptr || unit.dimension == *dimension) && unit.folded == folded &&
           (!case_matters || typed.front() == unit.prefix);
  });
  return found == units().end() ? nullptr : &*found;
}

[[noreturn]] void reject_unit(const std::string& typed, Dimension dimension) {
  const DimensionText& wanted = text_of(dimension);
  const std::string folded = lowered(typed.substr(0, 24));
  if (dimension == D::speed && (folded.ends_with("hz") || folded == "erpm")) {
    throw ValueError("may be an electrical speed; give the shaft's speed in rpm, rad/s or rev/s");
  }
  if (const Unit* other = find_unit(typed, nullptr)) {
    throw ValueError(fmt::format("is {}, but {} is needed; use {}", text_of(other->dimension).noun,
                                 wanted.noun, wanted.examples));
  }
  const Unit* nearest = nullptr;
  std::size_t least = 2;
  for (const Unit& unit : units()) {
    if (unit.dimension != dimension) continue;
    const std::size_t distance = edit_distance(folded, unit.folded);
    if (distance < least && distance < folded.size()) {
      least = distance;
      nearest = &unit;
    }
  }
  throw ValueError(nearest != nullptr
                       ? fmt::format("has an unknown unit; did you mean \"{}\"?", nearest->spelling)
                       : fmt::format("has an unknown unit; use {}", wanted.examples));
}

}  // namespace

std::string_view base_unit(Dimension dimension) { return text_of(dimension).base; }

Quantity parse_quantity(std::string_view text, Dimension dimension) {
  const TypedNumber number = split_number(text);
  if (number.rest.empty()) {
    if (dimension == D::back_emf) {
      throw ValueError(
          fmt::format("needs a unit, as datasheets differ; use {}", text_of(dimension).examples));
    }
    return {.value = number.value(0)};
  }
  const std::string typed = normalised(number.rest);
  const Unit* unit = find_unit(typed, &dimension);
  if (unit == nullptr) reject_unit(typed, dimension);
  return {.value = number.value(unit->shift) * unit->factor, .has_unit = true};
}

}  // namespace pmsm_synth
