#include <algorithm>
#include <cmath>

#include "analysis/advice/advice.hpp"
#include "analysis/simulation/whole_drive.hpp"
#include "control/law.hpp"
#include "numerics/search.hpp"
#include "pmsm_synth/analysis/resilience.hpp"
#include "pmsm_synth/analysis/weakening.hpp"
#include "pmsm_synth/model/notation.hpp"
#include "synthesis/weakening.hpp"

namespace pmsm_synth {
namespace {

/// The work for all ways out of one failure, as `Trials` counts it, and the part of it that is kept
/// for changing several keys at once. An ordinary design takes 10,000 a trial.
constexpr long long work_for_ways = 4'500'000;
constexpr long long work_for_combination = 1'000'000;

constexpr double usual_pwm = 20e3;  // Hz; just above hearing, where most drives switch
/// A figure that a way out moves by less than this share is not worth a word.
constexpr double least_move = 0.02;

/// A demand that falls by more than this factor leaves little of the job. A supply that grows by
/// half of it is another drive.
constexpr double far_fetched_factor = 8;

/// Whether a check fails that has nothing to do with the supply.
bool fails_otherwise(const Design& design) {
  return std::ranges::any_of(design.checks, [](const Check& check) {
    return !check.passed() && check.id != CheckId::dc_link && check.id != CheckId::pwm_ripple;
  });
}

/// Whether `design` has no field weakening, and fails for a supply too low to hold its currents.
bool may_weaken(const Design& design) {
  return !design.spec.envelope.weakens() && fails(design.checks, CheckId::dc_link) &&
         !fails_otherwise(design) && supply_reach(completed(design)).needs_field_weakening;
}

/// Whether `lever` changes the voltage and nothing else.
bool is_about_voltage(Lever lever) {
  return lever == Lever::signal_current || lever == Lever::speed_at_i_max ||
         lever == Lever::i_at_speed_max || lever == Lever::dc_voltage || lever == Lever::i_d_max;
}

/// Whether `lever` may mend any of the design's failures.
bool may_help(Lever lever, const Specification& spec, const Verdict& failing) {
  const Design& design = failing.design;
  if (!value_of(lever, spec)) return false;
  const auto fails_from = [&](CheckId first) {
    return all_pass(design.checks) && std::ranges::any_of(failing.checks, [&](const Check& c) {
             return !c.passed() && c.id >= first;
           });
  };
  const bool supply_alone = fails(design.checks, CheckId::dc_link) &&
                            std::ranges::count(design.checks, false, &Check::passed) == 1;
  const bool fails_at_the_limit =
      fails_from(CheckId::weakening_torque) && !fails_from(CheckId::current_error);
  switch (lever) {
    case Lever::dc_voltage:
      return fails(design.checks, CheckId::dc_link) || fails_at_the_limit;
    case Lever::i_d_max:
      return (fails(design.checks, CheckId::dc_link) || fails_at_the_limit) &&
             spec.envelope.i_d_max < spec.envelope.i_max;
    case Lever::voltage_reserve:
      return fails_at_the_limit ||
             (fails(design.checks, CheckId::dc_link) && spec.signal_current() > 0);
    case Lever::i_max:  // the sensors' errors do not shrink with the current
      return !fails_from(CheckId::current_error) && !spec.follows_supply();
    case Lever::signal_current:
      return !fails_from(CheckId::current_error);
    case Lever::torque_ripple:
    case Lever::sampling_frequency:
      return !supply_alone;
    case Lever::max_current_error:
      return !all_pass(design.checks) || fails(failing.checks, CheckId::current_error);
    case Lever::dead_time:
      return fails_from(CheckId::current_error) || fails(design.checks, CheckId::dc_link) ||
             fails(design.checks, CheckId::dead_time);
    case Lever::angle_counts:
      return !all_pass(design.checks) || fails_from(CheckId::current_error);
    case Lever::current_noise:
    case Lever::angle_tracking:
      return fails_from(CheckId::current_error);
    case Lever::acceleration_max:
      return fails_from(CheckId::tracker_lock) ||
             fails(failing.checks, CheckId::acceleration_tracking);
    case Lever::pwm_frequency:
      return !supply_alone && !spec.drive.sampling_frequency;
    default:
      return true;
  }
}

/// A slower tracker smooths more, and a faster one lags less. Either may lower the current.
std::optional<double> tracker_way(Trials& trials, Specification spec, const Verdict& failing) {
  const double fastest =
      round_down(failing.design.sampling_frequency() / samples_per_tracker_period, 1);
  const double now = spec.drive.angle_tracking.value_or(fastest);
  spec.drive.angle_tracking = now;
  const auto towards = [&](double end) {
    std::vector<double> path = log_grid(now, end, 5);
    for (double& point : path) point = round_up(point, 2);
    return trials.first_passing(spec, failing, Lever::angle_tracking,
                                {path.begin() + 1, path.end()});
  };
  const std::optional<double> slower =
      fails(failing.checks, CheckId::tracker_lag) ? std::nullopt : towards(2);
  return slower || now >= fastest ? slower : towards(fastest);
}

/// An observer hides a lag from the reference, so its loop passes right up to the edge of
/// stability. This eases `lever` on from the `passing` value, until the loop no longer rings.
double calmed(Trials& trials, Specification spec, const Design& failing, Lever lever,
              double passing) {
  if (!has_observer(spec.target.controller) || !failing.true_loop || !fails_otherwise(failing))
    return passing;
  spec = with(spec, lever, passing);
  const Predicate is_calm = [&](double value) {
    const std::optional<Resilience> loop = resilience_of(trials.draft(with(spec, lever, value)));
    return loop && loop->sensitivity_peak <= ringing_sensitivity;
  };
  const std::vector path{passing, eased(lever, spec, failing, 3), eased(lever, spec, failing, 30)};
  const double edge = edge_along(Edge::first_good, is_calm, path, 0.02).value_or(passing);
  const double value = edge > passing ? round_up(edge, 2) : round_down(edge, 2);
  return edge != passing && trials.pass(with(spec, lever, value)) ? value : passing;
}

std::optional<double> single_way(Trials& trials, const Specification& spec, const Verdict& failing,
                                 Lever lever) {
  if (is_about_voltage(lever) && fails_otherwise(failing.design)) return std::nullopt;
  if (lever == Lever::i_d_max && !spec.envelope.weakens()) return weakening_way(trials, spec);
  if (lever == Lever::angle_tracking) return tracker_way(trials, spec, failing);
  // A slightly lower speed would only move the simulated points off an encoder's beat.
  if (lever == Lever::speed_max && spec.drive.angle_counts &&
      fails(failing.checks, CheckId::current_error))
    return std::nullopt;
  std::vector<double> path;
  for (const double factor : lever == Lever::angle_counts
                                 ? std::vector{2.0, 4.0, 8.0, 16.0, 64.0, 256.0}
                                 : std::vector{2.0, 8.0, 64.0, 1e300}) {
    path.push_back(eased(lever, spec, failing.design, factor));
  }
  if (path.back() < 1e-200) path.back() = 0;
  const std::optional<double> found = trials.first_passing(spec, failing, lever, path);
  if (found) return calmed(trials, spec, failing.design, lever, *found);
  if (lever != Lever::rejection_bandwidth) return std::nullopt;
  // A slower observer rings less behind a lag, but a faster one better mends a motor that is off.
  const double now = value_of(lever, spec).value();
  return trials.first_passing(spec, failing, lever, {round_up(2 * now, 4), round_up(8 * now, 4)});
}

/// `way` with what else moves from the `failing` design to the one that is `passing`.
WayOut described(WayOut way, const Specification& spec, const Design& failing,
                 const Design& passing) {
  const auto if_moved = [](double before, double after) {
    return std::abs(after / before - 1) > least_move ? std::optional{after} : std::nullopt;
  };
  if (!spec.drive.sampling_frequency)
    way.sampling_frequency = if_moved(failing.sampling_frequency(), passing.sampling_frequency());
  if (!passing.spec.drive.pwm_frequency)
    way.pwm_frequency = if_moved(failing.timing.pwm_frequency, passing.timing.pwm_frequency);
  if (passing.spec.follows_supply()) {
    const auto at_top = [](const Design& d) {
      return torque_point(d, d.spec.envelope.speed_max).torque;
    };
    const double torque = at_top(passing);
    const bool is_news =
        !spec.envelope.weakens() || torque == 0 || if_moved(at_top(failing), torque);
    if (is_news && if_moved(torque_point(passing, 0).torque, torque)) way.top_torque = torque;
  } else if (!fails(failing.checks, CheckId::dc_link)) {
    way.dc_link = if_moved(failing.dc_link, passing.dc_link);
  }
  if (way.lever == Lever::i_d_max && !spec.envelope.weakens() && !spec.target.signal_current)
    way.signal_current = largest_signal(passing).value;
  if (way.lever == Lever::angle_tracking && way.value < value_of(way.lever, spec) &&
      spec.acceleration_max())
    way.tracker_lag = tracker_lag(passing, fit_coefficients(passing));
  const double ratio = way.value.value() / value_of(way.lever, spec).value_or(NAN);
  const bool is_demand = way.lever <= Lever::signal_current || way.lever == Lever::acceleration_max;
  // Where no speed passes on the supply, one key alone only gets the motor to pass at standstill.
  way.far_fetched = spec.envelope.speed_from_supply ||
                    (is_demand && ratio * far_fetched_factor < 1) ||
                    (way.lever == Lever::dc_voltage && 2 * ratio > far_fetched_factor);
  return way;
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
    if (!verdict.passed()) {
      const double nearest = trials.first_passing(back, verdict, lever, {enough}).value_or(enough);
      back = with(passing, lever, calmed(trials, back, verdict.design, lever, nearest));
    }
    passing = back;
  }
  return passing;
}

/// What a supply that is far too small does give: a top speed that leaves it some reserve, and the
/// highest bandwidth for small signals.
std::optional<Specification> within_the_supply(Trials& trials, Specification spec,
                                               const Design& design) {
  constexpr double speed_share = 0.8;
  const std::optional<double> base = supply_reach(design).corner_speed;
  if (!fails(design.checks, CheckId::dc_link) || !base || spec.envelope.falls() ||
      spec.envelope.weakens())
    return std::nullopt;
  Envelope& envelope = spec.envelope;
  if (envelope.speed_from_supply || envelope.speed_max > speed_share * *base)
    envelope.speed_max = round_down(speed_share * *base, 2);
  if (envelope.speed_at_i_max > envelope.speed_max) return std::nullopt;
  if (trials.pass(spec)) return spec;
  spec.target.signal_current =
      spec.target.signal_current.value_or(round_up(envelope.i_max / small_signal_divisor, 2));
  const Verdict verdict = trials.verdict(spec);
  if (verdict.passed()) return spec;
  const std::optional<double> bandwidth = single_way(trials, spec, verdict, Lever::bandwidth);
  return bandwidth ? std::optional{with(spec, Lever::bandwidth, *bandwidth)} : std::nullopt;
}

/// `spec` with a tracker that follows its acceleration, if its own is too slow.
Specification with_following_tracker(const Specification& spec, const Design& design) {
  const double lag_at_1_hz = spec.motor.n_p * spec.acceleration_max().value_or(0) / two_pi / two_pi;
  // A sampled tracker lags by up to 4 % more than this closed form.
  const double least = std::sqrt(1.04 * lag_at_1_hz / most_tracker_lag);
  const bool helps = least > spec.drive.angle_tracking.value_or(INFINITY) &&
                     least * samples_per_tracker_period < design.sampling_frequency();
  return helps ? with(spec, Lever::angle_tracking, round_up(least, 2)) : spec;
}

/// A faster tracker passes on more of the sensor's steps, so their limit may have to give.
std::optional<Specification> with_error_allowed(Trials& trials, const Specification& spec) {
  const Verdict unlimited = trials.verdict(with(spec, Lever::max_current_error, 1));
  if (!unlimited.passed()) return std::nullopt;
  const double error = find_check(unlimited.checks, CheckId::current_error)->value;
  return with(spec, Lever::max_current_error,
              std::max(*spec.target.max_current_error, round_up(error, 2)));
}

/// Eases several keys at once until the design passes: at first the demands alone, since the
/// hardware is there already, and then more and more. If only the sensors fail, they come first.
std::optional<Specification> combination(Trials& trials, const Specification& spec,
                                         const Verdict& failing) {
  std::vector<std::vector<Lever>> groups{
      {Lever::bandwidth, Lever::speed_at_i_max, Lever::speed_max, Lever::signal_current},
      {Lever::torque_ripple, Lever::dc_voltage, Lever::current_filter, Lever::dq_filter,
       Lever::current_delay, Lever::update_delay, Lever::max_current_error,
       Lever::acceleration_max},
      {spec.drive.sampling_frequency ? Lever::sampling_frequency : Lever::pwm_frequency,
       Lever::angle_counts}};
  if (all_pass(failing.design.checks))
    groups.insert(groups.begin(), {Lever::angle_counts, Lever::max_current_error});
  std::vector<Lever> levers;
  for (const std::vector<Lever>& group : groups) {
    const auto added = [&](Lever lever) {
      return may_help(lever, spec, failing) && std::ranges::count(levers, lever) == 0;
    };
    if (std::ranges::none_of(group, added)) continue;
    std::ranges::copy_if(group, std::back_inserter(levers), added);
    for (const double factor : {1.5, 3.0, 8.0, 30.0, 300.0}) {
      if (trials.is_spent()) return std::nullopt;
      Specification changed = spec;
      for (const Lever lever : levers) {
        const bool is_job = lever == Lever::bandwidth || lever == Lever::speed_max;
        const double by = is_job ? std::min(factor, far_fetched_factor) : factor;
        changed = with(changed, lever, eased(lever, changed, failing.design, by));
      }
      if (trials.pass(changed)) return tightened(trials, spec, changed, levers);
    }
  }
  return std::nullopt;
}

/// Tries each lever that may help on its own, until the work that is spent reaches `end`.
WaysOut single_ways(Trials& trials, const Specification& spec, const Verdict& failing,
                    long long end) {
  // Only a faster tracker or less acceleration mends that.
  const bool lags = all_pass(failing.design.checks) && fails(failing.checks, CheckId::tracker_lag);
  WaysOut ways;
  for (std::size_t k = 0; k < lever_count; ++k) {
    // Where a file has lags or sensors, their levers are the likeliest cures, and the cheapest.
    const auto lever =
        static_cast<Lever>((k + static_cast<std::size_t>(Lever::current_filter)) % lever_count);
    const bool turns_on = lever == Lever::i_d_max && may_weaken(failing.design);
    if ((lags && lever < Lever::angle_tracking) || !(turns_on || may_help(lever, spec, failing)))
      continue;
    // A costly search leaves some for the others, but may make one trial while there is no way yet.
    const long long left = end - trials.spent();
    const long long share = left * (lever < Lever::current_filter ? 1 : 3) / 4;
    trials.ration(
        std::min(left, std::max(share, ways.single.empty() ? failing.samples * 11 / 10 : 0)));
    std::optional<double> value = single_way(trials, spec, failing, lever);
    if (value && lever == Lever::sampling_frequency && spec.drive.pwm_frequency) {
      const Specification both = with(spec, lever, *value);
      trials.ration(work_for_combination);
      value = other_divisor(trials, spec, *value);
      if (!value) ways.together = changes(spec, both);
    }
    if (value)
      ways.single.push_back(described({lever, value}, spec, failing.design, trials.latest_pass()));
  }
  return ways;
}

/// For a failure that has no single way out, or none that keeps to the hardware and the job.
std::vector<WayOut> several_keys(Trials& trials, const Specification& spec, const Verdict& failing,
                                 bool has_single) {
  const bool tracker_passes = has_single && !fails(failing.checks, CheckId::tracker_lag);
  const Specification start = tracker_passes ? spec : with_following_tracker(spec, failing.design);
  std::optional<Specification> found;
  if (has_single || spec.envelope.speed_from_supply)
    found = within_the_supply(trials, start, failing.design);
  if (!found && start != spec && spec.target.max_current_error)
    found = with_error_allowed(trials, start);
  if (!found && !has_single) found = combination(trials, start, failing);
  if (!found) return {};
  // So slow a loop would get a PWM that no drive uses.
  const Specification quiet = with(*found, Lever::pwm_frequency, usual_pwm);
  if (!spec.drive.pwm_frequency && !spec.drive.sampling_frequency &&
      trials.latest_pass().timing.pwm_frequency < lowest_usual_pwm && trials.pass(quiet))
    found = quiet;
  std::vector<WayOut> ways = changes(spec, *found);
  if (!ways.empty() && trials.latest_pass().spec == *found)
    ways.back() = described(ways.back(), spec, failing.design, trials.latest_pass());
  return ways;
}

}  // namespace

