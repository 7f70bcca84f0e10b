#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "control/law.hpp"
#include "output/content/phrases.hpp"
#include "output/content/topics.hpp"
#include "output/render/chart.hpp"
#include "pmsm_synth/model/notation.hpp"

namespace pmsm_synth {
namespace {

std::string law_name(const Design& design) {
  return std::string(name_of(design.spec.target.controller));
}

/// The first thing that keeps the other law from the target; empty if nothing does.
std::string obstacle_of(const OtherLaw& other) {
  const Design& design = other.design;
  if (const Bound bound = binding_bound(design.bounds);
      !bound.met_by(design.sampling_frequency())) {
    return std::isfinite(bound.frequency)
               ? "it has to sample at " + least_frequency_text(bound) + " or more"
               : "no sampling rate " + bound_aim(bound.kind, design.spec);
  }
  const std::vector<std::string> names = failing_names(other.checks);
  if (names.size() == 1 && fails(other.checks, CheckId::dc_link) && std::isfinite(design.dc_link))
    return "it needs a DC link of " + volts(design.dc_link);
  return names.empty()
             ? ""
             : "it fails on the " + std::ranges::find_if_not(other.checks, &Check::passed)->meaning;
}

/// The inductances for which the loop is stable.
std::string inductance_range(const Resilience& figures) {
  const auto times_L = [](double factor) { return fmt::format("{:.0f} %", 100 * factor); };
  const std::optional<double> low = figures.lowest_inductance;
  const std::optional<double> high = figures.highest_inductance;
  if (!high) return low ? "down to " + times_L(round_up(*low, 2)) + " of L" : "for each L tried";
  return fmt::format("{} to {} of L", low ? "from " + times_L(round_up(*low, 2)) : "up",
                     times_L(round_down(*high, 2)));
}

/// One law's column of the review's table.
Table::Row law_column(const Design& design, const std::optional<Resilience>& figures,
                      std::string verdict) {
  if (!figures) return {std::move(verdict), "unstable"};
  const std::optional<double> observer =
      law_of(design.spec).observer_bandwidth(design.spec, design.sampling_frequency());
  return {std::move(verdict),
          hertz(design.gains.bandwidth),
          seconds(design.gains.equivalent_delay),
          volts(design.dc_link),
          observer ? hertz(*observer) : "none",
          engineering(figures->peak_error, "A/V"),
          seconds(figures->recovery_time),
          significant(figures->sensitivity_peak),
          significant(figures->noise_gain),
          inductance_range(*figures)};
}

}  // namespace

void describe_resilience(JsonWriter& out, const Resilience& resilience) {
  out.nullable("peak_error_a_per_v", resilience.peak_error,
               "|i| after a step in the q-axis voltage");
  out.nullable("recovery_time_s", resilience.recovery_time,
               "until it stays within 5 % of that peak");
  out.nullable("sensitivity_peak", resilience.sensitivity_peak,
               "the largest gain of (I + loop)^-1");
  out.nullable("noise_gain", resilience.noise_gain,
               "rms of i_q over that of white noise on d and q");
  out.nullable("stable_inductance_low", resilience.lowest_inductance,
               "over the stated L; null if below 0.05");
  out.nullable("stable_inductance_high", resilience.highest_inductance,
               "over the stated L; null if above 20");
}

void describe_other_law(JsonWriter& out, const OtherLaw& other) {
  const Design& design = other.design;
  out.text("law", law_name(design), "cancelling or predictive");
  out.texts("failing_checks", failing_names(other.checks), "empty if it meets the target");
  out.flag("simulated", other.simulated, "if not, those are the checks that need no simulation");
  out.nullable("loop_gain", design.gains.K, "K or κ");
  out.nullable("bandwidth_hz", design.gains.bandwidth, "on the nominal motor");
  out.nullable("equivalent_delay_s", design.gains.equivalent_delay, "communication included");
  out.nullable("dc_link_v", design.dc_link, "as voltage.dc_link_v");
  out.object_if("disturbance", other.resilience, "if it is stable", describe_resilience);
}

std::string resilience_line(const Resilience& resilience) {
  return fmt::format(
      "a 1 V disturbance moves the current by {} and is gone in {}; {} of the reading's noise "
      "reaches the current; stable {}",
      amps(resilience.peak_error), seconds(resilience.recovery_time),
      percent(resilience.noise_gain, 2), inductance_range(resilience));
}

std::string other_law_line(const OtherLaw& other) {
  const Design& design = other.design;
  const std::string obstacle = obstacle_of(other);
  if (!obstacle.empty() || !other.resilience) {
    return fmt::format("the {} law fails on this hardware: {}", law_name(design),
                       obstacle.empty() ? "it is unstable" : obstacle);
  }
  return fmt::format(
      "the {} law {} {} on {}; it sheds a disturbance in {}, and passes {} of the noise",
      law_name(design), other.simulated ? "passes with" : "would give",
      hertz(design.spec.target.bandwidth), volts(design.dc_link),
      seconds(other.resilience->recovery_time), percent(other.resilience->noise_gain, 2));
}

void add_both_laws(Document& document, const Evaluation& evaluation) {
  const Design& design = evaluation.design;
  const OtherLaw& other = evaluation.other_law.value();
  const std::string obstacle = obstacle_of(other);
  const char* no_obstacle = other.simulated ? "yes" : "yes, but it was not simulated";
  const Table::Row ours =
      law_column(design, evaluation.resilience, evaluation.passed() ? "yes" : "no");
  const Table::Row theirs = law_column(other.design, other.resilience,
                                       obstacle.empty() ? no_obstacle : "no: " + obstacle);
  Table table{.head = {"At " + rate_text(design), law_name(design) + " (this design)",
                       law_name(other.design)}};
  for (const char* name :
       {"Meets the target", "Bandwidth", "Equivalent delay", "DC link", "Rejection bandwidth",
        "Peak error per volt", "Recovery time", "Sensitivity peak", "Noise gain", "Stable"}) {
    const std::size_t k = table.rows.size();
    table.add({name, k < ours.size() ? ours[k] : "", k < theirs.size() ? theirs[k] : ""});
  }
  document.heading("Disturbances, and the other law");
  document.table(table);
  document.paragraph(
      "A disturbance is a step in the q-axis voltage, as from dead time, an impact or a wrong "
      "back-EMF. The loop has recovered once the error stays within 5 % of its peak. The noise "
      "gain is the rms of i_q over that of white noise on the d and q readings. These are the "
      "worst figures of the linear loop at standstill, half speed and top speed. The real "
      "inductance was varied from 0.05 to 20 times the stated L.");
  document.paragraph(
      "target.controller chooses the law. The predictive one sheds a disturbance faster where the "
      "winding is slow, and needs half the samples for a bandwidth. It does not help where the "
      "ripple sets the sampling frequency, where the DC link limits the bandwidth, or where "
      "tolerances limit the gain. Also, it passes more noise.");
}

Plot disturbance_plot(const Evaluation& evaluation) {
  const Design& design = evaluation.design;
  const OtherLaw& other = evaluation.other_law.value();
  const double duration = 1.3 * std::max(evaluation.resilience.value().recovery_time,
                                         other.resilience.value_or(Resilience{}).recovery_time);
  Chart chart{.title = "A step of 1 V on the q axis, sampled at " + rate_text(design),
              .x = {.quantity = "Time", .unit = "s"}};
  const auto add_panel = [&](const char* quantity, double speed) {
    Panel& panel =
        chart.panels.emplace_back(Panel{.y = {.quantity = quantity, .unit = "A", .spans = {0}}});
    const auto add = [&](const Design& of, std::string label, std::string_view colour, Mark mark) {
      DisturbanceCurve curve = disturbance_curve(of, speed, duration);
      panel.series.push_back(
          {std::move(label), colour, mark, std::move(curve.time), std::move(curve.error)});
    };
    add(design, law_name(design) + " (this design)", colour::blue, Mark::solid);
    if (other.resilience)
      add(other.design, law_name(other.design), colour::vermilion, Mark::dashed);
  };
  add_panel("|i| at standstill", 0);
  if (design.spec.envelope.speed_max > 0)
    add_panel("|i| at top speed", design.spec.envelope.speed_max);
  return {"disturbance", "The current error that a voltage disturbance leaves, under each law.",
          to_svg(chart)};
}

}  // namespace pmsm_synth
