#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "analysis/simulation/manoeuvres.hpp"
#include "control/law.hpp"
#include "output/content/phrases.hpp"
#include "output/content/topics.hpp"
#include "synthesis/gain_search.hpp"

// What the outputs say against a design.
namespace pmsm_synth {
namespace {

// Above these, a figure gets a warning.
constexpr double notable_dead_time = 0.2;  // of the voltage range; drives lose a few per cent
constexpr double notable_coupling = 0.05;  // of a step; the limit that a textbook PI is held to
constexpr double implausible_link = 1000;  // V; no joint's drive has that

std::string inductor_advice(const RippleAdvice& advice) {
  if (!advice.series_inductance) return "";
  return fmt::format(
      " A series inductance of {} per phase would do at {}, at the cost of more voltage.",
      engineering(*advice.series_inductance, "H", 2), precise(advice.inductor_frequency, "Hz"));
}

/// That the switching ripple is over its limit, and what would mend it.
std::string excess_ripple(const Evaluation& evaluation) {
  const Design& design = evaluation.design;
  const RippleAdvice& advice = evaluation.ripple_advice;
  return fmt::format(
      "The PWM ripple at {} is {} peak to peak, over the limit of {}. {}{}", pwm_text(design),
      amps(design.pwm_ripple), amps(design.spec.pwm_ripple_limit()),
      advice.needed_frequency ? fmt::format("A PWM frequency of {} would meet it.",
                                            precise(*advice.needed_frequency, "Hz"))
                              : "No PWM frequency meets it without failing another check.",
      inductor_advice(advice));
}

void warn_of_switching(const Evaluation& evaluation, Sentences& warnings) {
  const Design& design = evaluation.design;
  const Drive& drive = design.spec.drive;
  const Timing& timing = design.timing;
  if (!design.spec.target.pwm_ripple && std::isfinite(design.pwm_ripple) &&
      design.pwm_ripple > design.spec.pwm_ripple_limit()) {
    warnings.push_back(excess_ripple(evaluation));
  } else if (timing.pwm_frequency < lowest_usual_pwm && evaluation.passed()) {
    add_to(warnings,
           "A PWM frequency of {} is loudly audible, and lower than drives use. Most switch at 16 "
           "kHz or more: state your drive's as drive.pwm_frequency.",
           pwm_text(design));
  } else if (timing.pwm_frequency > practical_pwm_limit) {
    add_to(warnings, "A PWM frequency of {} is above the 200 kHz that most inverters reach.{}",
           pwm_text(design), inductor_advice(evaluation.ripple_advice));
  }
  const Check* dead_time = find_check(design.checks, CheckId::dead_time);
  if (dead_time != nullptr && dead_time->passed() && dead_time->value > notable_dead_time) {
    add_to(warnings,
           "The dead time takes {} of the voltage range at {}. A lower drive.pwm_frequency takes "
           "less.",
           percent(dead_time->value), pwm_text(design));
  }
  if (!timing.timer_period) return;
  const double asked = drive.pwm_frequency.value_or(
      drive.sampling_frequency.value_or(timing.sampling_frequency) * timing.periods_per_sample);
  if (std::abs(timing.pwm_frequency / asked - 1) > 1e-9) {
    add_to(warnings, "The timer cannot make a PWM frequency of {}. The design is for {}.",
           precise(asked, "Hz"), pwm_text(design));
  }
  if (*timing.timer_period > 65535) {
    add_to(warnings,
           "A timer period of {} counts does not fit a 16-bit timer. If yours is one, prescale it "
           "and give that drive.timer_clock.",
           *timing.timer_period);
  } else if (*timing.timer_period < 100) {
    add_to(warnings,
           "A timer period of {} counts makes the voltage coarse, which is not simulated.",
           *timing.timer_period);
  }
}

void warn_of_the_loop(const Evaluation& evaluation, Sentences& warnings) {
  const Design& design = evaluation.design;
  if (evaluation.passed() && design.true_loop &&
      design.true_loop->step_coupling.value > notable_coupling) {
    const WorstCase& coupling = design.true_loop->step_coupling;
    add_to(warnings,
           "At {}, a step in i_q puts {} of itself into i_d. A faster filter or faster sampling "
           "couples less.",
           rpm_text(coupling.speed), percent(coupling.value));
  }
  if (evaluation.passed() && evaluation.resilience &&
      evaluation.resilience->sensitivity_peak > ringing_sensitivity) {
    add_to(warnings,
           "The loop amplifies some disturbances {} times (its sensitivity peak), so they ring "
           "though a step does not. A lower target.rejection_bandwidth or less lag calms it.",
           significant(evaluation.resilience->sensitivity_peak));
  }
  if (design.spec.target.rejection_bandwidth && !has_observer(design.spec.target.controller)) {
    warnings.emplace_back(
        "target.rejection_bandwidth has no effect on this design. It needs target.controller = "
        "predictive.");
  }
}

std::string joint_obstacle(const Evaluation& evaluation) {
  const double ceiling = evaluation.joint.value().delay_ceiling;
  const double delay = evaluation.design.spec.drive.communication_delay;
  if (delay > 0.99 * ceiling && ceiling > 0) {
    return fmt::format(
        "No bandwidth meets the joint's requirement: drive.communication_delay is {}, and even an "
        "ideal current loop allows {} at most. Shorten it to well below that, raise "
        "joint.shaped_inertia, or widen the joint's tolerances.",
        seconds(delay), seconds(round_down(ceiling, 3)));
  }
  return "No bandwidth meets the joint's requirement. Raise joint.shaped_inertia, or widen "
         "joint.frequency_tolerance and joint.damping_tolerance.";
}

std::string missed_bound(const Design& design, const Bound& bound) {
  const Specification& spec = design.spec;
  if (std::isfinite(bound.frequency)) {
    return fmt::format("Sampling at {} is too slow. The lowest rate that {} is {}.",
                       rate_text(design), bound_aim(bound.kind, spec), least_frequency_text(bound));
  }
  if (bound.kind == BoundKind::true_loop) {
    return fmt::format(
        "The drive lags too much: {}. Even sampling {:g} times as fast as an ideal drive does not "
        "give {} of bandwidth without {}.",
        lags_text(design), search_span_of(spec), hertz(spec.target.bandwidth), unwanted_text(spec));
  }
  if (bound.kind != BoundKind::tolerance && spec.drive.fixed_delay() > 0 &&
      !(bound.kind == BoundKind::delay &&
        spec.target.max_delay <= spec.drive.communication_delay)) {
    return fmt::format(
        "No sampling frequency {}: drive.update_delay and drive.current_delay come to {}, which is "
        "too long.",
        bound_aim(bound.kind, spec), seconds(spec.drive.fixed_delay()));
  }
  if (bound.kind == BoundKind::delay) {
    return fmt::format(
        "No sampling frequency is fast enough: drive.communication_delay ({}) uses up all of "
        "target.max_delay ({}).",
        seconds(spec.drive.communication_delay), seconds(spec.target.max_delay.value_or(0)));
  }
  return fmt::format(
      "Even sampling {:g} times as fast as the nominal motor needs does not hold the target over "
      "the tolerances.",
      search_span_of(spec));
}

void add_missed_bounds(const Design& design, Sentences& failures) {
  const auto highest =
      std::ranges::find(design.bounds, highest_finite(design.bounds), &Bound::frequency);
  bool hopeless = false;
  for (const Bound& bound : design.bounds) {
    // Past a bound that no frequency meets, or past the model's longest delay, the others say
    // little.
    const bool moot = design.true_loop && (hopeless || (bound.kind >= BoundKind::tolerance &&
                                                        fails(design.checks, CheckId::loop_delay)));
    // Of those that some frequency meets, the highest says it all.
    const bool lesser = std::isfinite(bound.frequency) && &bound != &*highest;
    if (bound.met_by(design.sampling_frequency()) || moot || lesser) continue;
    failures.push_back(missed_bound(design, bound));
    hopeless = !std::isfinite(bound.frequency);
  }
}

/// The tolerance corner in which a failing check is at its worst, as a clause.
std::string corner_clause(const Design& design, const Check& check) {
  if (!design.robustness) return "";
  const Robustness& worst = *design.robustness;
  const std::map<CheckId, WorstCase> places{
      {CheckId::corner_bandwidth_simulated, worst.response.lowest_gain},
      {CheckId::corner_peak, worst.response.peak},
      {CheckId::corner_peak_simulated, worst.response.peak},
      {CheckId::corner_delay, worst.response.delay},
      {CheckId::corner_delay_simulated, worst.response.delay},
      {CheckId::corner_ripple, worst.ripple},
      {CheckId::dc_link, worst.voltage}};
  return places.contains(check.id) ? " (" + place_text(places.at(check.id)) + ")" : "";
}

std::string failure_of(const Evaluation& evaluation, const Check& check) {
  const Design& design = evaluation.design;
  // Enough digits to tell the value from the limit.
  int digits = 3;
  while (digits < 7 &&
         check_figure(check, check.value, digits) == check_figure(check, check.limit, digits)) {
    ++digits;
  }
  const std::string value = check_figure(check, check.value, digits);
  const std::string limit = check_figure(check, check.limit, digits);
  if (check.id == CheckId::pwm_ripple && std::isfinite(check.value))
    return excess_ripple(evaluation);
  if (check.id == CheckId::dc_link && std::isfinite(check.value)) {
    return fmt::format("The target needs a DC link of {}{}, but drive.dc_voltage is {}.",
                       least_link_text(check.value), corner_clause(design, check), limit);
  }
  if (is_manoeuvre(check.id)) return manoeuvre_failure(evaluation, check, value, limit);
  if (check.id >= CheckId::current_error) return drive_failure(evaluation, check, value, limit);
  if (check.id == CheckId::loop_stability || check.id == CheckId::corner_stability) {
    const WorstCase& at = design.robustness ? design.robustness->response.unstable
                                            : design.true_loop.value().response.unstable;
    return fmt::format("The loop is unstable{} {}.",
                       at.corner == Deviation{} ? "" : " with " + corner_text(at.corner),
                       error_place(at.speed));
  }
  if (check.id == CheckId::corner_bandwidth) {
    const WorstCase& lowest = design.robustness.value().response.bandwidth;
    return fmt::format("The bandwidth falls to {} ({}).", hertz(lowest.value, 4),
                       place_text(lowest));
  }
  if (check.id == CheckId::joint_stability) return "The joint's torque loop is unstable.";
  if (check.id == CheckId::loop_delay) {
    return fmt::format(
        "At {}, the loop's delay spans {} periods. The tool designs for {:g} at most.",
        rate_text(design), significant(check.value), check.limit);
  }
  if (check.id == CheckId::loop_bandwidth) {
    return fmt::format("Without {}, this drive's loop reaches only {} when it samples at {}.",
                       unwanted_text(design.spec), hertz(design.gains.bandwidth),
                       rate_text(design));
  }
  if (check.id == CheckId::computation_time && check.limit < design.period()) {
    return fmt::format(
        "drive.computation_time ({}) is longer than drive.update_delay ({}), so the duties would "
        "be late.",
        value, limit);
  }
  if (check.id == CheckId::computation_time) {
    return fmt::format(
        "drive.computation_time ({}) allows sampling at {} at most, but the design samples at {}.",
        value, hertz(1 / check.value, 4), rate_text(design));
  }
  if (check.id == CheckId::dead_time) {
    return fmt::format("drive.dead_time leaves no voltage at a PWM frequency of {}.",
                       pwm_text(design));
  }
  if (check.id == CheckId::oversampling) {
    return fmt::format(
        "Sampling {} times faster than the bandwidth is more than single precision carries (the "
        "limit is {}). Raise target.bandwidth, or relax what sets the sampling frequency.",
        significant(check.value), limit);
  }
  // What follows a comma in the meaning says where it was found, as the clause does.
  return fmt::format("The {} is {}{}, but has to be at {} {}.",
                     check.meaning.substr(0, check.meaning.find(',')), value,
                     corner_clause(design, check), check.kind == at_most ? "most" : "least", limit);
}

/// For a design that holds on paper but not in the simulation.
std::string simulation_advice(const Evaluation& evaluation) {
  if (!fails(evaluation.checks, CheckId::acceleration_tracking) ||
      fails(evaluation.checks, CheckId::step_tracking)) {
    return "The design holds in exact arithmetic, but not with the header's single-precision "
           "controller. Check the units; a higher bandwidth or a lower top speed eases it.";
  }
  return fmt::format(
      "If the load keeps the acceleration lower, state envelope.acceleration_max. Otherwise {}.",
      evaluation.design.spec.drive.sensing == Sensing{}
          ? "the drive has to sample faster"
          : "it takes less lag in the current's reading, or faster sampling");
}

/// How much of the DC link's need is for changing the current, and which defaults ask for that.
std::string need_of_defaults(const Report& report) {
  const Design& design = report.design();
  const double steady = report.evaluation.steady_dc_link;
  if (!fails(design.checks, CheckId::dc_link) || !std::isfinite(design.dc_link)) return "";
  const std::string held = envelope_text(design.spec.envelope);
  if (is_all_for_holding(report.evaluation))
    return "Nearly all of that is for holding " + held + ".";
  const auto remark = [&](const char* key) {
    return report.is_default(key) ? fmt::format(" (the default of {})", key) : "";
  };
  return fmt::format(
      "Holding {} takes {}. The other {} are for a bandwidth of {}{} on swings of ±{}{}.", held,
      volts(steady), volts(design.dc_link - steady), hertz(design.spec.target.bandwidth),
      remark("target.bandwidth"), amps(design.spec.signal_current()),
      remark("target.signal_current"));
}

/// Why one of the design's own checks fails. Some of the sentences may be empty.
Sentences reasons_of(const Report& report, const Check& check) {
  const Evaluation& evaluation = report.evaluation;
  if (check.id != CheckId::dc_link) return {failure_of(evaluation, check)};
  // A dead time that leaves no voltage says it all.
  if (fails(evaluation.design.checks, CheckId::dead_time)) return {};
  if (evaluation.weakening)
    return weakened_link_failure(evaluation, corner_clause(evaluation.design, check));
  return {failure_of(evaluation, check), need_of_defaults(report), vain_weakening_text(evaluation)};
}

/// That easing keys which the file leaves out is enough, if it is.
std::string defaults_at_fault(const Report& report) {
  const auto is_default = [&](const WayOut& way) {
    return way.value && !way.far_fetched && way.lever != Lever::voltage_reserve &&
           report.is_default(key_of(way.lever));
  };
  const std::vector<WayOut>& together = report.evaluation.ways_out_together;
  const bool all = !together.empty() && std::ranges::all_of(together, is_default);
  Sentences keys;
  for (const WayOut& way : all ? together : report.evaluation.ways_out) {
    if (is_default(way)) keys.emplace_back(key_of(way.lever));
  }
  return framed("The file does not state ", listed(keys, all ? "and" : "or"),
                ", so only a default is out of reach.");
}

}  // namespace

Sentences design_warnings(const Evaluation& evaluation) {
  const Design& design = evaluation.design;
  Sentences warnings;
  if (design.dc_link >= implausible_link && std::isfinite(design.dc_link)) {
    add_to(warnings,
           "A DC link of {} is implausibly high; the steady state needs {}. If the units are "
           "right, a smaller target.signal_current or a lower bandwidth helps.",
           volts(design.dc_link), volts(evaluation.steady_dc_link));
  }
  warn_of_switching(evaluation, warnings);
  warn_of_the_loop(evaluation, warnings);
  std::ranges::copy(drive_warnings(evaluation), std::back_inserter(warnings));
  std::ranges::copy(weakening_warnings(evaluation), std::back_inserter(warnings));
  for (const Sensitivity& row : evaluation.sensitivity) {
    if (evaluation.passed() && row.figures.unstable.value > 0) {
      add_to(warnings,
             "The loop turns unstable with {}. State a tolerance block to design for that.",
             place_text(row.figures.unstable));
      break;
    }
  }
  return warnings;
}

Sentences design_failures(const Report& report) {
  const Evaluation& evaluation = report.evaluation;
  const Design& design = evaluation.design;
  const Target& target = design.spec.target;
  Sentences failures;
  if (!evaluation.passed() && (target.highest_bandwidth || target.highest_signal)) {
    const double signal = design.spec.signal_current();
    add_to(failures, "No {} passes. The figures are for {}{}.",
           target.highest_bandwidth ? "bandwidth" : "signal current",
           precise(target.bandwidth, "Hz"), signal > 0 ? " and signals of " + amps(signal) : "");
  }
  const bool joint_impossible = evaluation.joint && !design.joint_bandwidth;
  if (joint_impossible) failures.push_back(joint_obstacle(evaluation));
  add_missed_bounds(design, failures);
  for (const Check& check : design.checks) {
    const bool joint = check.id >= CheckId::joint_bandwidth && check.id <= CheckId::joint_damping;
    const bool told = check.id == CheckId::sampling || (joint_impossible && joint);
    if (!check.passed() && !told)
      std::ranges::copy(reasons_of(report, check), std::back_inserter(failures));
  }
  const std::vector<std::string_view>& blamed = evaluation.failing_tolerances;
  failures.push_back(framed("The nominal motor would pass. The cause is ",
                            listed({blamed.begin(), blamed.end()}), "."));
  // What the simulation misses after a failed design is a consequence, and stands among the checks.
  if (all_pass(design.checks)) {
    for (const Check& check : evaluation.checks) {
      if (!check.passed()) failures.push_back(failure_of(evaluation, check));
    }
    const auto unexplained = [](const Check& c) {
      return !c.passed() && c.id < CheckId::weakening_torque;
    };
    if (std::ranges::any_of(evaluation.checks, unexplained))
      failures.emplace_back(simulation_advice(evaluation));
  }
  failures.push_back(defaults_at_fault(report));
  std::erase(failures, "");
  return failures;
}

}  // namespace pmsm_synth
