#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "analysis/advice/trials.hpp"
#include "pmsm_synth/analysis/hardware.hpp"
#include "pmsm_synth/synthesis/pwm.hpp"

// What the tool searches for on a user's behalf. All that it finds has passed the verdict.
namespace pmsm_synth {

/// `spec` with a number for each key that asks for the highest value that passes. Where none does,
/// the number is a modest one, for the report to explain the failure by.
Specification with_highest_values(Trials& trials, Specification spec);

struct WaysOut {
  std::vector<WayOut> single;    ///< as from `ways_out`
  std::vector<WayOut> together;  ///< changes that pass if all are made; may be empty
  bool cut_short = false;        ///< a search ran out of its work, so there may be more
};

/// `failing` is the verdict of `spec`.
WaysOut find_ways_out(Trials& trials, Specification spec, const Verdict& failing);

/// `ripple_advice`, less what would make a check fail that passes among `checks`.
RippleAdvice confirmed_ripple_advice(Trials& trials, const Design& design,
                                     const std::vector<Check>& checks);

/// As `failing_tolerances`, for a `spec` that is known to pass without them.
std::vector<std::string_view> blamed_tolerances(Trials& trials, const Specification& spec);

inline constexpr std::size_t lever_count = static_cast<std::size_t>(Lever::acceleration_max) + 1;

/// The significant digits to which its value is sought; 0 if only whole steps will do.
int digits_of(Lever lever);

/// Empty where `spec` has nothing for the lever to change.
std::optional<double> value_of(Lever lever, const Specification& spec);

/// `spec` with the lever at `value`. A given PWM frequency keeps its ratio to the sampling
/// frequency.
Specification with(Specification spec, Lever lever, double value);

/// The lever's value eased by `factor`, which is above 1, but no further than a motor file allows
/// beside the other keys. `design` is that of `spec`, and tells which way a frequency has to go.
double eased(Lever lever, const Specification& spec, const Design& design, double factor);

/// The keys in which `after` differs from `before`.
std::vector<WayOut> changes(const Specification& before, const Specification& after);

}  // namespace pmsm_synth
