#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "output/content/error_output.hpp"
#include "output/content/findings.hpp"
#include "output/content/phrases.hpp"
#include "pmsm_synth/model/notation.hpp"
#include "synthesis/gain_search.hpp"

namespace pmsm_synth {
namespace {

std::string joint_obstacle(const Evaluation& evaluation) {
  const double ceiling = evaluation.joint.value().delay_ceiling;
  const double delay = evaluation.design.spec.drive.communication_delay;
  if (delay > 0.99 * ceiling && ceiling > 0) {
    return fmt::format(
        "No bandwidth meets the joint's requirement: drive.communication_delay is {}, and even an "
        "ideal current loop allows {} at most. Shorten it to well below that, raise "
        "joint.shaped_inertia, or widen the joint's tolerances.",
        engineering(delay, "s"), engineering(round_down(ceiling, 3), "s"));
  }
  return "No bandwidth meets the joint's requirement. Raise joint.shaped_inertia, or widen "
         "joint.frequency_tolerance and joint.damping_tolerance.";
}

std::string missed_bound(const Design& design, const Bound& bound) {
  const Specification& spec = design.spec;
  if (std::isfinite(bound.frequency)) {
    return fmt::format("Sampling at {} is too slow. The lowest rate that {} is {}.",
                       precise(design.sampling_frequency(), "Hz"), bound_aim(bound.kind, spec),
                       least_frequency_text(bound));
  }
  if (bound.kind == BoundKind::true_loop) {
    return fmt::format(
        "The drive lags too much: {}. Even sampling {:g} times as fast as an ideal drive does not "
        "give "
        "{} of bandwidth without {}.",
        lags_text(design), search_span_of(spec), engineering(spec.target.bandwidth, "Hz"),
        unwanted_text(spec));
  }
  if (bound.kind != BoundKind::tolerance && spec.drive.fixed_delay() > 0 &&
      !(bound.kind == BoundKind::delay &&
        spec.target.max_delay <= spec.drive.communication_delay)) {
    return fmt::format(
        "No sampling frequency {}: drive.update_delay and drive.current_delay come to {}, which is "
        "too long.",
        bound_aim(bound.kind, spec), engineering(spec.drive.fixed_delay(), "s"));
  }
  if (bound.kind == BoundKind::delay) {
    return fmt::format(
        "No sampling frequency is fast enough: drive.communication_delay ({}) uses up all "
        "of target.max_delay ({}).",
        engineering(spec.drive.communication_delay, "s"),
        engineering(spec.target.max_delay.value_or(0), "s"));
  }
  return fmt::format(
      "Even sampling {:g} times as fast as the nominal motor needs does not hold the target over "
      "the tolerances.",
      search_span_of(spec));
}

void add_missed_bounds(const Design& design, Sentences& failures) {
  bool hopeless = false;
  for (const Bound& bound : design.bounds) {
    // Past a bound that no frequency meets, or past the model's longest delay, the others say
    // little.
    const bool moot = design.true_loop && (hopeless || (bound.kind >= BoundKind::tolerance &&
                                                        fails(design.checks, CheckId::loop_delay)));
    // The two bounds on the torque ripple are one demand.
    const auto outdoes = [&](const Bound& other) {
      return other.frequency > bound.frequency &&
             bound_aim(other.kind, design.spec) == bound_aim(bound.kind, design.spec);
    };
    if (bound.met_by(design.sampling_frequency()) || moot ||
        std::ranges::any_of(design.bounds, outdoes))
      continue;
    failures.push_back(missed_bound(design, bound));
    hopeless = !std::isfinite(bound.frequency);
  }
}

/// Where a failing corner check is at its worst, as a clause.
std::string corner_clause(const Design& design, const Check& check) {
  if (!design.robustness) return "";
  const Robustness& worst = *design.robustness;
  const auto at = [](const WorstCase& place) { return fmt::format(" ({})", place_text(place)); };
  switch (check.id) {
    case CheckId::corner_stability:
      return at(worst.response.unstable);
    case CheckId::corner_bandwidth:
    case CheckId::corner_bandwidth_simulated:
      return at(worst.response.lowest_gain);
    case CheckId::corner_peak:
    case CheckId::corner_peak_simulated:
      return at(worst.response.peak);
    case CheckId::corner_delay:
    case CheckId::corner_delay_simulated:
      return at(worst.response.delay);
    case CheckId::corner_ripple:
      return at(worst.ripple);
    case CheckId::dc_link:
      return at(worst.voltage);
    default:
      return "";
  }
}

bool is_about_the_joint(const Check& check) {
  return check.id == CheckId::joint_bandwidth || check.id == CheckId::joint_stability ||
         check.id == CheckId::joint_frequency || check.id == CheckId::joint_damping;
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
  if (check.id >= CheckId::current_error) return drive_failure(evaluation, check, value, limit);
  if (check.id == CheckId::loop_delay) {
    return fmt::format(
        "At {}, the loop's delay spans {} periods. The tool designs for {:g} at most.",
        precise(design.sampling_frequency(), "Hz"), significant(check.value), check.limit);
  }
  if (check.id == CheckId::loop_bandwidth) {
    return fmt::format("Without {}, this drive's loop reaches only {} when it samples at {}.",
                       unwanted_text(design.spec), engineering(design.gains.bandwidth, "Hz"),
                       precise(design.sampling_frequency(), "Hz"));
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
        value, engineering(1 / check.value, "Hz", 4), precise(design.sampling_frequency(), "Hz"));
  }
  if (check.id == CheckId::dead_time) {
    return fmt::format("drive.dead_time leaves no voltage at a PWM frequency of {}.",
                       precise(design.timing.pwm_frequency, "Hz"));
  }
  if (check.id == CheckId::oversampling) {
    return fmt::format(
        "Sampling {} times faster than the bandwidth is more than single precision carries (the "
        "limit is {}). Raise target.bandwidth, or relax what sets the sampling frequency.",
        significant(check.value), limit);
  }
  return fmt::format("A check fails on the {}: it is {}{}, and must be at {} {}.", check.meaning,
                     value, corner_clause(design, check), check.kind == at_most ? "most" : "least",
                     limit);
}

/// For a design that holds on paper but not in the simulation.
std::string_view simulation_advice(const Evaluation& evaluation) {
  const bool is_the_sweep = fails(evaluation.checks, CheckId::acceleration_tracking) &&
                            !fails(evaluation.checks, CheckId::step_tracking);
  if (is_the_sweep && evaluation.design.spec.drive.sensing != Sensing{}) {
    return "If the load keeps the acceleration lower, state envelope.acceleration_max. Otherwise "
           "it takes less lag in the current's reading, or faster sampling.";
  }
  return is_the_sweep
             ? "If the load keeps the acceleration lower, state envelope.acceleration_max. "
               "Otherwise the drive has to sample faster."
             : "The design holds in exact arithmetic, but not with the header's single-precision "
               "controller. Check the units; a higher bandwidth or a lower top speed eases it.";
}

/// How much of the DC link's need is for changing the current, and which defaults ask for that.
std::string need_of_defaults(const Report& report) {
  const Design& design = report.design();
  const double steady = report.evaluation.steady_dc_link;
  if (!fails(design.checks, CheckId::dc_link) || !std::isfinite(design.dc_link)) return "";
  const std::string held = envelope_text(design.spec.envelope);
  if (steady > 0.98 * design.dc_link)
    return fmt::format("Nearly all of that is for holding {}.", held);
  const auto remark = [&](const char* key) {
    return report.is_default(key) ? fmt::format(" (the default of {})", key) : "";
  };
  return fmt::format(
      "Holding {} takes {}. The other {} are for a bandwidth of {}{} on swings of ±{}{}.", held,
      engineering(steady, "V"), engineering(design.dc_link - steady, "V"),
      engineering(design.spec.target.bandwidth, "Hz"), remark("target.bandwidth"),
      engineering(design.spec.signal_current(), "A"), remark("target.signal_current"));
}

/// That easing keys which the file leaves out is enough, if it is.
std::string defaults_at_fault(const Report& report) {
  const auto is_default = [&](const WayOut& way) {
    return way.value && !way.far_fetched && report.is_default(key_of(way.lever));
  };
  const std::vector<WayOut>& together = report.evaluation.ways_out_together;
  const bool all = !together.empty() && std::ranges::all_of(together, is_default);
  std::vector<std::string> keys;
  for (const WayOut& way : all ? together : report.evaluation.ways_out) {
    if (is_default(way)) keys.emplace_back(key_of(way.lever));
  }
  if (keys.empty()) return "";
  return fmt::format("Only a default is out of reach: the file does not state {}.",
                     listed(keys, all ? "and" : "or"));
}

}  // namespace

