#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "analysis/simulation/carrier.hpp"
#include "analysis/simulation/manoeuvres.hpp"
#include "analysis/simulation/whole_drive.hpp"
#include "output/content/phrases.hpp"
#include "output/content/topics.hpp"

namespace pmsm_synth {
namespace {

/// Without a stated limit, a current error above this share of i_max gets a warning.
constexpr double notable_error = 0.05;
/// An encoder's beat gets a line if it is this many times the other speeds' ripple.
constexpr double notable_beat = 1.25;

/// The cause in words.
std::string cause_text(ErrorCause cause) {
  constexpr std::array<std::string_view, 5> texts{
      "switching", "dead time", "current filter or delay", "current noise", "angle sensor"};
  return std::string(texts.at(static_cast<std::size_t>(cause)));
}

/// What the runs with an angle sensor ask for.
const char* trial_text(const Design& design) {
  return design.spec.envelope.weakens() ? "half of the torque" : "half of i_max";
}

/// A current over i_max: "1.20 %".
std::string of_i_max(double current, const Design& design) {
  return fmt::format("{:.2f} %", 100 * current / design.spec.envelope.i_max);
}

/// The point whose mean is furthest from its reference.
const ErrorPoint& furthest_mean(const CurrentError& error) {
  return *std::ranges::max_element(error.points, {},
                                   [](const ErrorPoint& at) { return std::abs(at.all.mean); });
}

/// For advice on a tracker that no acceleration was there to check.
std::string acceleration_remark(const Design& design, double frequency) {
  if (design.spec.acceleration_max()) return "";
  return fmt::format(", but it lags by {:.0f}° when the shaft accelerates at {} rad/s²",
                     tolerable_tracker_lag / one_degree,
                     significant(trackable_acceleration(design.spec.motor, frequency), 2));
}

/// What the tracker does in the run of the whole drive. Empty without one.
std::string tracker_text(const Evaluation& evaluation) {
  const Specification& spec = evaluation.design.spec;
  if (!spec.drive.angle_tracking || !evaluation.current_error || spec.omega_max() == 0) return "";
  const WholeDrive drive = evaluation.verification.value().whole_drive.value_or(WholeDrive{});
  const std::string tracker = "angle tracker of " + precise(*spec.drive.angle_tracking, "Hz");
  if (drive.lost > 0) return tracker + " loses the rotor";
  if (drive.acceleration > 0) {
    return fmt::format("{} lags by {:.1f} electrical degrees (limit 20) at {} rad/s²", tracker,
                       drive.lag / one_degree, significant(drive.acceleration));
  }
  const std::optional<double> tolerated = evaluation.current_error->tolerated_acceleration;
  return fmt::format(
      "{} {}; state envelope.acceleration_max to have yours checked", tracker,
      tolerated ? "follows a shaft acceleration of " + significant(*tolerated, 2) + " rad/s²"
                : "was only run at constant speeds");
}

/// The advised tracker and what it gives, or that there is none, in a sentence or two.
std::string tracking_advice_text(const Design& design, const TrackingAdvice& advice) {
  if (!advice.frequency) {
    return fmt::format(
        "No angle tracker was found that keeps the ripple within {} and passes every check.",
        of_i_max(advice.goal, design));
  }
  const std::string why =
      advice.slowest_that_follows
          ? "A slower tracker would be smoother, but cannot follow the acceleration."
          : fmt::format("It is the fastest round value that stays within {}.",
                        of_i_max(advice.goal, design));
  return fmt::format("The recommended drive.angle_tracking is {}, which gives a ripple of {}{}. {}",
                     precise(*advice.frequency, "Hz"), of_i_max(advice.rms, design),
                     acceleration_remark(design, *advice.frequency), why);
}

void add_error_warnings(const Design& design, const CurrentError& error, Sentences& warnings) {
  const std::optional<double> stated = design.spec.target.max_current_error;
  const double limit = stated.value_or(notable_error) * design.spec.envelope.i_max;
  if (error.worst_rms() > limit) {
    add_to(warnings,
           "The current ripples by {} of i_max (rms) {}, mostly from the {}. The design passes "
           "only because target.max_current_error sets no limit.",
           of_i_max(error.worst_rms(), design), error_place(error.points.at(error.worst).speed),
           cause_text(error.main_cause));
  } else if (error.beat && error.beat->rms > limit) {
    add_to(warnings,
           "Near {}, between the speeds that are checked, the encoder's steps raise the current's "
           "ripple to {} of i_max{}.",
           rpm_text(error.beat->speed), of_i_max(error.beat->rms, design),
           stated ? ", over target.max_current_error" : "");
  }
  if (const ErrorPoint& point = furthest_mean(error); std::abs(point.all.mean) > limit) {
    const auto offset = [](const CauseError& cause) { return std::abs(cause.alone.mean); };
    const ErrorCause cause = std::ranges::max(point.causes, {}, offset).cause;
    add_to(warnings,
           "The mean current is {} of i_max {} its reference {}, mostly from the {}{}. No check "
           "limits the mean{}.",
           of_i_max(std::abs(point.all.mean), design), point.all.mean < 0 ? "below" : "above",
           error_place(point.speed), cause_text(cause),
           cause == ErrorCause::filters ? " (drive.current_filter, drive.current_delay)" : "",
           stated ? "; target.max_current_error is only for the ripple about it" : "");
  }
}

void add_timer_warnings(const Design& design, Sentences& warnings) {
  if (const long long count = repetition_count(design).value_or(0); count > 255) {
    add_to(warnings,
           "{} PWM periods to a sample take a repetition count of {}, which does not fit the 8 "
           "bits of older STM32 timers.",
           design.timing.periods_per_sample, count);
  }
  // A queue takes care of whole periods.
  const double T = design.period();
  const double earliest = earliest_write(design);
  const double wait = earliest - T * std::floor(earliest / T + 1e-6);
  if (wait > design.spec.drive.computation_time.value_or(0) + 1e-6 * T) {
    add_to(warnings,
           "The duties must load {} after their sample, but the timer also loads earlier. Write "
           "them no sooner than {} after the sample, or they act too soon.",
           seconds(design.spec.drive.delay().in_seconds(T)), seconds(earliest));
  }
}

std::string mean_of_i_max(double current, const Design& design) {
  const double hundredths = std::round(1e4 * current / design.spec.envelope.i_max);
  return hundredths == 0 ? "0.00 %" : fmt::format("{:+.2f} %", hundredths / 100);
}

Table error_table(const Design& design, const CurrentError& error) {
  Table table{.head = {"Cause"}};
  for (const ErrorPoint& point : error.points)
    table.head.push_back(amps(point.i_q) + " " + error_place(point.speed));
  const auto add_row = [&](std::string name, const auto& figures_at) {
    Table::Row row{std::move(name)};
    for (const ErrorPoint& point : error.points) {
      const std::optional<ErrorFigures>& figures = figures_at(point);
      if (!figures) return;
      add_to(row, "{} (mean {})", of_i_max(figures->rms, design),
             mean_of_i_max(figures->mean, design));
    }
    table.add(std::move(row));
  };
  add_row("all together", [](const ErrorPoint& at) { return at.all; });
  add_row("all, without dead-time compensation",
          [](const ErrorPoint& at) { return at.uncompensated; });
  const std::vector<CauseError>& causes = error.points.front().causes;
  for (std::size_t k = 0; k < causes.size(); ++k) {
    const std::string name = cause_text(causes[k].cause) + " alone";
    add_row(name, [&](const ErrorPoint& at) { return at.causes[k].alone; });
    add_row(name + ", without compensation",
            [&](const ErrorPoint& at) { return at.causes[k].uncompensated; });
  }
  return table;
}

void add_current_error(Document& document, const Design& design, const CurrentError& error) {
  const ErrorPoint& worst = error.points.at(error.worst);
  document.heading("Current error");
  document.paragraph(
      "The header's update function was simulated on a switching inverter at {}, with the nominal "
      "motor at constant speed. Each cell has two figures, both as a share of i_max. The first is "
      "the ripple: the rms of the true i_q about its own mean. The second is how far that mean is "
      "from the reference. The current is averaged over each sampling period, which leaves the "
      "PWM's ripple out. The worst ripple is {} {}. Its main cause is the {}.",
      volts(design.supply()), of_i_max(worst.all.rms, design), error_place(worst.speed),
      cause_text(error.main_cause));
  document.table(error_table(design, error));

  Sentences notes;
  if (const double dead_time = design.spec.drive.dead_time; dead_time > 0) {
    add_to(notes,
           "The header compensates for {} of dead time. The real one was taken as {} or {}, "
           "whichever is worse, and as the longer without compensation.",
           seconds(dead_time), seconds((1 - dead_time_spread) * dead_time),
           seconds((1 + dead_time_spread) * dead_time));
  }
  if (error.beat) {
    add_to(notes,
           "An encoder's error depends sharply on the speed. In narrow bands its steps beat with "
           "the samples at the electrical frequency; in the one at {} rpm the ripple is {}. The "
           "worst ripple above does not count that.",
           significant(error.beat->speed / rpm, 5), of_i_max(error.beat->rms, design));
  }
  if (error.tracking) notes.push_back(tracking_advice_text(design, *error.tracking));
  if (!std::ranges::all_of(error.points, &ErrorPoint::complete)) {
    notes.emplace_back(
        "These figures are estimates. The runs were shortened, as the rotor or the winding is very "
        "slow against the samples, or the PWM very fast.");
  }
  if (!notes.empty()) document.bullets(std::move(notes));
  document.figure("error");
}

void describe_error_figures(JsonWriter& out, const ErrorFigures& figures,
                            const std::optional<ErrorFigures>& uncompensated) {
  out.nullable("mean_a", figures.mean, "of the true i_q, less its reference");
  out.nullable("rms_a", figures.rms, "about that mean, of i_q averaged over each sampling period");
  out.if_any("uncompensated_rms_a",
             uncompensated ? std::optional{uncompensated->rms} : std::nullopt,
             "without the header's dead-time compensation");
}

void describe_error_point(JsonWriter& out, const ErrorPoint& point) {
  out.number("speed_rad_s", point.speed, "mechanical");
  out.number("i_q_a", point.i_q, "the reference");
  describe_error_figures(out, point.all, point.uncompensated);
  out.number("saturated", point.all.saturated, "the share of the samples at the voltage limit");
  out.flag("complete", point.complete, "false if the run was shortened, and gives estimates");
  out.list("causes", point.causes, "each alone", [](JsonWriter& o, const CauseError& cause) {
    o.text("name", name_of(cause.cause), "switching, dead_time, filters, noise or angle");
    describe_error_figures(o, cause.alone, cause.uncompensated);
  });
}

void describe_current_error(JsonWriter& out, const CurrentError& error) {
  out.nullable("worst_rms_a", error.worst_rms(), "over the points");
  out.text("main_cause", name_of(error.main_cause), "at the worst point");
  out.list("points", error.points, "with all causes together", describe_error_point);
  out.object_if("beat", error.beat, "where an encoder's steps beat at the electrical frequency",
                [](JsonWriter& o, const EncoderBeat& beat) {
                  o.number("speed_rad_s", beat.speed, "mechanical");
                  o.nullable("rms_a", beat.rms, "with all causes");
                });
  out.object_if("tracking", error.tracking, "advice for drive.angle_tracking",
                [](JsonWriter& o, const TrackingAdvice& advice) {
                  o.number("goal_rms_a", advice.goal, "for the points and the beat");
                  o.nullable("recommended_hz", advice.frequency,
                             "the fastest that meets it and passes");
                  o.nullable("rms_a", only_if(advice.frequency.has_value(), advice.rms),
                             "the worst with that tracker");
                });
}

}  // namespace

Sentences drive_warnings(const Evaluation& evaluation) {
  const Design& design = evaluation.design;
  Sentences warnings;
  if (evaluation.passed() && evaluation.current_error)
    add_error_warnings(design, *evaluation.current_error, warnings);
  const Check* peak = find_check(evaluation.checks, CheckId::peak_current);
  if (evaluation.passed() && peak != nullptr &&
      peak->value >
          (evaluation.weakening ? most_weakened_current : 1) * design.spec.envelope.i_max) {
    add_to(warnings,
           "The angle sensor's steps drive the current to {}, over i_max, when only {} "
           "is asked for. Smooth them with drive.angle_tracking.",
           amps(peak->value), trial_text(design));
  }
  add_timer_warnings(design, warnings);
  return warnings;
}

std::string drive_failure(const Evaluation& evaluation, const Check& check,
                          const std::string& value, const std::string& limit) {
  if (check.id == CheckId::current_error) {
    return fmt::format(
        "The current ripples by {} of i_max (rms), but target.max_current_error is {}. The main "
        "cause is the {}.",
        value, limit, cause_text(evaluation.current_error.value().main_cause));
  }
  const WholeDrive& drive = evaluation.verification.value().whole_drive.value();
  const bool stated = evaluation.design.spec.envelope.acceleration_max.has_value();
  const std::string when =
      drive.acceleration > 0
          ? fmt::format("At an acceleration of {} rad/s²{}", significant(drive.acceleration),
                        stated ? "" : " (that of the bare rotor, from J)")
          : "At constant speed";
  if (check.id == CheckId::tracker_lock) return when + ", the angle tracker loses the rotor.";
  if (check.id == CheckId::tracker_lag) {
    if (drive.lost > 0) return "";
    return fmt::format(
        "{}, the tracked angle lags by {}. The limit is {}, which costs 6 % of the torque.", when,
        value, limit);
  }
  return fmt::format(
      "{}, errors in the angle drive the current to {}, when only {} is asked for. The "
      "limit is {}.",
      when, value, trial_text(evaluation.design), limit);
}

Sentences sensor_lines(const Evaluation& evaluation) {
  if (!evaluation.current_error) return {};
  const Design& design = evaluation.design;
  const CurrentError& error = *evaluation.current_error;
  const ErrorPoint& worst = error.points.at(error.worst);
  const std::optional<double> limit = design.spec.target.max_current_error;
  Sentences lines{
      fmt::format("at constant speed, the {} makes the current ripple by {}{} of i_max (rms{}); "
                  "the mean current{} is off by up to {}",
                  cause_text(error.main_cause),
                  std::ranges::all_of(error.points, &ErrorPoint::complete) ? "" : "about ",
                  of_i_max(worst.all.rms, design), limit ? ", limit " + percent(*limit) : "",
                  limit ? ", which has no limit," : "",
                  of_i_max(std::abs(furthest_mean(error).all.mean), design))};
  const auto share = [](const ErrorPoint& point) { return point.all.saturated; };
  const ErrorPoint& at = *std::ranges::max_element(error.points, {}, share);
  if (share(at) >= 0.01) {
    add_to(lines, "the voltage is at its limit in {:.0f} % of the samples {}", 100 * share(at),
           error_place(at.speed));
  }
  const double beat = error.beat ? error.beat->rms : 0;
  if (beat >
      std::max(notable_beat * worst.all.rms, 0.1 * notable_error * design.spec.envelope.i_max)) {
    add_to(lines, "near {} the encoder's steps beat with the samples, and it ripples by {}",
           rpm_text(error.beat->speed), of_i_max(beat, design));
  }
  if (const std::string tracker = tracker_text(evaluation); !tracker.empty())
    lines.push_back("the " + tracker);
  if (error.tracking && error.tracking->frequency &&
      std::max(worst.all.rms, beat) > error.tracking->goal) {
    add_to(lines, "drive.angle_tracking={:g} would bring the ripple down to {}{}",
           *error.tracking->frequency, of_i_max(error.tracking->rms, design),
           acceleration_remark(design, *error.tracking->frequency));
  }
  return lines;
}

void add_drive_runs(Document& document, const Evaluation& evaluation) {
  if (!evaluation.current_error) return;
  add_current_error(document, evaluation.design, *evaluation.current_error);
  const std::optional<WholeDrive>& drive = evaluation.verification.value().whole_drive;
  if (!drive) return;
  document.heading("The whole drive in motion");
  document.paragraph(
      "The header also ran through the envelope on the angle as the drive reads it, {}, with "
      "{} as its reference. The largest current was {}.",
      drive->acceleration > 0 ? "accelerating at " + significant(drive->acceleration) + " rad/s²"
                              : "at constant speeds",
      trial_text(evaluation.design), amps(drive->peak_current));
  document.paragraph(framed("The ", tracker_text(evaluation), "."));
}

void describe_drive_runs(JsonWriter& out, const Evaluation& evaluation) {
  out.object_if(
      "current_error", evaluation.current_error,
      "on a switching inverter, if dead time, a filter, noise or an angle sensor is stated",
      describe_current_error);
  out.object_if(
      "whole_drive", evaluation.verification ? evaluation.verification->whole_drive : std::nullopt,
      "the tracker and update through the envelope at half of i_max, with an angle sensor or a "
      "tracker",
      [&](JsonWriter& o, const WholeDrive& drive) {
        o.number("acceleration_rad_s2", drive.acceleration, "mechanical; 0 if none is known");
        o.nullable("lost", drive.lost, "the share of the samples without lock");
        o.nullable("lag_rad", drive.lag, "the largest of the tracked angle, electrical");
        o.nullable("peak_current_a", drive.peak_current, "the largest");
        o.if_any("tolerated_acceleration_rad_s2",
                 evaluation.current_error ? evaluation.current_error->tolerated_acceleration
                                          : std::nullopt,
                 "if none is known: one at which the design still passes, mechanical");
      });
}

}  // namespace pmsm_synth
