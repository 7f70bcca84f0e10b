#include "output/firmware/source.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <utility>
#include <vector>

#include "control/law.hpp"

namespace pmsm_synth {
namespace {

constexpr std::string_view common_source =
#include "firmware/common.h.inc"
    ;
constexpr std::string_view guards_source =
#include "firmware/guards.h.inc"
    ;
constexpr std::string_view phases_source =
#include "firmware/phases.h.inc"
    ;
constexpr std::string_view dead_time_source =
#include "firmware/dead_time.h.inc"
    ;
constexpr std::string_view tracker_source =
#include "firmware/tracker.h.inc"
    ;
constexpr std::string_view loop_source =
#include "firmware/loop.h.inc"
    ;
constexpr std::string_view interface_source =
#include "firmware/interface.h.inc"
    ;

constexpr std::array<std::pair<std::string_view, FirmwarePart>, 5> part_macros{{
    {"PMSM_USES_LAGS", FirmwarePart::lags},
    {"PMSM_USES_READING", FirmwarePart::reading},
    {"PMSM_USES_DQ_FILTER", FirmwarePart::dq_filter},
    {"PMSM_USES_DEAD_TIME", FirmwarePart::dead_time},
    {"PMSM_USES_TRACKER", FirmwarePart::tracker},
}};

/// For a `line` such as `#if PMSM_USES_A || PMSM_USES_B`, whether it holds. Any other condition is
/// left to the compiler.
std::optional<bool> holds(std::string_view line, const Coefficients& coefficients) {
  if (!line.starts_with("#if PMSM_USES_")) return std::nullopt;
  return std::ranges::any_of(part_macros, [&](const auto& part) {
    return line.find(part.first) != std::string_view::npos && coefficients.uses(part.second);
  });
}

/// `source` with its conditions on parts resolved, and no two blank lines in a row.
std::string used_lines(std::string_view source, const Coefficients& coefficients) {
  std::string text;
  std::vector<std::optional<bool>> open;
  while (!source.empty()) {
    const std::string_view line =
        source.substr(0, std::min(source.find('\n'), source.size() - 1) + 1);
    source.remove_prefix(line.size());
    const bool opens = line.starts_with("#if");
    const bool turns = line.starts_with("#else");
    const bool closes = line.starts_with("#endif");
    if (opens) open.push_back(holds(line, coefficients));
    const bool resolved = (opens || turns || closes) && open.back().has_value();
    if (resolved && turns) open.back() = !*open.back();
    if (closes) open.pop_back();
    const bool used = std::ranges::all_of(open, [](auto block) { return block.value_or(true); });
    if (used && !resolved && !(line == "\n" && text.ends_with("\n\n"))) text += line;
  }
  return text;
}

}  // namespace

std::string firmware_code(const Coefficients& coefficients, std::string_view model) {
  std::string source;
  for (const std::string_view file :
       {common_source, model, guards_source, phases_source, dead_time_source, tracker_source,
        law_of(coefficients).firmware_source(), loop_source, interface_source}) {
    source.append(file).append("\n");
  }
  return used_lines(source, coefficients);
}

}  // namespace pmsm_synth
