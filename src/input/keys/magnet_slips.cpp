#include "input/keys/magnet_slips.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "input/keys/assembly.hpp"
#include "input/units/unit_grammar.hpp"
#include "pmsm_synth/model/notation.hpp"

namespace pmsm_synth {
namespace {

using std::numbers::sqrt2;
using std::numbers::sqrt3;

/// A mix-up, and the flux linkage that results from it over the true one.
struct Slip {
  double factor = 1;
  int rarity = 0;  ///< of several explanations, those with the least are named
  std::string cause;
};

/// The ways in which `magnet` is commonly misstated; the first is that it is right.
std::vector<Slip> slips_of(const Statement& magnet) {
  const std::string_view key = magnet.field->key;
  const bool marked_rms = (magnet.marks & mark::rms) != 0;
  const bool unmarked = (magnet.marks & (mark::rms | mark::peak)) == 0;
  std::vector<Slip> slips{{}};
  const double rms = key == "k_t" ? sqrt2 : 1 / sqrt2;
  if (marked_rms) slips.push_back({1 / rms, 3, fmt::format("{} being peak and not rms", key)});
  if (key == "k_t") {
    if (unmarked) slips.push_back({rms, 2, "k_t per rms amp (write Nm/Arms)"});
    const std::string block = "k_t for block commutation, 9.55 / Kv (leave it out)";
    slips.push_back({2 / sqrt3, 2, block});
    if (marked_rms) slips.push_back({2 / sqrt3 / sqrt2, 3, block});
    slips.push_back({1 / sqrt3, 4, "k_t per phase amp of a delta and not per line amp (times √3)"});
  } else if (key == "flux_linkage") {
    if (unmarked) slips.push_back({rms, 3, "flux_linkage in rms (multiply it by √2)"});
    slips.push_back({sqrt3, 2, "flux_linkage line to line and not per phase (divide it by √3)"});
    slips.push_back({two_pi, 2, "flux_linkage in V/Hz and not Wb (write V/Hz)"});
    // The other constants are per turn of the shaft, so only this one is out of step with n_p.
    slips.push_back({2, 2, "poles given for pole pairs (halve n_p, or write poles)"});
    slips.push_back({0.5, 2, "pole pairs given for poles (double them)"});
  } else {
    if (unmarked) slips.push_back({rms, 2, fmt::format("{} in rms volts (write Vrms)", key)});
    slips.push_back({1 / sqrt3, 3,
                     fmt::format("{} per phase and not line to line ({} it by √3)", key,
                                 key == "Ke" ? "multiply" : "divide")});
    if (unmarked) {
      slips.push_back({rms / sqrt3, 4,
                       fmt::format("{} in rms volts per phase and not line to line ({} it by √6)",
                                   key, key == "Ke" ? "multiply" : "divide")});
    }
  }
  return slips;
}

/// The likeliest slips that make `b`'s flux linkage `ratio` times `a`'s; empty if there are none.
std::string explaining_slips(const Statement& a, const Statement& b, double ratio) {
  std::vector<std::string> causes;
  int least = 7;
  for (const Slip& of_a : slips_of(a)) {
    for (const Slip& of_b : slips_of(b)) {
      const int rarity = of_a.rarity + of_b.rarity;
      if (std::abs(ratio * of_a.factor / of_b.factor - 1) > 0.03 || rarity > least) continue;
      if (rarity < least) causes.clear();
      least = rarity;
      const bool both = of_a.rarity > 0 && of_b.rarity > 0;
      causes.push_back(of_a.cause + (both ? " and " : "") + of_b.cause);
    }
  }
  return fmt::to_string(fmt::join(causes, ", or like "));
}

std::string likely_cause(const Statements& statements, const Statement& a, const Statement& b,
                         double ratio) {
  const double gearing = b.field->key == "k_t" ? ratio : (a.field->key == "k_t" ? 1 / ratio : 0);
  std::string gearbox = fmt::format("k_t after a gearbox of about {}:1 (give the motor's own)",
                                    significant(gearing, 2));
  // A gear's efficiency lowers the ratio, and the usual slips of a k_t raise it.
  const Statement* gear = statements.find("joint.gear_ratio");
  if (gear != nullptr && gear->number > 2 && gearing > 0.7 * gear->number &&
      gearing < 1.5 * gear->number) {
    return gearbox;
  }
  if (std::string slips = explaining_slips(a, b, ratio); !slips.empty()) return slips;
  const double size = std::max(ratio, 1 / ratio);
  if (size > 500 && size < 2000) return "a wrong prefix in a unit, such as V for mV";
  if (gearing > 2.5 && gearing <= 500) return gearbox;
  if (std::abs(size / sqrt2 - 1) < 0.03) return "rms for peak in one of them";
  return std::abs(size / sqrt3 - 1) < 0.03 ? "line to line for per phase in one of them" : "";
}

}  // namespace

std::vector<std::string> magnet_disagreements(const Statements& statements, const Motor& motor) {
  std::vector<std::string> warnings;
  const Statement& counts = *statements.magnet();
  for (const Field& field : fields()) {
    const Statement* other = field.group == "magnet" ? statements.find(field.key) : nullptr;
    if (other == nullptr) continue;
    const double ratio = flux_linkage_of(*other, motor.n_p) / motor.psi;
    if (std::abs(ratio - 1) <= 0.05) continue;
    const std::string cause = likely_cause(statements, counts, *other, ratio);
    warnings.push_back(fmt::format("{0} and {1} disagree by {2}{3}{4}. {0} was used.",
                                   counts.field->key, field.key, percent(std::abs(ratio - 1)),
                                   cause.empty() ? "" : ", which looks like ", cause));
  }
  return warnings;
}

}  // namespace pmsm_synth