WaysOut find_ways_out(Trials& trials, Specification spec, const Verdict& failing) {
  spec.target.bandwidth = failing.design.spec.target.bandwidth;  // which a joint may have set
  const long long end = trials.spent() + work_for_ways;
  WaysOut ways = single_ways(trials, spec, failing, end);
  trials.ration(std::max(work_for_combination, end - trials.spent()));
  // A higher supply does not tell what this one gives, and the load sets the acceleration.
  // Field weakening takes firmware that the user may not have.
  const auto is_no_answer = [&](const WayOut& w) {
    return w.far_fetched || w.lever == Lever::dc_voltage || w.lever == Lever::acceleration_max ||
           (w.lever == Lever::i_d_max && !spec.envelope.weakens());
  };
  if (ways.together.empty() && std::ranges::all_of(ways.single, is_no_answer))
    ways.together = several_keys(trials, spec, failing, !ways.single.empty());
  if (ways.together.empty() && spec.target.signal_current &&
      std::ranges::count(ways.single, Lever::i_d_max, &WayOut::lever) == 0 &&
      may_weaken(failing.design)) {
    if (const std::optional<Specification> both = weakened_with_less_signal(trials, spec)) {
      ways.together = changes(spec, *both);
      ways.together.back() =
          described(ways.together.back(), spec, failing.design, trials.latest_pass());
    }
  }
  for (const Lever lever :
       {Lever::bandwidth, Lever::speed_max, Lever::i_max, Lever::signal_current}) {
    if (std::ranges::count(ways.single, lever, &WayOut::lever) == 0) ways.single.push_back({lever});
  }
  std::ranges::sort(ways.single, {}, &WayOut::lever);
  ways.cut_short = trials.was_cut_short() || (ways.together.empty() && trials.is_spent());
  return ways;
}

std::vector<WayOut> ways_out(const Specification& spec, const Design& design) {
  Trials trials;
  return find_ways_out(trials, spec, judge(design, Thoroughness::verdict)).single;
}

}  // namespace pmsm_synth
