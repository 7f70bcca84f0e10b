#include <algorithm>
#include <cmath>
#include <span>

#include "output/identify/identify_report.hpp"
#include "output/render/chart.hpp"

namespace pmsm_synth {
namespace {

/// Rows of a log with the fit's, all equally long or else empty.
struct Shown {
  std::string axis;  ///< "d" or "q"
  double start = 0;  ///< s
  double period = 0;
  std::span<const double> current;
  std::span<const double> fitted;
  std::span<const double> reference;
  std::span<const double> voltage;
  std::span<const double> predicted;

  [[nodiscard]] Shown part(std::size_t first, std::size_t count) const {
    Shown result = *this;
    result.start += static_cast<double>(first) * period;
    for (auto* values :
         {&result.current, &result.fitted, &result.reference, &result.voltage, &result.predicted}) {
      if (!values->empty())
        *values = values->subspan(first, std::min(count, values->size() - first));
    }
    return result;
  }
};

/// Where there are more rows than pixels, the lowest and the highest of each bunch are drawn. The
/// line is broken where there are no values.
template <typename ValueAt>
void add_line(Panel& panel, const Series& style, const Shown& shown, ValueAt value_at) {
  constexpr std::size_t bunches = 660;
  const std::size_t rows = shown.current.size();
  const std::size_t bunch = rows / bunches + 1;
  panel.series.push_back(style);
  for (std::size_t first = 0; first < rows; first += bunch) {
    std::size_t low = first;
    std::size_t high = first;
    for (std::size_t k = first; k < std::min(first + bunch, rows); ++k) {
      if (value_at(k) < value_at(low) || std::isnan(value_at(low))) low = k;
      if (value_at(k) > value_at(high) || std::isnan(value_at(high))) high = k;
    }
    const auto draw = [&](std::size_t k) {
      panel.series.back().x.push_back(shown.start + static_cast<double>(k) * shown.period);
      panel.series.back().y.push_back(value_at(k));
    };
    if (std::isnan(value_at(low))) {
      if (!panel.series.back().x.empty()) panel.series.push_back(style);
      continue;
    }
    draw(std::min(low, high));
    if (low != high) draw(std::max(low, high));
  }
}

std::string log_chart(const std::string& title, const Shown& shown, const CurrentLog& log) {
  const auto axis_of = [](std::string quantity, bool in_SI, const char* unit) {
    return Axis{
        .quantity = std::move(quantity), .unit = in_SI ? unit : "counts", .prefixed = in_SI};
  };
  const auto add = [&](Panel& panel, std::span<const double> values, const Series& style) {
    if (!values.empty()) add_line(panel, style, shown, [&](std::size_t k) { return values[k]; });
  };
  const bool crowded = shown.current.size() > 300;
  Chart chart{
      title, {.quantity = "Time", .unit = "s"}, {{axis_of("i_" + shown.axis, log.in_amps, "A")}}};
  Panel& currents = chart.panels.front();
  add(currents, shown.fitted, {"fit", colour::vermilion, crowded ? Mark::dotted : Mark::dashed});
  add(currents, shown.current, {"logged", colour::blue});
  if (!crowded)
    add(currents, shown.predicted, {"predicted by the file", colour::green, Mark::dash_dot});
  add(currents, shown.reference, {"reference", colour::grey, Mark::dotted});
  if (!shown.fitted.empty()) {
    add_line(chart.panels.emplace_back(Panel{axis_of("Left over", log.in_amps, "A")}),
             {"logged less fit", colour::black}, shown,
             [&](std::size_t k) { return shown.current[k] - shown.fitted[k]; });
  }
  // The other panels must not reach beyond the first one's times.
  chart.x.spans = {shown.start,
                   shown.start + static_cast<double>(shown.current.size() - 1) * shown.period};
  if (!shown.voltage.empty())
    add(chart.panels.emplace_back(Panel{axis_of("v_" + shown.axis, log.in_volts, "V")}),
        shown.voltage, {"voltage", colour::orange});
  return to_svg(chart);
}

/// `count` rows around the largest edge that is fitted, a fifth of them before it.
Shown liveliest_part(const Shown& shown, std::size_t count) {
  const std::span<const double> values = shown.reference.empty() ? shown.voltage : shown.reference;
  std::size_t edge = 0;
  double most = 0;
  for (std::size_t k = 1; k < values.size(); ++k) {
    const bool has_room = k >= count / 5 && k + count <= values.size() &&
                          !std::isnan(shown.fitted[k] + shown.fitted[k - count / 5]);
    const double change = std::abs(values[k] - values[k - 1]) * (has_room ? 1 : 0.5);
    if (change > 1.05 * most) {
      most = change;
      edge = k;
    }
  }
  return shown.part(edge - std::min(edge, count / 5), count);
}

void add_plots(std::vector<Plot>& plots, const std::string& name, const Shown& shown,
               std::size_t detail, const CurrentLog& log) {
  if (shown.current.empty()) return;
  const bool fitted = !shown.fitted.empty();
  const std::string what =
      name == "loop" ? "Closed loop on " + shown.axis : "Winding on " + shown.axis;
  plots.push_back(
      {name,
       fitted ? "The log with the fit over it, and what is left over. That should look like noise; "
                "a pattern that repeats at each edge is something that the model lacks."
              : "The log. Nothing could be fitted to it.",
       log_chart(what, shown, log)});
  if (fitted && shown.current.size() > 2 * detail)
    plots.push_back({name + "-detail", "The same at one of the largest changes.",
                     log_chart(what + ", in detail", liveliest_part(shown, detail), log)});
}

void add_loop_plots(std::vector<Plot>& plots, const Identification& found, const LoopFit& loop) {
  const AxisLog& axis = loop.axis == 0 ? found.log.d : found.log.q;
  Shown shown{.axis = loop.axis == 0 ? "d" : "q",
              .period = found.log.period(),
              .current = axis.current,
              .reference = axis.reference};
  if (!loop.model) return add_plots(plots, "loop", shown, 0, found.log);

  const Stretch& stretch = *std::ranges::max_element(
      loop.trace.stretches, {}, [](const Stretch& s) { return s.current.size(); });
  const Trace one{.stretches = {stretch}};
  std::vector<double> fitted = one.left_over(loop.model->predictor());
  for (std::size_t k = 0; k < fitted.size(); ++k) fitted[k] = stretch.current[k] - fitted[k];
  std::vector<double> predicted;
  if (found.comparison && found.comparison->as_stated)
    predicted = one.predicted(found.comparison->as_stated->predictor());
  shown.current = loop.period == shown.period ? shown.current.subspan(stretch.first, fitted.size())
                                              : stretch.current;
  shown.period = loop.period;
  shown.start = static_cast<double>(stretch.first) * loop.period;
  shown.fitted = fitted;
  shown.reference = stretch.reference;
  shown.predicted = predicted;
  add_plots(plots, "loop", shown,
            static_cast<std::size_t>(std::min(10 * loop.trace.time_constant + 25, 300.0)),
            found.log);
}

}  // namespace

std::vector<Plot> identify_plots(const IdentifyReport& report) {
  const Identification& found = report.found;
  std::vector<Plot> plots;
  if (found.loop) add_loop_plots(plots, found, *found.loop);
  if (!found.winding) return plots;
  const bool any_fitted = !found.winding->fitted_d.empty() || !found.winding->fitted_q.empty();
  const auto add_axis = [&](const std::string& name, const AxisLog& axis,
                            const std::vector<double>& fitted) {
    if (axis.voltage.empty() || (fitted.empty() && (any_fitted || found.loop))) return;
    const Shown shown{.axis = name,
                      .period = found.log.period(),
                      .current = axis.current,
                      .fitted = fitted,
                      .voltage = axis.voltage};
    add_plots(plots, "winding-" + name, shown, 80, found.log);
  };
  add_axis("d", found.log.d, found.winding->fitted_d);
  add_axis("q", found.log.q, found.winding->fitted_q);
  return plots;
}

}  // namespace pmsm_synth
