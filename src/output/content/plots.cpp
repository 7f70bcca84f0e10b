#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "output/content/phrases.hpp"
#include "output/content/topics.hpp"
#include "output/render/chart.hpp"
#include "pmsm_synth/analysis/curves.hpp"
#include "pmsm_synth/model/notation.hpp"
#include "pmsm_synth/model/requirement.hpp"
#include "pmsm_synth/output/report.hpp"

namespace pmsm_synth {
namespace {

/// Lines differ in their dashes as well as in colour, so that they survive a grey printer.
struct Style {
  std::string_view colour;
  Mark mark;
};

/// In the order of `BoundKind` and of `variants`.
constexpr std::array<Style, 6> bound_styles{{{colour::green, Mark::dash_dot},
                                             {colour::orange, Mark::dashed},
                                             {colour::blue, Mark::solid},
                                             {colour::sky, Mark::dotted},
                                             {colour::purple, Mark::dashed},
                                             {colour::vermilion, Mark::solid}}};
constexpr std::array<Style, variants.size()> variant_styles{{{colour::vermilion, Mark::dashed},
                                                             {colour::orange, Mark::dash_dot},
                                                             {colour::green, Mark::dashed}}};

Series chosen_point(std::string label, double x, double y) {
  return {std::move(label), colour::black, Mark::point, {x}, {y}};
}

/// A horizontal line at `y`.
Series level(std::string label, const Style& style, Values span, double y) {
  return {std::move(label), style.colour, style.mark, std::move(span), {y, y}};
}

Series conventional_series(std::size_t k, std::string_view remark, const Values& x,
                           const Values& y) {
  return {fmt::format("conventional, {}{}", variant_text(variants.at(k)), remark),
          variant_styles.at(k).colour, variant_styles.at(k).mark, x, y};
}

Plot sampling_plot(const Design& design, const Curves& curves) {
  const double top = design.spec.envelope.speed_max;
  Panel panel{.y = {.quantity = "Sampling frequency",
                    .unit = "Hz",
                    .spans = {0, 1.05 * design.sampling_frequency()}}};
  panel.series.push_back(
      chosen_point("chosen: " + rate_text(design), top, design.sampling_frequency()));
  for (const BoundCurve& bound : curves.bounds) {
    const Style& style = bound_styles.at(static_cast<std::size_t>(bound.kind));
    const char* remark = std::isfinite(bound.frequency.front()) ? "" : " (cannot be met)";
    panel.series.push_back({std::string(bound_label(bound.kind)) + remark, style.colour, style.mark,
                            curves.speed, bound.frequency});
  }
  for (const auto& [kind, mark] : {std::pair{BoundKind::tolerance, Mark::dash_dot},
                                   std::pair{BoundKind::true_loop, Mark::dash_dot},
                                   std::pair{BoundKind::verification, Mark::dotted}}) {
    const double frequency = frequency_of(design.bounds, kind);
    if (frequency == 0 || !std::isfinite(frequency)) continue;
    panel.series.push_back(level(fmt::format("{} (for the whole envelope)", bound_label(kind)),
                                 {colour::grey, mark}, {0, curves.speed.back()}, frequency));
  }
  return {"sampling", "The lower bounds on the sampling frequency, as the top speed rises.",
          to_svg({"Bounds on the sampling frequency", speed_axis(), {panel}})};
}

Plot bode_plot(const Design& design, const Curves& curves) {
  const auto panel = [&](Axis axis, Values BodeCurve::*part) {
    Panel result{.y = std::move(axis)};
    result.series = {
        {"this design", colour::blue, Mark::solid, curves.frequency, curves.closed_loop.*part},
        {"target: first-order lag and delay", colour::black, Mark::dotted, curves.frequency,
         curves.target.*part}};
    for (std::size_t k = 0; k < variants.size(); ++k) {
      const Values& values = curves.conventional.at(k).*part;
      result.series.push_back(conventional_series(k, values.empty() ? " (unstable: not drawn)" : "",
                                                  curves.frequency, values));
    }
    if (!curves.corner_low.gain.empty()) {
      result.series.push_back({"tolerance corners, all speeds", colour::sky, Mark::band,
                               curves.frequency, curves.corner_high.*part,
                               curves.corner_low.*part});
    }
    return result;
  };
  return {
      "bode",
      fmt::format("From the q-axis reference to i_q, without the communication delay.{}",
                  requirement_of(design.spec).between_samples > 0
                      ? " The synthesised curve counts the current between the samples too."
                      : ""),
      to_svg({"Closed loop at top speed, sampled at " + rate_text(design),
              {.quantity = "Frequency", .unit = "Hz", .logarithmic = true},
              {panel({.quantity = "Magnitude", .unit = "dB", .prefixed = false}, &BodeCurve::gain),
               panel({.quantity = "Phase", .unit = "degrees", .prefixed = false},
                     &BodeCurve::phase)}})};
}

Plot step_plot(const Evaluation& evaluation, const Curves& curves) {
  const Design& design = evaluation.design;
  const auto panel = [&](Axis axis, Values StepCurve::*part) {
    Panel result{.y = std::move(axis)};
    result.series = {{"this design", colour::blue, Mark::solid, curves.time, curves.step.*part}};
    for (std::size_t k = 0; k < variants.size(); ++k) {
      const bool stable =
          evaluation.conventional.at(k).stable_up_to == design.spec.envelope.speed_max;
      result.series.push_back(conventional_series(k, stable ? "" : " (unstable)", curves.time,
                                                  curves.conventional_step.at(k).*part));
    }
    return result;
  };
  Panel d_axis = panel({.quantity = "i_d", .unit = "A"}, &StepCurve::i_d);
  // Keeps the scale from magnifying rounding noise when no design couples.
  const double least = step_size(design.spec) / 10;
  d_axis.y.spans = {-least, least};
  return {"step",
          "A simulated step without a voltage limit. A cross ends a run whose current passes three "
          "times the step.",
          to_svg({fmt::format("Step of {} {}, sampled at {}", amps(step_size(design.spec)),
                              error_place(design.spec.envelope.speed_max), rate_text(design)),
                  {.quantity = "Time", .unit = "s"},
                  {panel({.quantity = "i_q", .unit = "A"}, &StepCurve::i_q), d_axis,
                   panel({.quantity = "Phase voltage", .unit = "V", .spans = {0}},
                         &StepCurve::voltage)}})};
}

Plot voltage_plot(const Design& design, const Curves& curves) {
  Panel panel{.y = {.quantity = "DC link", .unit = "V", .spans = {0}}};
  panel.series = {
      chosen_point("needed: " + volts(design.dc_link), design.exact_voltage.speed, design.dc_link),
      {design.spec.envelope.weakens() ? "with the reserve" : "for the target", colour::blue,
       Mark::solid, curves.speed, curves.dc_link},
      {"to hold the current", colour::green, Mark::dashed, curves.speed, curves.steady_dc_link}};
  if (const std::optional<double> supply = design.spec.drive.dc_voltage) {
    panel.series.push_back(level("given: " + precise(*supply, "V"),
                                 {colour::vermilion, Mark::dash_dot}, {0, curves.speed.back()},
                                 *supply));
  }
  return {"voltage",
          "The DC link needed at each speed, with this design's sampling frequency and gain.",
          to_svg({"DC link against speed", speed_axis(), {panel}})};
}

Plot torque_plot(const Design& design, const TorqueCurves& curves) {
  const Specification& spec = design.spec;
  const Panel panel{
      .y = {.quantity = "Torque", .unit = "N·m", .spans = {0}},
      .series = {{fmt::format("full bandwidth, for swings up to {}", amps(spec.signal_current())),
                  colour::blue, Mark::solid, curves.speed, curves.full_bandwidth},
                 {"held in steady state", colour::green, Mark::dashed, curves.speed, curves.held},
                 envelope_band(spec)}};
  return {
      "torque",
      fmt::format(
          "The torque that the DC link allows{}, by voltage alone. It is enough if the envelope "
          "lies under the solid curve. Curves are left out where they lie far above it.",
          design.robustness ? " in the worst corner, at the nominal k_t" : ""),
      to_svg({"Torque against speed on " + precise(design.supply(), "V"), speed_axis(), {panel}})};
}

Plot joint_plot(const Design& design, const JointAnalysis& joint) {
  Series region{"meets the joint's requirement", colour::green, Mark::band};
  for (const TradeOff& point : joint.trade_off) {
    region.x.push_back(point.bandwidth);
    region.y.push_back(point.largest_delay);
    region.y_low.push_back(0);
  }
  const double f_bw = design.gains.bandwidth;
  const Values span{0.7 * std::min(f_bw, region.x.empty() ? f_bw : region.x.front()),
                    std::max(1.5 * f_bw, region.x.empty() ? f_bw : region.x.back())};
  const double communication = design.spec.drive.communication_delay;
  Panel panel{.y = {.quantity = "Equivalent delay", .unit = "s", .spans = {0}}};
  panel.series = {chosen_point("this design", f_bw, design.gains.equivalent_delay)};
  if (communication > 0) {
    panel.series.push_back(
        level("communication delay alone", {colour::vermilion, Mark::dashed}, span, communication));
  }
  panel.series.push_back(level("limit at infinite bandwidth", {colour::grey, Mark::dotted}, span,
                               joint.delay_ceiling));
  panel.series.push_back(region);
  return {"joint",
          "The bandwidths and delays of the current loop with which the joint's torque loop meets "
          "its requirement.",
          to_svg({"What the joint allows",
                  {.quantity = "Bandwidth", .unit = "Hz", .logarithmic = true},
                  {panel}})};
}

Plot current_error_plot(const Design& design, const CurrentError& error) {
  const auto series = [&](std::string label, std::string_view colour, Mark mark,
                          const ErrorFigures& figures) {
    Series line{.label = std::move(label), .colour = colour, .mark = mark, .y = figures.trace};
    for (std::size_t k = 0; k < line.y.size(); ++k)
      line.x.push_back(static_cast<double>(k) * design.period());
    return line;
  };
  Chart chart{.title = "Error of i_q on a switching inverter",
              .x = {.quantity = "Time", .unit = "s"}};
  // The panels share their range, so that the speeds can be compared by eye.
  std::vector<double> range{0, 0};
  for (const ErrorPoint& point : error.points) {
    Panel panel{.y = {.quantity = "At " + rpm_text(point.speed), .unit = "A"}};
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

}  // namespace

Axis speed_axis() {
  return {.quantity = "Speed", .unit = "rpm", .prefixed = false, .spans = {0}, .unit_size = rpm};
}

Series envelope_band(const Specification& spec) {
  const Envelope& envelope = spec.envelope;
  const double k_t = spec.motor.k_t();
  const double top = envelope.speed_max;
  const Values corners{0, envelope.knee_speed(), top};
  const Values torques{k_t * envelope.i_max, k_t * envelope.i_max, k_t * envelope.current_at(top)};
  return {"envelope", colour::orange, Mark::band, corners, torques, {0, 0, 0}};
}

std::vector<Plot> plots_of(const Report& report) {
  const Evaluation& evaluation = report.evaluation;
  const Design& design = evaluation.design;
  const Curves curves = curves_of(evaluation);
  std::vector<Plot> plots{sampling_plot(design, curves), bode_plot(design, curves)};
  if (std::isfinite(design.dc_link) && !curves.dc_link.empty())
    plots.push_back(voltage_plot(design, curves));
  if (!curves.torque.speed.empty()) plots.push_back(torque_plot(design, curves.torque));
  if (evaluation.weakening) {
    const TorquePoint& at_top = evaluation.weakening->points.back();
    plots.push_back(weakened_torque_plot(design, curves.weakening, at_top));
    plots.push_back(currents_plot(design, curves.weakening, at_top));
  }
  if (!curves.time.empty()) plots.push_back(step_plot(evaluation, curves));
  if (evaluation.resilience) plots.push_back(disturbance_plot(evaluation));
  if (evaluation.current_error)
    plots.push_back(current_error_plot(design, *evaluation.current_error));
  if (evaluation.joint) plots.push_back(joint_plot(design, *evaluation.joint));
  return plots;
}

}  // namespace pmsm_synth
