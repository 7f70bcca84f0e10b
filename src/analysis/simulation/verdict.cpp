#include "analysis/simulation/verdict.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "analysis/simulation/manoeuvres.hpp"
#include "analysis/simulation/whole_drive.hpp"
#include "numerics/search.hpp"
#include "synthesis/drafter.hpp"

namespace pmsm_synth {
namespace {

/// The search for a higher sampling frequency goes up in such steps, to about 300 times the first.
constexpr double climb_factor = 1.5;
constexpr int climb_steps = 14;
/// A step that leaves more than this share of the excess has stalled.
constexpr double least_progress = 0.85;

/// Whether `check` fails for a reason that faster sampling may remove. The others hold the design
/// against its hardware, or against a demand that no design meets.
bool wants_faster_sampling(const Check& check) {
  static constexpr std::array others{
      CheckId::sampling,        CheckId::oversampling,    CheckId::computation_time,
      CheckId::timer_frequency, CheckId::dead_time,       CheckId::dc_link,
      CheckId::pwm_ripple,      CheckId::loop_delay,      CheckId::joint_bandwidth,
      CheckId::voltage,         CheckId::worst_reference, CheckId::tracker_lock,
      CheckId::tracker_lag,     CheckId::peak_current};
  return !check.passed() && std::ranges::count(others, check.id) == 0;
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
    if (wants_faster_sampling(check))
      excess += std::isnan(check.value) ? INFINITY : std::abs(check.value - check.limit);
  }
  return excess;
}

/// The check of `target.max_current_error`. A search needs no more than the first run that fails.
Check error_check(Verdict& verdict, double limit, Thoroughness thoroughness, long long& samples) {
  const double i_max = verdict.design.spec.envelope.i_max;
  const ErrorBench bench(verdict.design, verdict.coefficients.value());
  std::vector<ErrorFigures>& runs = verdict.verification.value().error_runs;
  if (thoroughness == Thoroughness::report) runs = bench.runs_as_built();
  double rms =
      runs.empty() ? bench.worst_rms(as_built(verdict.design), bench.speeds(), limit * i_max) : 0;
  for (const ErrorFigures& run : runs) raise_to(rms, run.rms);
  samples += bench.work();
  return make_check(CheckId::current_error, rms / i_max, limit);
}

Verdict simulated(Design design, long long& samples,
                  Thoroughness thoroughness = Thoroughness::verdict) {
  Verdict verdict{.design = std::move(design)};
  if (!can_simulate(verdict.design)) return verdict;
  const Coefficients& coefficients = verdict.coefficients.emplace(fit_coefficients(verdict.design));
  Verification& run =
      verdict.verification.emplace(verify(verdict.design, shipped_controller(coefficients)));
  samples += run.samples;
  std::ranges::copy(run.checks, std::back_inserter(verdict.checks));
  const Specification& spec = verdict.design.spec;
  if (spec.envelope.weakens()) {
    const Manoeuvres& driven = run.manoeuvres.emplace(run_manoeuvres(verdict.design, coefficients));
    run.reversal = {.dc_link = verdict.design.supply(),
                    .saturated_samples = driven.saturated_samples};
    samples += driven.samples;
    std::ranges::copy(manoeuvre_checks(verdict.design, driven), std::back_inserter(verdict.checks));
  }
  if (const std::optional<double> limit = spec.target.max_current_error)
    verdict.checks.push_back(error_check(verdict, *limit, thoroughness, samples));
  if (spec.drive.angle_counts || spec.drive.angle_tracking) {
    const WholeDrive& whole =
        run.whole_drive.emplace(run_whole_drive(verdict.design, coefficients));
    samples += 2 * whole.samples;
    std::ranges::copy(whole_drive_checks(spec, whole), std::back_inserter(verdict.checks));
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
std::optional<Verdict> climb(const Verdict& start, long long& samples, long long most_samples) {
  Design slow = start.design;
  double least = excess_of(start);
  for (int step = 0, setbacks = 0; step < climb_steps && setbacks < 2; ++step) {
    if (samples + 2 * expected_samples(slow) > most_samples) break;
    Verdict trial =
        simulated(Drafter().resampled(slow, climb_factor * slow.sampling_frequency()), samples);
    if (trial.design.sampling_frequency() <= slow.sampling_frequency()) break;
    const double excess = excess_of(trial);
    if (excess == 0) return lowest_between(slow, std::move(trial), samples);
    if (!may_pass_faster(trial.design, trial.checks)) break;
    setbacks = excess < least_progress * least ? 0 : setbacks + 1;
    least = std::min(least, excess);
    slow = std::move(trial.design);
  }
  return std::nullopt;
}

}  // namespace

bool is_sure_to_fail(const Design& design) {
  return !all_pass(design.checks) && !may_pass_faster(design, design.checks);
}

long long expected_samples(const Design& design) {
  // A verification takes about this many runs, each until the loop has settled.
  constexpr long long runs = 32;
  return runs * settling_samples(design) +
         (design.spec.envelope.weakens() ? expected_manoeuvre_samples(design) : 0);
}

Verdict judge(Design design, Thoroughness thoroughness, long long most_samples) {
  if (thoroughness == Thoroughness::verdict && is_sure_to_fail(design)) return {std::move(design)};
  long long samples = 0;
  Verdict first = simulated(std::move(design), samples, thoroughness);
  std::optional<Verdict> faster;
  if (!first.passed() && may_pass_faster(first.design, first.checks))
    faster = climb(first, samples, most_samples);
  first.samples = samples;
  if (!faster || !faster->passed()) return first;
  faster->samples = samples;

  Design& raised = faster->design;
  raised.bounds.push_back({BoundKind::verification, raised.sampling_frequency()});
  raised.raised_by = failing_names(first.checks);
  return std::move(*faster);
}

}  // namespace pmsm_synth
