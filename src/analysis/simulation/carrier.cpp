#include "analysis/simulation/carrier.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace pmsm_synth {
namespace {

/// The half periods from a turn until the load, if they are a whole number and the sample is taken
/// `offset` after the turn. A timer's rounding may move a load by half a percent of the period.
std::optional<long long> halves_to_load(const Design& design, double offset) {
  const double T = design.period();
  const auto per_sample = static_cast<double>(half_periods_per_sample(design.timing));
  const double halves = (design.spec.drive.delay_periods(T) + offset / T) * per_sample;
  const bool whole = std::abs(halves - std::round(halves)) <= 0.005 * per_sample;
  if (!whole || halves < 0.5 || halves > 1e15) return std::nullopt;
  return std::llround(halves);
}

}  // namespace

long long half_periods_per_sample(const Timing& timing) {
  return timing.double_update ? 1 : 2LL * timing.periods_per_sample;
}

double sample_offset(const Design& design) {
  const double late = design.spec.drive.sensing.current_delay;
  return !halves_to_load(design, 0) && halves_to_load(design, late) ? late : 0;
}

std::optional<long long> repetition_count(const Design& design) {
  const std::optional<long long> halves = halves_to_load(design, sample_offset(design));
  if (!halves) return std::nullopt;
  return std::gcd(*halves, half_periods_per_sample(design.timing)) - 1;
}

double earliest_write(const Design& design) {
  const std::optional<long long> count = repetition_count(design);
  if (!count) return 0;
  const double half = design.period() / static_cast<double>(half_periods_per_sample(design.timing));
  const long long halves = halves_to_load(design, sample_offset(design)).value() - (*count + 1);
  return std::max(static_cast<double>(halves) * half - sample_offset(design), 0.0);
}

}  // namespace pmsm_synth
