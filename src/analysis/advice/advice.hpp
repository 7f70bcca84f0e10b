#pragma once

#include <string_view>
#include <vector>

#include "analysis/advice/trials.hpp"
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

/// `failing` is the verdict of `given`.
WaysOut find_ways_out(Trials& trials, const Specification& given, const Verdict& failing);

/// `ripple_advice`, less what would make a check fail that passes among `checks`.
RippleAdvice confirmed_ripple_advice(Trials& trials, const Design& design,
                                     const std::vector<Check>& checks);

/// As `failing_tolerances`, for a `spec` that is known to pass without them.
std::vector<std::string_view> blamed_tolerances(Trials& trials, const Specification& spec);

}  // namespace pmsm_synth
