#include <algorithm>
#include <cmath>

#include "analysis/advice/advice.hpp"
#include "analysis/advice/levers.hpp"
#include "pmsm_synth/model/notation.hpp"

namespace pmsm_synth {
namespace {

/// What the search for one way out may simulate. An ordinary design takes 10,000 samples a trial.
constexpr long long samples_per_way = 1'500'000;

/// Whether a check fails that has nothing to do with the supply.
bool fails_otherwise(const Design& design) {
  return std::ranges::any_of(design.checks, [](const Check& check) {
    return !check.passed() && check.id != CheckId::dc_link && check.id != CheckId::pwm_ripple;
  });
}

/// Whether `lever` changes the voltage and nothing else.
bool is_about_voltage(Lever lever) {
  return lever == Lever::signal_current || lever == Lever::speed_at_i_max ||
         lever == Lever::i_at_speed_max || lever == Lever::dc_voltage;
}

/// Whether `lever` may mend any of the design's failures.
bool may_help(Lever lever, const Specification& spec, const Design& design) {
  if (!value_of(lever, spec)) return false;
  const bool supply_alone = fails(design.checks, CheckId::dc_link) &&
                            std::ranges::count(design.checks, false, &Check::passed) == 1;
  switch (lever) {
    case Lever::dc_voltage:
      return fails(design.checks, CheckId::dc_link);
    case Lever::torque_ripple:
    case Lever::sampling_frequency:
    case Lever::max_current_error:
      return !supply_alone;
    case Lever::pwm_frequency:
      return !supply_alone && !spec.drive.sampling_frequency;
    default:
      return true;
  }
}

std::optional<double> single_way(Trials& trials, const Specification& spec, const Verdict& failing,
                                 Lever lever) {
  if (!may_help(lever, spec, failing.design)) return std::nullopt;
  if (is_about_voltage(lever) && fails_otherwise(failing.design)) return std::nullopt;
  // A slightly lower speed would only move the simulated points off an encoder's beat.
  if (lever == Lever::speed_max && spec.drive.angle_counts &&
      fails(failing.checks, CheckId::current_error))
    return std::nullopt;
  std::vector<double> path;
  for (const double factor : {2.0, 8.0, 64.0, 1e300}) {
    path.push_back(eased(lever, spec, failing.design, factor));
  }
  if (path.back() < 1e-200) path.back() = 0;
  trials.ration(samples_per_way);
  const std::optional<double> found = trials.first_passing(spec, failing, lever, path);
  if (found || lever != Lever::rejection_bandwidth) return found;
  // A slower observer rings less behind a lag, but a faster one better mends a motor that is off.
  const double now = value_of(lever, spec).value();
  return trials.first_passing(spec, failing, lever, {round_up(2 * now, 4), round_up(8 * now, 4)});
}

/// With both frequencies given: the nearest sampling frequency that passes on the same PWM.
std::optional<double> other_divisor(Trials& trials, const Specification& spec, double near) {
  const double pwm = spec.drive.pwm_frequency.value();
  const bool faster = near > spec.drive.sampling_frequency.value();
  const double periods = faster ? std::floor(pwm / near) : std::ceil(pwm / near);
  Specification changed = spec;
  changed.drive.sampling_frequency = pwm / std::max(periods, 0.5);
  return trials.pass(changed) ? changed.drive.sampling_frequency : std::nullopt;
}

/// Takes each of `levers` back from `passing` towards its value in `spec`, as far as that passes.
Specification tightened(Trials& trials, const Specification& spec, Specification passing,
                        const std::vector<Lever>& levers) {
  const auto restored = [&](Lever lever) {
    Specification back = with(passing, lever, value_of(lever, spec).value());
    if (lever == Lever::signal_current) back.target.signal_current = spec.target.signal_current;
    return back;
  };
  // The others may have moved to where a motor file would refuse this one's old value.
  const auto is_valid = [](const Specification& s) {
    return s.signal_current() <= s.envelope.i_max &&
           s.envelope.speed_at_i_max <= s.envelope.speed_max;
  };
  // Keys that are not needed go first, so that as few as possible remain.
  std::vector<Lever> needed;
  for (const Lever lever : std::vector(levers.rbegin(), levers.rend())) {
    const Specification back = restored(lever);
    if (is_valid(back) && trials.pass(back)) {
      passing = back;
    } else {
      needed.push_back(lever);
    }
  }
  for (const Lever lever : needed) {
    Specification back = restored(lever);
    if (!is_valid(back))
      back = with(back, lever,
                  lever == Lever::speed_at_i_max ? back.envelope.speed_max : back.envelope.i_max);
    const Verdict verdict = trials.verdict(back);
    const double enough = value_of(lever, passing).value();
    passing = verdict.passed()
                  ? back
                  : with(passing, lever,
                         trials.first_passing(back, verdict, lever, {enough}).value_or(enough));
  }
  return passing;
}

/// Eases several keys at once until the design passes: at first the demands alone, since the
/// hardware is there already, and then more and more.
std::vector<WayOut> combination(Trials& trials, const Specification& spec, const Design& design) {
  const std::vector<std::vector<Lever>> groups{
      {Lever::bandwidth, Lever::speed_at_i_max, Lever::speed_max, Lever::signal_current},
      {Lever::torque_ripple, Lever::dc_voltage, Lever::current_filter, Lever::dq_filter,
       Lever::current_delay, Lever::update_delay, Lever::max_current_error},
      {spec.drive.sampling_frequency ? Lever::sampling_frequency : Lever::pwm_frequency}};
  trials.ration(4 * samples_per_way);
  std::vector<Lever> levers;
  for (const std::vector<Lever>& group : groups) {
    const auto added = [&](Lever lever) { return may_help(lever, spec, design); };
    if (std::ranges::none_of(group, added)) continue;
    std::ranges::copy_if(group, std::back_inserter(levers), added);
    for (const double factor : {1.5, 3.0, 8.0, 30.0, 300.0}) {
      if (trials.is_spent()) return {};
      Specification changed = spec;
      for (const Lever lever : levers)
        changed = with(changed, lever, eased(lever, changed, design, factor));
      if (trials.pass(changed)) return changes(spec, tightened(trials, spec, changed, levers));
    }
  }
  return {};
}

/// `spec` with the bandwidth that counts, which a joint may have set.
Specification as_designed(Specification spec, const Design& design) {
  spec.target.bandwidth = design.spec.target.bandwidth;
  return spec;
}

}  // namespace

WaysOut find_ways_out(Trials& trials, const Specification& given, const Verdict& failing) {
  const Specification spec = as_designed(given, failing.design);
  WaysOut ways;
  if (failing.samples > 2 * samples_per_way) return ways;
  for (int k = 0; k <= static_cast<int>(Lever::max_current_error); ++k) {
    const auto lever = static_cast<Lever>(k);
    std::optional<double> value = single_way(trials, spec, failing, lever);
    if (value && lever == Lever::sampling_frequency && spec.drive.pwm_frequency) {
      const Specification both = with(spec, lever, *value);
      value = other_divisor(trials, spec, *value);
      if (!value) ways.together = changes(spec, both);
    }
    if (value || lever <= Lever::signal_current) ways.single.push_back({lever, value});
  }
  const auto works = [](const WayOut& way) { return way.value.has_value(); };
  if (ways.together.empty() && std::ranges::none_of(ways.single, works)) {
    ways.together = combination(trials, spec, failing.design);
  }
  return ways;
}

std::vector<WayOut> ways_out(const Specification& spec, const Design& design) {
  Trials trials;
  return find_ways_out(trials, spec, judge(design, Thoroughness::verdict)).single;
}

}  // namespace pmsm_synth
