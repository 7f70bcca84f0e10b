#include <algorithm>

#include "output/content/error_output.hpp"
#include "output/render/chart.hpp"
#include "pmsm_synth/model/notation.hpp"

namespace pmsm_synth {

Plot current_error_plot(const Design& design, const CurrentError& error) {
  const auto series = [&](std::string label, std::string_view colour, Mark mark,
                          const ErrorFigures& figures) {
    Series line{.label = std::move(label), .colour = colour, .mark = mark, .y = figures.trace};
    for (std::size_t k = 0; k < line.y.size(); ++k) {
      line.x.push_back(static_cast<double>(k) * design.period());
    }
    return line;
  };
  Chart chart{.title = "Error of i_q on a switching inverter",
              .x = {.quantity = "Time", .unit = "s"}};
  // The panels share their range, so that the speeds can be compared by eye.
  std::vector<double> range{0, 0};
  for (const ErrorPoint& point : error.points) {
    Panel panel{.y = {.quantity = "At " + significant(point.speed) + " rad/s", .unit = "A"}};
    panel.series.push_back(series("all causes", colour::blue, Mark::solid, point.all));
    if (point.uncompensated) {
      panel.series.push_back(series("without dead-time compensation", colour::orange, Mark::dashed,
                                    *point.uncompensated));
    }
    for (const Series& line : panel.series) {
      for (const double y : line.y) range = {std::min(range[0], y), std::max(range[1], y)};
    }
    chart.panels.push_back(std::move(panel));
  }
  for (Panel& panel : chart.panels) panel.y.spans = range;
  return {"error", "The true i_q less its reference, averaged over each sampling period.",
          to_svg(chart)};
}

}  // namespace pmsm_synth
