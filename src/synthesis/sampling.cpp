#include "pmsm_synth/synthesis/sampling.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "numerics/search.hpp"
#include "pmsm_synth/model/steady_state.hpp"
#include "pmsm_synth/synthesis/gain.hpp"

namespace pmsm_synth {
namespace {

struct BoundText {
  std::string_view name;
  std::string_view purpose;
};

constexpr std::array<BoundText, 7> bound_texts{{
    {"acquisition", "the phase currents are sampled without aliasing"},
    {"park_ripple", "the rotor turns little enough in one period"},
    {"bandwidth", "the equivalent delay stays within 4/3 of the least possible"},
    {"response", "the loop gain stays within the chosen response's limit"},
    {"delay", "the equivalent delay stays within max_delay"},
    {"exact_ripple", "torque ripple between samples stays within torque_ripple"},
    {"tolerance", "the target holds in every tolerance corner"},
}};

double acquisition_bound(const Specification& spec) {
  const double corner = spec.motor.R / (two_pi * spec.motor.L_min());
  return 2 * (std::max(corner, spec.target.bandwidth) + spec.omega_max() / two_pi);
}

double park_ripple_bound(const Specification& spec) {
  return spec.omega_max() / (2 * std::acos(1 - 2 * spec.target.torque_ripple));
}

double response_bound(const Specification& spec) {
  const int n = spec.drive.delay_samples;
  return two_pi * spec.target.bandwidth / band_edge(response_limit(spec.target.response, n), n);
}

/// Where T_d uses up the budget. A budget so wide that every stable loop meets it gives the lowest
/// frequency at which the loop is stable.
double delay_bound(const Specification& spec, double max_delay) {
  const double budget = max_delay - spec.drive.communication_delay;
  if (budget <= 0) return std::numeric_limits<double>::infinity();
  const int n = spec.drive.delay_samples;
  const double omega_bw = two_pi * spec.target.bandwidth;
  const double lag = omega_bw * budget;
  const double widest = band_edge(stability_limit(n), n);
  const auto excess = [&](double edge) { return edge * equivalent_delay(edge, n) - lag; };
  if (excess(widest) <= 0) return omega_bw / widest;
  // T_d lies between n + ½ and 2n + 1 samples.
  return omega_bw / find_root(excess, lag / (2 * n + 1), std::min(lag / (n + 0.25), widest));
}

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

double exact_ripple_bound(const Specification& spec, const Motor& motor) {
  const OperatingPoint top{.omega = spec.omega_max(), .i_max = spec.envelope.i_max};
  if (top.omega == 0) return 0;
  // The ripple is close to a power of the period, so the search runs on logarithms. It stops at
  // two samples per electrical period.
  const auto excess = [&](double log_f) {
    const double ripple = torque_ripple(motor, top, std::exp(-log_f));
    return std::log(std::max(ripple, 1e-300) / spec.target.torque_ripple);
  };
  const double floor = std::log(top.omega / pi);
  double low = std::max(std::log(park_ripple_bound(spec)), floor);
  double high = low;
  if (excess(low) > 0) {
    do {
      low = high++;
    } while (high < floor + 40 && excess(high) > 0);
  } else {
    do {
      high = low;
      low = std::max(low - 0.5, floor);
    } while (low > floor && excess(low) <= 0);
    if (excess(low) <= 0) return std::exp(floor);
  }
  return std::exp(find_root(excess, low, high));
}

std::vector<Bound> loop_bounds(const Specification& spec) {
  const int n = spec.drive.delay_samples;
  std::vector<Bound> bounds{{BoundKind::acquisition, acquisition_bound(spec)},
                            {BoundKind::bandwidth, 4 * (2 * n + 1) * spec.target.bandwidth},
                            {BoundKind::response, response_bound(spec)}};
  if (spec.target.max_delay) {
    bounds.push_back({BoundKind::delay, delay_bound(spec, *spec.target.max_delay)});
  }
  return bounds;
}

std::vector<Bound> ripple_bounds(const Specification& spec) {
  return {{BoundKind::park_ripple, park_ripple_bound(spec)},
          {BoundKind::exact_ripple, exact_ripple_bound(spec, spec.motor)}};
}

std::vector<Bound> sampling_bounds(const Specification& spec) {
  std::vector<Bound> bounds = loop_bounds(spec);
  std::ranges::copy(ripple_bounds(spec), std::back_inserter(bounds));
  std::ranges::sort(bounds, {}, &Bound::kind);
  return bounds;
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
