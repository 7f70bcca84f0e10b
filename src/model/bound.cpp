#include "pmsm_synth/model/bound.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace pmsm_synth {
namespace {

struct BoundText {
  std::string_view name;
  std::string_view purpose;
};

constexpr std::array<BoundText, 9> bound_texts{{
    {"acquisition", "the phase currents are sampled without aliasing"},
    {"park_ripple", "the rotor turns little enough in one period to keep the torque ripple small"},
    {"bandwidth", "there are enough samples for the bandwidth"},
    {"response", "the bandwidth comes without a peak or overshoot, as target.response asks"},
    {"delay", "the equivalent delay stays within target.max_delay"},
    {"exact_ripple", "the torque ripple between samples stays within target.torque_ripple"},
    {"tolerance", "the target holds in every tolerance corner"},
    {"true_loop", "the target holds behind the drive's delays and filters"},
    {"verification", "every simulated check passes"},
}};

}  // namespace

std::string_view name_of(BoundKind kind) {
  return bound_texts.at(static_cast<std::size_t>(kind)).name;
}

std::string_view purpose_of(BoundKind kind) {
  return bound_texts.at(static_cast<std::size_t>(kind)).purpose;
}

bool Bound::met_by(double sampling_frequency) const {
  return sampling_frequency >= frequency * (1 - bound_slack);
}

Bound binding_bound(const std::vector<Bound>& bounds) {
  return *std::ranges::max_element(bounds, {}, &Bound::frequency);
}

double highest_finite(const std::vector<Bound>& bounds) {
  double highest = 0;
  for (const Bound& bound : bounds) {
    if (std::isfinite(bound.frequency)) highest = std::max(highest, bound.frequency);
  }
  return highest;
}

double frequency_of(const std::vector<Bound>& bounds, BoundKind kind) {
  const auto found = std::ranges::find(bounds, kind, &Bound::kind);
  return found == bounds.end() ? 0 : found->frequency;
}

}  // namespace pmsm_synth
