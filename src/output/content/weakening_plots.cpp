#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "numerics/search.hpp"
#include "output/content/phrases.hpp"
#include "output/content/topics.hpp"
#include "output/render/chart.hpp"

namespace pmsm_synth {
namespace {

/// The plot of the currents reaches this far, over i_max.
constexpr double least_d = -1.9;
constexpr double most_d = 1.05;
constexpr double most_q = 1.1;

/// Adds `path` in the manner of `line`, in as many pieces as lie within the plot.
void add_path(Panel& panel, Series line, const std::vector<Dq>& path, double i_max) {
  const auto flush = [&] {
    if (!line.x.empty()) panel.series.push_back(line);
    line.x = line.y = {};
  };
  for (const auto [d, q] : path) {
    if (d >= least_d * i_max && d <= most_d * i_max && std::abs(q) <= most_q * i_max) {
      line.x.push_back(d);
      line.y.push_back(q);
    } else {
      flush();
    }
  }
  flush();
}

}  // namespace

Plot weakened_torque_plot(const Design& design, const WeakeningCurves& curves,
                          const TorquePoint& at_top) {
  const Specification& spec = design.spec;
  const auto line = [&](std::string label, std::string_view colour, Mark mark,
                        double TorquePoint::*figure) {
    Series series{std::move(label), colour, mark};
    // It ends with the first speed that has no torque left.
    for (const TorquePoint& point : curves.points) {
      if (!series.y.empty() && series.y.back() == 0) break;
      series.x.push_back(point.speed);
      series.y.push_back(point.*figure);
    }
    return series;
  };
  Panel panel{.y = {.quantity = "Torque", .unit = "N·m", .spans = {0}},
              .series = {{"top speed: " + newton_metres(at_top.torque),
                          colour::black,
                          Mark::point,
                          {at_top.speed},
                          {at_top.torque}},
                         line("with i_d down to " + amps(-spec.envelope.i_d_max), colour::blue,
                              Mark::solid, &TorquePoint::torque),
                         line("with i_d = 0", colour::vermilion, Mark::dashed,
                              &TorquePoint::plain_torque)}};
  if (spec.tolerance) {
    panel.series.push_back(
        line("weakest tolerance corner", colour::green, Mark::dotted, &TorquePoint::worst_torque));
  }
  if (!spec.follows_supply()) panel.series.push_back(envelope_band(spec));
  return {"torque",
          "The most torque in steady state, with and without a negative i_d. Both leave the "
          "voltage reserve.",
          to_svg({"Torque against speed on " + supply_text(design), speed_axis(), {panel}})};
}

Plot currents_plot(const Design& design, const WeakeningCurves& curves, const TorquePoint& at_top) {
  const Envelope& envelope = design.spec.envelope;
  const double i_max = envelope.i_max;
  Panel panel{.y = {.quantity = "i_q", .unit = "A", .spans = {-most_q * i_max, most_q * i_max}}};
  if (const std::optional<Dq> end = at_top.current)
    panel.series.push_back(
        {"most torque at top speed", colour::black, Mark::point, {end->d}, {end->q}});
  add_path(panel, {"driving", colour::blue, Mark::solid}, curves.driving, i_max);
  add_path(panel, {"braking", colour::sky, Mark::solid}, curves.braking, i_max);
  for (const VoltageLimit& limit : curves.limits) {
    const bool last = &limit == &curves.limits.back();
    add_path(panel,
             {"voltage limit " + error_place(limit.speed),
              last ? colour::vermilion : colour::orange, last ? Mark::dashed : Mark::dash_dot},
             limit.outline, i_max);
  }
  std::vector<Dq> circle;
  for (const double angle : linear_grid(0, two_pi, 120))
    circle.push_back({i_max * std::cos(angle), i_max * std::sin(angle)});
  add_path(panel, {"i_max", colour::grey, Mark::solid}, circle, i_max);
  if (envelope.i_d_max < i_max) {
    add_path(panel, {"i_d_max", colour::grey, Mark::dotted},
             {{-envelope.i_d_max, -i_max}, {-envelope.i_d_max, i_max}}, i_max);
  }
  return {
      "currents",
      "From zero, the current follows the path of the least current for its torque up to i_max. "
      "As the speed then rises to the top one, the shrinking voltage limit pushes it to the left.",
      to_svg({.title = "The path of the currents on " + supply_text(design),
              .x = {.quantity = "i_d", .unit = "A", .spans = {least_d * i_max, most_d * i_max}},
              .panels = {panel},
              .equal_scales = true})};
}

}  // namespace pmsm_synth
