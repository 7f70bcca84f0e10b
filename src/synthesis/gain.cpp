#include "pmsm_synth/synthesis/gain.hpp"

#include <algorithm>
#include <cmath>

#include "control/law.hpp"
#include "model/envelope_currents.hpp"
#include "pmsm_synth/model/requirement.hpp"
#include "pmsm_synth/model/switching.hpp"
#include "pmsm_synth/synthesis/coefficients.hpp"
#include "pmsm_synth/synthesis/robustness.hpp"
#include "pmsm_synth/synthesis/sampling.hpp"
#include "pmsm_synth/synthesis/timing.hpp"
#include "synthesis/corner_loops.hpp"
#include "synthesis/gain_search.hpp"

namespace pmsm_synth {
namespace {

/// On a drive that is not ideal, the promise takes the place of the closed forms' limit on K, and
/// may allow this much more.
constexpr double beyond_closed_forms = 1.3;
/// A filter's lag widens the true current's response, up to 2.5 times before it peaks. The search
/// starts lower by this factor, which leaves room.
constexpr double widening_by_lag = 4;
/// Faster sampling does little against a lag that is a fixed time, so that search ends sooner.
constexpr double lag_search_span = 10;

/// The search for K at one sampling frequency.
class GainSearch {
 public:
  GainSearch(const Specification& spec, double sampling_frequency)
      : off_nominal_(requirement_of(spec, {.R = 1})),
        nominal_(spec.drive.is_ideal() ? requirement_of(spec) : promise_of(spec)),
        limit_(law_of(spec).highest_gain(spec, sampling_frequency)),
        loops_(corner_loops(spec, corners(spec.tolerance), sampling_frequency)),
        wide_enough_(std::min(nominal_gain(spec, sampling_frequency), limit_)) {
    if (!spec.drive.is_ideal()) {
      limit_ *= beyond_closed_forms;
      wide_enough_ /= widening_by_lag;
    }
    for (const CornerLoop& loop : loops_) {
      const Predicate is_wide = [&](double K) {
        return required_of(loop).has_bandwidth(loop.unit_loop.scaled(K));
      };
      if (is_wide(wide_enough_)) continue;
      reaches_bandwidth_ = is_wide(limit_);
      wide_enough_ = reaches_bandwidth_ ? last_good(is_wide, limit_, wide_enough_, 1e-6) : limit_;
      if (!reaches_bandwidth_) break;
    }
  }

  /// The lowest K that gives every corner the bandwidth, or else the limit; but no more than keeps
  /// the nominal motor's response calm, so that a failing design still has figures to show.
  [[nodiscard]] double nearest() const {
    const Requirement calm{.max_peak = nominal_.max_peak, .max_overshoot = nominal_.max_overshoot};
    double K = wide_enough_;
    for (const CornerLoop& loop : loops_) {
      const Predicate is_calm = [&](double gain) {
        return calm.shortfall(loop.unit_loop.scaled(gain)) == Shortfall::none;
      };
      if (!loop.corner.has_nominal_winding() || is_calm(K) || !is_calm(1e-6 * K)) continue;
      K = last_good(is_calm, 1e-6 * K, K, 1e-4);
    }
    return K;
  }

  /// The lowest K that holds, to the relative `tolerance`. More gain can cure a peak as well as
  /// cause one, so the whole range is walked.
  std::optional<double> lowest(double tolerance) {
    if (!reaches_bandwidth_) return std::nullopt;
    constexpr double step = 0.02;  // relative; a narrower range of good gains is of no use
    const int steps = 1 + static_cast<int>(std::min(std::log(limit_ / wide_enough_) / step, 60.0));
    return edge_along(
        Edge::first_good, [&](double K) { return holds(K); }, log_grid(wide_enough_, limit_, steps),
        tolerance);
  }

 private:
  bool holds(double K) {
    const auto failing = std::ranges::find_if_not(loops_, [&](const CornerLoop& loop) {
      return required_of(loop).shortfall(loop.unit_loop.scaled(K)) == Shortfall::none;
    });
    if (failing == loops_.end()) return true;
    std::iter_swap(failing, loops_.begin());  // it is the likeliest to fail next time
    return false;
  }

  [[nodiscard]] const Requirement& required_of(const CornerLoop& loop) const {
    return loop.corner.has_nominal_winding() ? nominal_ : off_nominal_;
  }

  Requirement off_nominal_;
  Requirement nominal_;
  double limit_;
  std::vector<CornerLoop> loops_;
  double wide_enough_;
  bool reaches_bandwidth_ = true;
};

}  // namespace

double nominal_gain(const Specification& spec, double sampling_frequency) {
  return law_of(spec).nominal_gain(spec, sampling_frequency);
}

Gains gains_for(const Specification& spec, double sampling_frequency, double K) {
  return law_of(spec).gains(spec, sampling_frequency, K);
}

Coefficients fit_coefficients(const Design& design) {
  const Specification& spec = design.spec;
  return law_of(spec).coefficients(spec, design.sampling_frequency(), design.gains,
                                   usable_range(spec.drive, design.timing.pwm_frequency));
}

bool has_gain(const Specification& spec, double sampling_frequency) {
  return GainSearch(spec, sampling_frequency).lowest(INFINITY).has_value();
}

double robust_gain(const Specification& spec, double sampling_frequency) {
  GainSearch search(spec, sampling_frequency);
  const std::optional<double> found = search.lowest(1e-5);
  return found ? *found : search.nearest();
}

double search_span_of(const Specification& spec) {
  return spec.drive.is_ideal() ? tolerance_search_span : lag_search_span;
}

double search_frequency(const Specification& spec, double nominal_minimum,
                        const Predicate& holds_at, const CloseEnough& close_enough) {
  double start = nominal_minimum;
  for (const Deviation& corner : corners(spec.tolerance)) {
    const Motor motor = deviated(spec.motor, corner);
    if (envelope_ripple(spec, motor, start).value > spec.target.torque_ripple)
      start = std::max(start, exact_ripple_bound(spec, motor));
  }
  const double span = search_span_of(spec);
  const auto along = [&](const std::vector<double>& path) {
    return edge_along(Edge::first_good, holds_at, path, 1e-4, close_enough).value_or(INFINITY);
  };
  const double found =
      along(log_grid(start, span * start, static_cast<int>(std::round(10 * std::log10(span)))));
  // A given frequency that holds must not be stepped over.
  const Drive& drive = spec.drive;
  const double given =
      drive.sampling_frequency || drive.pwm_frequency ? first_frequency(drive, INFINITY) : 0;
  if (std::isfinite(found) || given <= start) return found;
  return along({given < span * start ? start : span * start, given});
}

}  // namespace pmsm_synth
