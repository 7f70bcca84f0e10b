#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "output/content/phrases.hpp"
#include "output/content/topics.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

void describe_way_out(JsonWriter& out, const WayOut& way) {
  out.text("key", key_of(way.lever), "in the motor file");
  out.nullable("value", way.value, "the nearest that passes; null if there is none");
  out.text("unit", unit_of(way.lever), "of the value; empty for a ratio or a count");
  out.if_any("sampling_frequency_hz", way.sampling_frequency, "what is chosen then, if it moves");
  out.if_any("pwm_frequency_hz", way.pwm_frequency, "what is chosen then, if it moves");
  out.if_any("dc_link_v", way.dc_link, "what is needed then, if it moves");
  out.if_any("tracker_lag_rad", way.tracker_lag, "electrical, if it grows");
  out.if_any("top_torque_nm", way.top_torque,
             "with field weakening: what is then left at top speed");
  out.if_any("signal_current_a", way.signal_current,
             "if weakening is turned on: the largest swing that then gets the bandwidth");
}

/// The ways to show. Those that are far-fetched wait in the JSON report, unless there is no other.
std::vector<WayOut> shown_ways(const Report& report) {
  const Evaluation& evaluation = report.evaluation;
  std::vector<WayOut> ways = evaluation.ways_out;
  std::erase_if(ways, [](const WayOut& way) { return !way.value; });
  if (!evaluation.ways_out_together.empty() || !std::ranges::all_of(ways, &WayOut::far_fetched))
    std::erase_if(ways, [](const WayOut& way) { return way.far_fetched; });
  // Nobody asked for a default, so easing one costs the least.
  std::stable_partition(ways.begin(), ways.end(),
                        [&](const WayOut& way) { return report.is_default(key_of(way.lever)); });
  return ways;
}

std::string set_option(const WayOut& way, const Specification& spec) {
  const double value = way.value.value();
  const std::string_view unit = unit_of(way.lever);
  const std::string start = fmt::format("--set {}=", key_of(way.lever));
  if (way.lever == Lever::angle_counts) return start + fmt::format("{:.0f}", value);
  if (unit.empty()) return start + fmt::format("{:.9g}%", 100 * value);
  if (unit == "s") return start + fmt::format("{:.9g}us", 1e6 * value);
  // Never with three decimals, which would be warned of as thousands. The current error depends so
  // sharply on the speed that only the very value that was simulated is sure to pass.
  if (unit == "rad/s" && !spec.drive.angle_counts && !spec.target.max_current_error)
    return start + fmt::format("{}rpm", std::floor(100 * value / rpm) / 100);
  // A shell may read a caret as a pattern.
  return start + fmt::format("{}{}", value, replaced(std::string(unit), "^", ""));
}

std::string side_effects(const WayOut& way, const Specification& spec, Sentences parts = {}) {
  if (const std::optional<double> torque = way.top_torque) {
    add_to(parts, "has {} at top speed",
           *torque < 0.01 * peak_torque(spec)
               ? "next to no torque"
               : newton_metres(*torque) + " of its " + newton_metres(peak_torque(spec)));
  }
  if (way.signal_current)
    add_to(parts, "gives swings of ±{} the full bandwidth",
           amps(round_down(*way.signal_current, 2)));
  if (const auto f_s = way.sampling_frequency) parts.push_back("samples at " + precise(*f_s, "Hz"));
  if (way.pwm_frequency) parts.push_back("switches at " + precise(*way.pwm_frequency, "Hz"));
  if (way.dc_link) parts.push_back("needs a DC link of " + least_link_text(*way.dc_link));
  if (way.tracker_lag)
    add_to(parts, "trails the rotor by {:.1f}° at full acceleration", *way.tracker_lag * 180 / pi);
  return framed("the design then ", listed(parts));
}

/// What a way out that eases a demand tells of the drive; empty for one that changes the drive.
std::string what_it_gives(const WayOut& way) {
  const double value = way.value.value();
  switch (way.lever) {
    case Lever::bandwidth:
      return "a bandwidth of " + hertz(round_down(value, 3));
    case Lever::speed_max:
      return "a top speed of " + rpm_text(std::floor(value / rpm) * rpm);
    case Lever::i_max:
      return "a peak current of " + amps(round_down(value, 3));
    case Lever::signal_current:
      return "the full bandwidth for swings of up to ±" + amps(round_down(value, 3));
    case Lever::torque_ripple:
      return "a torque ripple of " + percent(round_up(value, 3));
    case Lever::max_current_error:
      return "a current error of " + percent(round_up(value, 3));
    case Lever::acceleration_max:
      return "control up to an acceleration of " + significant(value, 2) + " rad/s²";
    default:
      return "";
  }
}

}  // namespace

std::string what_the_drive_gives(const Report& report) {
  const auto phrases = [](const std::vector<WayOut>& ways) {
    Sentences result;
    std::ranges::transform(ways, std::back_inserter(result), what_it_gives);
    return result;
  };
  // A PWM frequency or a tracker that comes along is only a setting of the same drive.
  std::vector<WayOut> all = report.evaluation.ways_out_together;
  std::erase_if(all, [](const WayOut& way) {
    return way.lever == Lever::pwm_frequency || way.lever == Lever::angle_tracking;
  });
  std::vector<std::string> items = phrases(all);
  const bool together = !items.empty() && std::ranges::count(items, "") == 0;
  if (!together) items = phrases(shown_ways(report));
  std::erase(items, "");
  // Together, the bandwidth comes first and the swings that get it last.
  if (together && items.size() > 1 && all.front().lever == Lever::bandwidth &&
      all.back().lever == Lever::signal_current) {
    items.front() += replaced(items.back(), "the full bandwidth", "");
    items.pop_back();
  }
  if (items.size() < 2) return listed(items);
  return together ? "all at once: " + listed(items)
                  : "the rest of the target, with any one of: " + listed(items, "or");
}

std::vector<WayOutText> ways_out_texts(const Report& report) {
  const Specification& spec = report.design().spec;
  std::vector<WayOutText> texts;
  if (const std::vector<WayOut>& all = report.evaluation.ways_out_together; !all.empty()) {
    std::string options;
    for (const WayOut& way : all) options += " " + set_option(way, spec);
    // These two come along with the cure, and no failure explains them.
    Sentences reasons;
    if (all.back().lever == Lever::angle_tracking)
      reasons = {"tracks the rotor at full acceleration"};
    if (all.back().lever == Lever::pwm_frequency && !spec.drive.pwm_frequency)
      reasons = {"switches above the range of hearing"};
    texts.push_back({trimmed(options), side_effects(all.back(), spec, reasons)});
  }
  for (const WayOut& way : shown_ways(report))
    texts.push_back({set_option(way, spec), side_effects(way, spec)});
  return texts;
}

std::string search_remark(const Report& report) {
  if (report.passed()) return "";
  const bool none = ways_out_texts(report).empty();
  if (!report.evaluation.ways_out_cut_short) return none ? "No change that was tried passes." : "";
  return fmt::format("The search gave up early; {} change may pass.", none ? "some" : "another");
}

void describe_ways_out(JsonWriter& out, const Evaluation& evaluation) {
  out.list("ways_out", evaluation.ways_out, "if the design fails: keys to change alone",
           describe_way_out);
  out.later().list("ways_out_together", evaluation.ways_out_together,
                   "changes that pass if all are made", describe_way_out);
  out.flag_if_set("ways_out_cut_short", evaluation.ways_out_cut_short, "the search gave up early");
}

}  // namespace pmsm_synth
