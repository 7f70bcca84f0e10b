#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "output/content/error_output.hpp"
#include "pmsm_synth/model/notation.hpp"

namespace pmsm_synth {
namespace {

std::string mean_of_i_max(double current, const Design& design) {
  const double hundredths = std::round(1e4 * current / design.spec.envelope.i_max);
  return hundredths == 0 ? "0.00 %" : fmt::format("{:+.2f} %", hundredths / 100);
}

Table error_table(const Design& design, const CurrentError& error) {
  Table table{.head = {"Cause"}};
  for (const ErrorPoint& point : error.points) {
    table.head.push_back(
        fmt::format("{} {}", engineering(point.i_q, "A"), error_place(point.speed)));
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

void add_current_error(Document& document, const Design& design, const CurrentError& error) {
  const ErrorPoint& worst = error.points.at(error.worst);
  document.heading("Current error");
  document.paragraph(fmt::format(
      "The header's update function was simulated on a switching inverter at {}, with the nominal "
      "motor at constant speed. Each cell has two figures, both as a share of i_max. The first is "
      "the "
      "ripple: the rms of the true i_q about its own mean. The second is how far that mean is from "
      "the reference. The current is averaged over each sampling period, which leaves the PWM's "
      "ripple out. The worst ripple is {} {}. Its main cause is the {}.",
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
        "samples at the electrical frequency; in the one at {} rpm the ripple is {}. The worst "
        "ripple "
        "above does not count that.",
        significant(error.beat->speed / rpm, 5), of_i_max(error.beat->rms, design)));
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

}  // namespace

void add_drive_runs(Document& document, const Evaluation& evaluation) {
  if (!evaluation.current_error) return;
  add_current_error(document, evaluation.design, *evaluation.current_error);
  const std::optional<WholeDrive>& drive = evaluation.verification.value().whole_drive;
  if (!drive) return;
  document.heading("The whole drive in motion");
  document.paragraph(fmt::format(
      "The header also ran on the angle sensor's steps from minus to plus top speed, {}, with a "
      "reference of half of i_max. The largest current was {}.",
      drive->acceleration > 0
          ? fmt::format("accelerating at {} rad/s²", significant(drive->acceleration))
          : "at constant speeds, as the file gives no acceleration",
      engineering(drive->peak_current, "A")));
  if (const std::string tracker = tracker_text(evaluation); !tracker.empty())
    document.paragraph("The " + tracker + ".");
}

}  // namespace pmsm_synth
