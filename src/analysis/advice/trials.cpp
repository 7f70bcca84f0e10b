#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "analysis/advice/advice.hpp"
#include "pmsm_synth/model/notation.hpp"

namespace pmsm_synth {
namespace {

/// A verdict at one value of a lever. It may stop at the design's own checks.
struct Trial {
  double value = 0;
  Verdict verdict;
};

/// The checks that fail at one value, followed to others. What the simulation misses after a failed
/// design is a consequence, and does not count.
class Failures {
 public:
  explicit Failures(const Verdict& verdict)
      : simulated_(all_pass(verdict.design.checks)),
        names_(failing_names(simulated_ ? verdict.checks : verdict.design.checks)) {}

  [[nodiscard]] bool need_simulation() const { return simulated_; }

  [[nodiscard]] bool persist(const Verdict& verdict) const {
    return std::ranges::any_of(verdict.checks,
                               [&](const Check& c) { return has(c) && !c.passed(); });
  }

  /// How far the worst of them is beyond its limit: negative once all pass, and NaN if unknown.
  [[nodiscard]] double excess(const Verdict& verdict) const {
    double worst = NAN;
    for (const Check& check : verdict.checks) {
      if (!has(check)) continue;
      const double beyond = (check.value - check.limit) * (check.kind == at_most ? 1 : -1);
      worst = std::fmax(worst, beyond / std::max(std::abs(check.value), std::abs(check.limit)));
    }
    return worst;
  }

 private:
  [[nodiscard]] bool has(const Check& check) const {
    return std::ranges::find(names_, check.name) != names_.end();
  }

  bool simulated_;
  std::vector<std::string> names_;
};

/// The value nearest to `bad` at which `failures` are gone, as they are at `good`. Each trial is a
/// whole design, so it aims by the secant through the last two, and halves only if that stalls.
Trial end_of(const Failures& failures, const Trial& bad, Trial good,
             const std::function<Trial(double)>& at, const Trials& trials, int digits) {
  const bool upwards = bad.value > good.value;
  const auto towards_good = upwards ? round_down : round_up;
  const auto towards_bad = upwards ? round_up : round_down;
  double beyond = bad.value;
  const auto is_between = [&](double value) { return (value - good.value) * (beyond - value) > 0; };
  std::pair older{bad.value, failures.excess(bad.verdict)};
  std::pair newer{good.value, failures.excess(good.verdict)};
  for (int count = 0; digits > 0 && count < 60 && !trials.is_spent(); ++count) {
    const double next = towards_bad(good.value * (upwards ? 1 + 1e-9 : 1 - 1e-9), digits);
    if (good.value != 0 && !is_between(next)) break;
    double aim =
        newer.first - newer.second * (newer.first - older.first) / (newer.second - older.second);
    if (!is_between(aim) || (count > 5 && count % 2 == 0)) aim = (good.value + beyond) / 2;
    aim = towards_good(aim, digits);
    Trial trial = at(is_between(aim) ? aim : next);
    const double excess = failures.excess(trial.verdict);
    if (!std::isnan(newer.second)) older = newer;
    newer = {trial.value, excess};
    if (failures.persist(trial.verdict)) {
      beyond = trial.value;
    } else {
      good = std::move(trial);
    }
  }
  return good;
}

}  // namespace

Verdict Trials::judged(Design design) {
  const long long left = ration_ - spent();
  if (!is_sure_to_fail(design) && can_simulate(design) && expected_samples(design) > left) {
    cut_short_ = true;
    return {std::move(design)};
  }
  Verdict verdict = judge(std::move(design), Thoroughness::verdict, std::min(left, usual_climb));
  simulated_ += verdict.samples;
  if (verdict.passed()) latest_pass_ = verdict.design;
  return verdict;
}

std::optional<double> Trials::first_passing(const Specification& spec, const Verdict& start,
                                            Lever lever, const std::vector<double>& path) {
  Trial failing{value_of(lever, spec).value(), start};
  for (const double point : path) {
    for (int round = 0; round < 4 && failing.value != point && !is_spent(); ++round) {
      const Failures failures(failing.verdict);
      const auto at = [&](double value) -> Trial {
        const Specification changed = with(spec, lever, value);
        return {value, failures.need_simulation() ? verdict(changed) : Verdict{draft(changed)}};
      };
      Trial trial = at(point);
      if (!failures.persist(trial.verdict))
        trial = end_of(failures, failing, std::move(trial), at, *this, digits_of(lever));
      if (!failures.need_simulation()) trial.verdict = judged(std::move(trial.verdict.design));
      if (trial.verdict.passed()) return trial.value;
      if (!trial.verdict.verification && all_pass(trial.verdict.checks))
        return std::nullopt;  // it could not be simulated
      failing = std::move(trial);
    }
  }
  cut_short_ = cut_short_ || is_spent();
  return std::nullopt;
}

}  // namespace pmsm_synth
