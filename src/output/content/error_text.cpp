#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "output/content/error_output.hpp"
#include "pmsm_synth/model/notation.hpp"

namespace pmsm_synth {
namespace {

std::string of_i_max(double current, const Design& design) {
  return fmt::format("{:.2f} %", 100 * current / design.spec.envelope.i_max);
}

std::string mean_of_i_max(double current, const Design& design) {
  const double hundredths = std::round(1e4 * current / design.spec.envelope.i_max);
  return hundredths == 0 ? "0.00 %" : fmt::format("{:+.2f} %", hundredths / 100);
}

std::string error_place(double speed) {
  return speed == 0 ? "standstill" : significant(speed) + " rad/s";
}

bool is_cut_short(const CurrentError& error) {
  return !std::ranges::all_of(error.points, &ErrorPoint::complete);
}

/// That the supply runs out, if it does at some point.
std::optional<std::string> saturation_text(const CurrentError& error) {
  const auto share = [](const ErrorPoint& point) { return point.all.saturated; };
  const ErrorPoint& worst = *std::ranges::max_element(error.points, {}, share);
  if (share(worst) < 0.01) return std::nullopt;
  return fmt::format("the voltage is at its limit in {:.0f} % of the samples at {}",
                     100 * share(worst), error_place(worst.speed));
}

std::string tracker_lag_text(const Design& design, double frequency) {
  return fmt::format("lags by {:.0f}° at an acceleration of {} rad/s²",
                     tolerable_tracker_lag * 180 / pi,
                     significant(trackable_acceleration(design.spec.motor, frequency), 2));
}

std::string tracking_text(const Design& design, const TrackingAdvice& advice) {
  const std::optional<double> stated = design.spec.drive.angle_tracking;
  std::string text =
      advice.frequency
          ? fmt::format(
                "The recommended drive.angle_tracking is {}, the fastest round value that "
                "keeps the error within {}: it gives {}, and {}.",
                precise(*advice.frequency, "Hz"), of_i_max(advice.goal, design),
                of_i_max(advice.rms, design), tracker_lag_text(design, *advice.frequency))
          : fmt::format("No tracker keeps the error within {}; that takes a finer sensor.",
                        of_i_max(advice.goal, design));
  if (stated && stated != advice.frequency) {
    text += fmt::format(" The stated {} {}.", precise(*stated, "Hz"),
                        tracker_lag_text(design, *stated));
  }
  if (const std::optional<double> top = design.spec.acceleration_max();
      top && (stated || advice.frequency)) {
    text += fmt::format(" The envelope reaches {} rad/s².", significant(*top, 2));
  }
  return text;
}

Table error_table(const Design& design, const CurrentError& error) {
  Table table{.head = {"Cause"}};
  for (const ErrorPoint& point : error.points) {
    table.head.push_back(
        fmt::format("{}, {}", error_place(point.speed), engineering(point.i_q, "A")));
  }
  const auto add_row = [&](std::string name, const auto& figures_at) {
    Table::Row row{std::move(name)};
    for (const ErrorPoint& point : error.points) {
      const std::optional<ErrorFigures>& figures = figures_at(point);
      if (!figures) return;
      row.push_back(fmt::format("{} (mean {})", of_i_max(figures->rms, design),
                                mean_of_i_max(figures->mean, design)));
    }
    table.rows.push_back(std::move(row));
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

}  // namespace

std::string cause_text(ErrorCause cause) {
  constexpr std::array<std::string_view, 5> texts{
      "switching", "dead time", "current filter or delay", "current noise", "angle sensor"};
  return std::string(texts.at(static_cast<std::size_t>(cause)));
}

std::vector<std::string> current_error_lines(const Design& design, const CurrentError& error) {
  const ErrorPoint& worst = error.points.at(error.worst);
  std::vector<std::string> lines{fmt::format(
      "{}{} of i_max rms at {}; main cause: {}", is_cut_short(error) ? "about " : "",
      of_i_max(worst.all.rms, design), error_place(worst.speed), cause_text(error.main_cause))};
  const auto offset = [](const ErrorPoint& point) { return std::abs(point.all.mean); };
  const ErrorPoint& furthest = *std::ranges::max_element(error.points, {}, offset);
  if (offset(furthest) > std::max(worst.all.rms, 0.01 * design.spec.envelope.i_max)) {
    lines.push_back(fmt::format("the mean is off by {} at {}",
                                mean_of_i_max(furthest.all.mean, design),
                                error_place(furthest.speed)));
  }
  if (const std::optional<std::string> text = saturation_text(error)) lines.push_back(*text);
  if (error.beat && error.beat->rms > 1.25 * worst.all.rms) {
    lines.push_back(fmt::format("{} near {}, where the encoder's steps beat with the samples",
                                of_i_max(error.beat->rms, design), error_place(error.beat->speed)));
  }
  const bool above_goal =
      error.tracking &&
      std::max(worst.all.rms, error.beat ? error.beat->rms : 0) > error.tracking->goal;
  if (above_goal && error.tracking->frequency) {
    lines.push_back(fmt::format("drive.angle_tracking = {} gives {}",
                                precise(*error.tracking->frequency, "Hz"),
                                of_i_max(error.tracking->rms, design)));
  }
  return lines;
}

void add_current_error(Document& document, const Design& design, const CurrentError& error) {
  const ErrorPoint& worst = error.points.at(error.worst);
  document.heading("Current error");
  document.paragraph(fmt::format(
      "The header's update function was simulated on a switching inverter at {}, with the nominal "
      "motor at constant speed. The table gives the rms of the true i_q about its mean, and how "
      "far that mean is from the reference, both over i_max. The current is averaged over each "
      "sampling period. The worst rms is {} at {}. Its main cause is the {}.",
      engineering(design.supply(), "V"), of_i_max(worst.all.rms, design), error_place(worst.speed),
      cause_text(error.main_cause)));
  document.table(error_table(design, error));

  std::vector<std::string> notes;
  if (const double dead_time = design.spec.drive.dead_time; dead_time > 0) {
    notes.push_back(fmt::format(
        "The header compensates for {} of dead time. The real one was taken as {} or {}, whichever "
        "is worse, and as the longer without compensation.",
        engineering(dead_time, "s"), engineering((1 - dead_time_spread) * dead_time, "s"),
        engineering((1 + dead_time_spread) * dead_time, "s")));
  }
  if (error.beat) {
    notes.push_back(fmt::format(
        "An encoder's error depends sharply on the speed. In narrow bands its steps beat with the "
        "samples at the electrical frequency; in the one at {} rad/s the rms is {}. The worst rms "
        "above does not count that.",
        significant(error.beat->speed, 5), of_i_max(error.beat->rms, design)));
  }
  if (error.tracking) notes.push_back(tracking_text(design, *error.tracking));
  if (const std::optional<std::string> text = saturation_text(error)) {
    notes.push_back("The supply is short: " + *text + ".");
  }
  if (is_cut_short(error)) {
    notes.emplace_back(
        "These figures are estimates. The runs were shortened, as the rotor or the winding is very "
        "slow against the samples, or the PWM very fast.");
  }
  if (!notes.empty()) document.bullets(std::move(notes));
  document.figure("error");
}

void add_drive_runs(Document& document, const Evaluation& evaluation) {
  if (evaluation.current_error)
    add_current_error(document, evaluation.design, *evaluation.current_error);
}

}  // namespace pmsm_synth
