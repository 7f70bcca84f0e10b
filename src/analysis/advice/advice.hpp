#pragma once

#include <limits>
#include <optional>
#include <string_view>
#include <vector>

#include "analysis/simulation/verdict.hpp"
#include "pmsm_synth/analysis/hardware.hpp"
#include "pmsm_synth/synthesis/pwm.hpp"
#include "synthesis/drafter.hpp"

// What the tool searches for on a user's behalf. All that it finds has passed the verdict.
namespace pmsm_synth {

/// A joint's corrections take about a tenth of i_max, so that stands for a small signal.
inline constexpr double small_signal_divisor = 10;

/// With field weakening, the search for a top speed ends at this multiple of the no-load speed.
inline constexpr double most_weakened_speed = 4;

/// Tries variations of one specification.
class Trials {
 public:
  Design draft(const Specification& spec,
               Drafter::Bounds bounds = Drafter::Bounds::enough_to_choose) {
    return drafter_.draft(spec, bounds);
  }
  Verdict verdict(const Specification& spec) { return judged(draft(spec)); }
  bool pass(const Specification& spec) { return verdict(spec).passed(); }

  /// The first value of `lever`, to its digits, that passes on the way from its value in `spec`
  /// along `path`. `start` is the failing verdict of `spec`.
  ///
  /// Easing a demand can break one check while it mends another: less current, say, makes the same
  /// ripple weigh more. The values that pass may then lie between two points of the path. So
  /// wherever the failures of one point are gone at the next, the value at which they end is tried.
  std::optional<double> first_passing(const Specification& spec, const Verdict& start, Lever lever,
                                      const std::vector<double>& path);

  /// The work done so far, in simulated samples or what takes as long. Five million take a second.
  [[nodiscard]] long long spent() const { return simulated_ + drafter_.work(); }
  /// From now on, the searches may do about this much `work` in all. Each then ends with what it
  /// has: a value that passes but is not the nearest, or none. As the work is counted and not
  /// timed, the result is the same on every machine.
  void ration(long long work) { ration_ = spent() + work; }
  [[nodiscard]] bool is_spent() const { return spent() >= ration_; }
  /// Whether a search has ended without a result for that reason.
  [[nodiscard]] bool was_cut_short() const { return cut_short_; }
  [[nodiscard]] const Design& latest_pass() const { return latest_pass_; }

 private:
  Verdict judged(Design design);

  Drafter drafter_;
  Design latest_pass_;
  long long simulated_ = 0;
  long long ration_ = std::numeric_limits<long long>::max();
  bool cut_short_ = false;
};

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

/// For a `spec` without field weakening: an i_d_max with which it passes, if that helps.
std::optional<double> weakening_way(Trials& trials, const Specification& spec);
/// The same where its stated signal is more than the reserve allows, with the signal that fits.
std::optional<Specification> weakened_with_less_signal(Trials& trials, const Specification& spec);

/// `ripple_advice`, less what would make a check fail that passes among `checks`.
RippleAdvice confirmed_ripple_advice(Trials& trials, const Design& design,
                                     const std::vector<Check>& checks);

/// As `failing_tolerances`, for a `spec` that is known to pass without them.
std::vector<std::string_view> blamed_tolerances(Trials& trials, const Specification& spec);

inline constexpr std::size_t lever_count = static_cast<std::size_t>(Lever::voltage_reserve) + 1;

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