std::vector<std::string> design_failures(const Report& report) {
  const Evaluation& evaluation = report.evaluation;
  const Design& design = evaluation.design;
  Sentences failures{defaults_at_fault(report)};
  const bool joint_impossible = evaluation.joint && !design.joint_bandwidth;
  if (joint_impossible) failures.push_back(joint_obstacle(evaluation));
  add_missed_bounds(design, failures);
  for (const Check& check : design.checks) {
    const bool told =
        check.id == CheckId::sampling || (joint_impossible && is_about_the_joint(check));
    if (!check.passed() && !told) failures.push_back(failure_of(evaluation, check));
    if (check.id == CheckId::dc_link) failures.push_back(need_of_defaults(report));
  }
  if (!evaluation.failing_tolerances.empty()) {
    failures.push_back(fmt::format(
        "The nominal motor would pass. The cause is {}.",
        listed({evaluation.failing_tolerances.begin(), evaluation.failing_tolerances.end()})));
  }
  // What the simulation misses after a failed design is a consequence, and stands among the checks.
  if (all_pass(design.checks)) {
    for (const Check& check : evaluation.checks) {
      if (!check.passed()) failures.push_back(failure_of(evaluation, check));
    }
    const auto unexplained = [](const Check& c) {
      return !c.passed() && c.id < CheckId::current_error;
    };
    if (std::ranges::any_of(evaluation.checks, unexplained))
      failures.emplace_back(simulation_advice(evaluation));
  }
  std::erase(failures, "");
  const Target& target = design.spec.target;
  if (!evaluation.passed() && (target.highest_bandwidth || target.highest_signal)) {
    failures.insert(failures.begin(),
                    fmt::format("No {} passes. The figures are for {} and signals of {}.",
                                target.highest_bandwidth ? "bandwidth" : "signal current",
                                precise(target.bandwidth, "Hz"),
                                engineering(design.spec.signal_current(), "A")));
  }
  return failures;
}

}  // namespace pmsm_synth
