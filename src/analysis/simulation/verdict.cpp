#include "analysis/simulation/verdict.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/simulation/error_bench.hpp"
#include "analysis/simulation/whole_drive.hpp"
#include "numerics/search.hpp"
#include "synthesis/drafter.hpp"

namespace pmsm_synth {
namespace {

/// The search for a higher sampling frequency goes up in such steps, to about 300 times the first.
constexpr double climb_factor = 1.5;
constexpr int climb_steps = 14;

/// Whether `check` fails for a reason that faster sampling may remove. The others hold the design
/// against its hardware, or against a demand that no design meets.
bool wants_faster_sampling(const Check& check) {
  if (check.passed()) return false;
  switch (check.id) {
    case CheckId::sampling:
    case CheckId::oversampling:
    case CheckId::computation_time:
    case CheckId::timer_frequency:
    case CheckId::dead_time:
    case CheckId::dc_link:
    case CheckId::pwm_ripple:
    case CheckId::loop_delay:
    case CheckId::joint_bandwidth:
    case CheckId::voltage:
    case CheckId::worst_reference:
    case CheckId::tracker_lock:
    case CheckId::tracker_lag:
    case CheckId::peak_current:
      return false;
    default:
      return true;
  }
}

bool may_pass_faster(const Design& design, const std::vector<Check>& checks) {
  return !design.spec.drive.sampling_frequency && std::ranges::all_of(checks, [](const Check& c) {
    return c.passed() || wants_faster_sampling(c);
  });
}

/// How far those checks are beyond their limits; 0 if none is.
double excess_of(const Verdict& verdict) {
  double excess = verdict.verification ? 0 : INFINITY;
  for (const Check& check : verdict.checks) {
    if (wants_faster_sampling(check)) {
      excess += std::isnan(check.value) ? INFINITY : std::abs(check.value - check.limit);
    }
  }
  return excess;
}

Verdict simulated(Design design, long long& samples) {
  Verdict verdict{.design = std::move(design)};
  verdict.checks = verdict.design.checks;
  if (!can_simulate(verdict.design)) return verdict;
  verdict.coefficients = fit_coefficients(verdict.design);
  verdict.verification = verify_shipped(verdict.design, *verdict.coefficients);
  samples += verdict.verification->samples;
  std::ranges::copy(verdict.verification->checks, std::back_inserter(verdict.checks));
  const Specification& spec = verdict.design.spec;
  if (const std::optional<double> limit = spec.target.max_current_error) {
    std::vector<ErrorFigures>& runs = verdict.verification->error_runs;
    const ErrorBench bench(verdict.design, *verdict.coefficients);
    runs = bench.runs_as_built();
    samples += bench.work();
    double rms = 0;
    for (const ErrorFigures& run : runs) raise_to(rms, run.rms);
    verdict.checks.push_back(make_check(CheckId::current_error, rms / spec.envelope.i_max, *limit));
  }
  return verdict;
}

/// The lowest design between `slow`, which needs faster sampling, and `fast`, which does not.
Verdict lowest_between(const Design& slow, Verdict fast, long long& samples) {
  double too_slow = slow.sampling_frequency();
  const Predicate is_enough = [&](double minimum) {
    Design design = Drafter().resampled(slow, minimum);
    const double f_s = design.sampling_frequency();
    // The frequencies on offer are few, so many trials end on one that is known.
    if (f_s == too_slow || f_s == fast.design.sampling_frequency()) return f_s != too_slow;
    Verdict trial = simulated(std::move(design), samples);
    if (excess_of(trial) > 0) {
      too_slow = f_s;
      return false;
    }
    fast = std::move(trial);
    return true;
  };
  last_good(is_enough, fast.design.sampling_frequency(), too_slow, 1e-3);
  return fast;
}

/// The lowest faster design that mends the failing checks of `start`. It gives up once they stop
/// getting better, as when single precision is their cause.
std::optional<Verdict> climb(const Verdict& start, long long& samples) {
  Design slow = start.design;
  double least = excess_of(start);
  for (int step = 0, setbacks = 0; step < climb_steps && setbacks < 2; ++step) {
    Verdict trial =
        simulated(Drafter().resampled(slow, climb_factor * slow.sampling_frequency()), samples);
    if (trial.design.sampling_frequency() <= slow.sampling_frequency()) break;
    const double excess = excess_of(trial);
    if (excess == 0) return lowest_between(slow, std::move(trial), samples);
    if (!may_pass_faster(trial.design, trial.checks)) break;
    setbacks = excess < 0.85 * least ? 0 : setbacks + 1;
    least = std::min(least, excess);
    slow = std::move(trial.design);
  }
  return std::nullopt;
}

}  // namespace

Verdict judge(Design design, Thoroughness thoroughness) {
  if (thoroughness == Thoroughness::verdict && !all_pass(design.checks) &&
      !may_pass_faster(design, design.checks)) {
    std::vector<Check> checks = design.checks;
    return {.design = std::move(design), .checks = std::move(checks)};
  }
  long long samples = 0;
  Verdict first = simulated(std::move(design), samples);
  std::optional<Verdict> faster;
  if (!first.passed() && may_pass_faster(first.design, first.checks))
    faster = climb(first, samples);
  first.samples = samples;
  if (!faster || !faster->passed()) return first;
  faster->samples = samples;

  Design& raised = faster->design;
  raised.bounds.push_back({BoundKind::verification, raised.sampling_frequency()});
  raised.raised_by = failing_names(first.checks);
  return std::move(*faster);
}

}  // namespace pmsm_synth
