// The measured values as keys of a motor file.

#include <algorithm>
#include <cmath>

#include "input/keys/statements.hpp"
#include "output/identify/identify_report.hpp"
#include "output/render/json_writer.hpp"
#include "pmsm_synth/model/notation.hpp"

namespace pmsm_synth {
namespace {

/// A delay that may well be whole periods is given as that: a controller is simpler for it.
double settled_delay(const Estimate& delay) {
  const double whole = std::round(delay.value);
  return std::abs(delay.value - whole) <= std::clamp(delay.half_width, 0.02, 0.05) ? whole
                                                                                   : delay.value;
}

}  // namespace

std::vector<MeasuredKey> measured_keys(const IdentifyReport& report) {
  const Identification& found = report.found;
  if (report.verdict() == "undecided" || !found.decided()) return {};
  std::vector<MeasuredKey> keys;
  const auto add = [&](const char* key, double value, const char* unit) {
    keys.push_back({key, engineering(value, unit, 4)});
  };
  const auto& [R, L_d, L_q, delay] = found.identified;
  if (R) add("R", R->value, "Ω");
  if ((L_d && L_q) || ((L_d || L_q) && found.stated && found.stated->spec.motor.salient())) {
    add("L_d", L_d ? L_d->value : found.stated->spec.motor.L_d, "H");
    add("L_q", L_q ? L_q->value : found.stated->spec.motor.L_q, "H");
  } else if (L_d || L_q) {
    add("L", (L_d ? L_d : L_q)->value, "H");
  }
  // The delay holds for this rate alone.
  if (found.loop_rate)
    keys.push_back({"drive.sampling_frequency", precise(*found.loop_rate, "Hz")});
  if (delay && settled_delay(*delay) > 0)
    keys.push_back({"drive.update_delay", fmt::format("{:.0f} %", 100 * settled_delay(*delay))});
  if (const std::optional<Estimate> dead_time = report.dead_time();
      dead_time && dead_time->value > dead_time->half_width) {
    if (report.pwm_frequency)
      keys.push_back({"drive.pwm_frequency", precise(*report.pwm_frequency, "Hz")});
    add("drive.dead_time", dead_time->value, "s");
  }
  if (found.log.from_probe && found.winding && found.winding->noise &&
      found.winding->noise->value > 1e-6)
    add("drive.current_noise", found.winding->noise->value, "A");
  return keys;
}

std::string measured_file(const IdentifyReport& report) {
  const std::vector<MeasuredKey> keys = measured_keys(report);
  constexpr std::string_view section = "drive.";
  const auto is_of_drive = [&](const MeasuredKey& each) { return each.key.starts_with(section); };
  return JsonWriter::document([&](JsonWriter& out) {
    out.text("source", fmt::format("{} identify, from the log {}", measured_mark, report.name), "");
    for (const MeasuredKey& each : keys) {
      if (!is_of_drive(each)) out.text(each.key, each.value, "");
    }
    if (std::ranges::none_of(keys, is_of_drive)) return;
    out.object("drive", "", [&](JsonWriter& o) {
      for (const MeasuredKey& each : keys) {
        if (is_of_drive(each)) o.text(each.key.substr(section.size()), each.value, "");
      }
    });
  });
}

}  // namespace pmsm_synth
