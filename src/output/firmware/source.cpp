#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "control/law.hpp"
#include "firmware/text.inc"
#include "output/firmware/header_parts.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

constexpr std::array<std::pair<std::string_view, FirmwarePart>, 8> part_macros{{
    {"PMSM_USES_LAGS", FirmwarePart::lags},
    {"PMSM_USES_BETWEEN_LOADS", FirmwarePart::between_loads},
    {"PMSM_USES_READING", FirmwarePart::reading},
    {"PMSM_USES_LATE_READING", FirmwarePart::late_reading},
    {"PMSM_USES_DQ_FILTER", FirmwarePart::dq_filter},
    {"PMSM_USES_DEAD_TIME", FirmwarePart::dead_time},
    {"PMSM_USES_TRACKER", FirmwarePart::tracker},
    {"PMSM_USES_WEAKENING", FirmwarePart::weakening},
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

/// Joins `parts`. Each is preceded by the prototypes of the functions that it calls before they are
/// defined, so that a header can be read from the caller down.
std::string with_prototypes(const std::vector<std::string>& parts) {
  const std::string all = fmt::to_string(fmt::join(parts, "\n"));
  std::vector<std::string> prototypes(parts.size());
  for (std::size_t at = 0; (at = all.find("\nPMSM_", at)) != std::string::npos;) {
    const std::size_t open = all.find('(', ++at);
    const std::size_t name = all.rfind(' ', open) + 1;
    std::size_t first = all.find(all.substr(name, open + 1 - name));
    if (first == name) continue;
    std::size_t part = 0;
    while (first > parts[part].size()) first -= parts[part++].size() + 1;
    prototypes[part] += all.substr(at, all.find(" {", open) - at) + ";\n";
  }
  std::string text;
  for (std::size_t k = 0; k < parts.size(); ++k) {
    if (!prototypes[k].empty()) text += "/* Defined further down. */\n" + prototypes[k] + "\n";
    if (!parts[k].empty()) text += parts[k] + "\n";
  }
  return text;
}

/// The paragraphs of `source` that hold one of `marks`.
std::string paragraphs_with(std::string_view source,
                            std::initializer_list<std::string_view> marks) {
  std::vector<std::string_view> kept;
  while (!source.empty()) {
    const std::size_t end = std::min(source.find("\n\n"), source.size() - 1) + 1;
    const std::string_view paragraph = source.substr(0, end);
    source.remove_prefix(std::min(end + 1, source.size()));
    const auto is_held = [&](std::string_view mark) {
      return paragraph.find(mark) != std::string_view::npos;
    };
    if (std::ranges::any_of(marks, is_held)) kept.push_back(paragraph);
  }
  return fmt::to_string(fmt::join(kept, "\n"));
}

}  // namespace

std::string probe_code() {
  using namespace firmware_text;
  // The types and the arithmetic are the controller's, as far as the probe needs them.
  return with_prototypes(
      {"#include <stddef.h>\n" +
           paragraphs_with(types, {"#include", "PMSM_INLINE", "} pmsm_dq;", "} pmsm_abc;"}),
       probe_state, probe_calls,
       paragraphs_with(compiler, {"PMSM_BITS_OF", "PMSM_SQRT", "PMSM_MUL_ADD"}),
       paragraphs_with(arithmetic, {"pmsm_bits(", "pmsm_norm2(", "pmsm_minus(", "pmsm_times("}),
       probe_common, probe_pulses, probe_holds, probe_records, probe_log});
}

std::string firmware_code(const Coefficients& coefficients, std::string_view model,
                          const std::vector<Replayed>& samples) {
  std::size_t outputs = samples.front().out.size();
  for (const FirmwarePart part : {FirmwarePart::tracker, FirmwarePart::weakening})
    outputs -= coefficients.uses(part) ? 0 : 2;
  const auto literals = [](std::span<const float> values) {
    std::string text;
    for (const float value : values) text += (text.empty() ? "" : ", ") + c_literal(value);
    return text;
  };
  std::string rows;
  for (const Replayed& sample : samples) {
    rows += fmt::format("\n      {{{},\n       {}}},", literals(sample.in),
                        literals(std::span(sample.out).first(outputs)));
  }
  const std::string test =
      replaced(replaced(firmware_text::self_test, "PMSM_SAMPLES", rows + "\n  "), "PMSM_COLUMNS",
               std::to_string(samples.front().in.size() + outputs));

  // A law's file starts with what the law does and with its state, which the interface needs.
  const std::string_view law = law_of(coefficients).firmware_source();
  const std::size_t code = law.find("\n\n", law.find("} pmsm_state;")) + 1;
  using namespace firmware_text;
  const std::string helpers =
      fmt::format("{}\n{}\n{}\n{}\n{}", guards, phases, corrections, arithmetic, replay);
  std::vector<std::string> parts;
  for (const std::string_view part : std::initializer_list<std::string_view>{
           types, model, law.substr(0, code), interface, compiler, law.substr(code + 1), weakening,
           learning, tracker, helpers, test}) {
    parts.push_back(used_lines(part, coefficients));
  }
  return with_prototypes(parts);
}

}  // namespace pmsm_synth
