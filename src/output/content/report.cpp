#include "pmsm_synth/output/report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdint>

#include "analysis/advice/advice.hpp"
#include "output/content/json_input.hpp"
#include "output/content/phrases.hpp"
#include "output/content/topics.hpp"
#include "pmsm_synth/model/notation.hpp"

namespace pmsm_synth {
namespace {

/// 64-bit FNV-1a. It tells designs apart, and is no defence against forgery.
std::string hash_of(std::string_view text) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const char c : text) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001b3;
  return fmt::format("{:016x}", hash);
}

}  // namespace

std::string_view version() { return PMSM_SYNTH_VERSION; }

bool Report::is_default(std::string_view key) const {
  return std::ranges::count(default_keys, key) > 0;
}

Report make_report(const MotorFile& file, Evaluation evaluation) {
  Report report{.name = file.name,
                .description = file.description,
                .source = file.source,
                .input_hash = hash_of(specification_json(file.spec)),
                .evaluation = std::move(evaluation),
                .assumptions = file.assumptions,
                .warnings = file.warnings,
                .ignored_keys = file.ignored_keys,
                .default_keys = file.default_keys,
                .gear_ratio = file.gear_ratio};
  if (file.spec.envelope.speed_from_supply) {
    add_to(report.assumptions, "envelope.speed_max = {} rad/s, {} on drive.dc_voltage",
           report.design().spec.envelope.speed_max,
           report.passed() ? "the highest that passes" : "as no speed passes");
    if (file.spec.envelope.weakens())
      report.assumptions.back() +=
          fmt::format(", up to {:g} times the no-load speed", most_weakened_speed);
  }
  if (const double link = report.design().dc_link;
      report.passed() && file.trip_voltage && link > *file.trip_voltage) {
    add_to(report.warnings, "This design takes a DC link of {}, but the drive trips at {}. {}",
           least_link_text(link), precise(*file.trip_voltage, "V"),
           file.spec.drive.dc_voltage
               ? "Raise that level only if the board is rated for it."
               : "State your supply with --set drive.dc_voltage=... to see what it gives.");
  }
  std::ranges::copy(design_warnings(report.evaluation), std::back_inserter(report.warnings));
  report.failures = design_failures(report);
  return report;
}

}  // namespace pmsm_synth
