#include "output/content/ways_output.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "pmsm_synth/model/notation.hpp"

namespace pmsm_synth {
namespace {

void describe_way_out(JsonWriter& out, const WayOut& way) {
  out.text("key", key_of(way.lever), "in the motor file");
  out.nullable("value", way.value, "the nearest that passes; null if there is none");
  out.text("unit", unit_of(way.lever), "of the value; empty for a ratio");
}

}  // namespace

std::string typed_value(Lever lever, double value) {
  if (unit_of(lever).empty()) return fmt::format("{:g} %", 100 * value);
  if (unit_of(lever) == "s") return precise(value, "s");
  return fmt::format("{} {}", value, unit_of(lever));
}

std::vector<std::string> ways_out_lines(const Evaluation& evaluation) {
  const auto setting = [](const WayOut& way) {
    const double value = way.value.value();
    const bool in_rpm = unit_of(way.lever) == "rad/s" && value > 0;
    return fmt::format("{} = {}{}", key_of(way.lever), typed_value(way.lever, value),
                       in_rpm ? fmt::format(" ({:g} rpm)", round_down(value / rpm, 4)) : "");
  };
  std::vector<std::string> lines;
  for (const WayOut& way : evaluation.ways_out) {
    if (way.value) lines.push_back(setting(way));
  }
  std::vector<std::string> together;
  std::ranges::transform(evaluation.ways_out_together, std::back_inserter(together), setting);
  if (!together.empty()) {
    lines.push_back(
        fmt::format("{}{}", together.size() > 1 ? "together: " : "", fmt::join(together, " and ")));
  }
  return lines;
}

void describe_ways_out(JsonWriter& out, const Evaluation& evaluation) {
  out.list("ways_out", evaluation.ways_out, "if given hardware falls short: keys to change alone",
           describe_way_out);
  out.later().list("ways_out_together", evaluation.ways_out_together,
                   "changes that pass if all are made", describe_way_out);
}

}  // namespace pmsm_synth
