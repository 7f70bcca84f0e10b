#include "output/content/assumptions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <initializer_list>

#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

/// Whether `assumption` is a default that nothing in this evaluation turns on.
bool is_idle(std::string_view assumption, const Evaluation& evaluation) {
  const Design& design = evaluation.design;
  const Specification& spec = design.spec;
  const auto decides = [&](std::initializer_list<BoundKind> kinds) {
    return std::ranges::any_of(design.bounds, [&](const Bound& bound) {
      return std::ranges::count(kinds, bound.kind) > 0 &&
             (bound.kind == binding_bound(design.bounds).kind ||
              !bound.met_by(design.sampling_frequency()));
    });
  };
  const bool supplied = spec.drive.dc_voltage.has_value();
  const bool pwm_is_bound = spec.drive.pwm_frequency ? design.pwm_ripple > spec.pwm_ripple_limit()
                                                     : design.timing.periods_per_sample > 1;
  const std::initializer_list<std::pair<std::string_view, bool>> matters{
      {"envelope.acceleration_max", decides({BoundKind::verification}) ||
                                        fails(evaluation.checks, CheckId::acceleration_tracking)},
      {"target.torque_ripple", decides({BoundKind::park_ripple, BoundKind::exact_ripple})},
      {"target.response", decides({BoundKind::response, BoundKind::true_loop})},
      {"target.voltage_sizing", supplied},
      {"target.pwm_ripple", pwm_is_bound},
      {"target.max_peak", decides({BoundKind::tolerance})},
      {"target.controller", false},
      {"target.rejection_bandwidth", false},
      {"drive.modulation", supplied},
      {"drive.max_modulation", supplied},
      {"drive.dead_time", supplied},
      {"drive.delay_samples", decides({BoundKind::bandwidth, BoundKind::response, BoundKind::delay,
                                       BoundKind::tolerance, BoundKind::true_loop})},
      {"drive.communication_delay", spec.target.max_delay || spec.joint}};
  // The echo of a stated value has a remark after a comma. Of these defaults, only one has.
  const bool is_default =
      assumption.find(", ") == std::string_view::npos || assumption.ends_with("i_max / J");
  const std::string_view key = assumption.substr(0, assumption.find(' '));
  return is_default && std::ranges::count(matters, std::pair{key, false}) > 0;
}

}  // namespace

std::string telling_assumptions(const Report& report) {
  std::vector<std::string> shown;
  for (const std::string& text : report.assumptions) {
    if (is_idle(text, report.evaluation)) continue;
    // The section's name would only take up room.
    const std::size_t dot = text.find('.');
    shown.push_back(replaced(text.substr(dot < text.find(' ') ? dot + 1 : 0), " = ", "="));
  }
  if (const std::size_t rest = report.assumptions.size() - shown.size(); rest > 0) {
    shown.push_back(fmt::format("{} {} in the report", rest, shown.empty() ? "listed" : "more"));
  }
  return fmt::to_string(fmt::join(shown, "; "));
}

}  // namespace pmsm_synth
