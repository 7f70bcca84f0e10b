#include "pmsm_synth/synthesis/robustness.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "numerics/search.hpp"
#include "pmsm_synth/model/linear_loop.hpp"
#include "pmsm_synth/model/steady_state.hpp"
#include "pmsm_synth/synthesis/gain.hpp"
#include "pmsm_synth/synthesis/sampling.hpp"

namespace pmsm_synth {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

/// One corner at one speed, with a loop gain of 1.
struct CornerLoop {
  Deviation corner;
  double speed = 0;
  LinearLoop unit_loop;
};

/// Nine speeds, and a few more where the electrical frequency is near the bandwidth. A mismatch
/// dents the response at the electrical frequency, over a width of R/L. The dent does the most harm
/// at the band's edge, which the nine may step over.
std::vector<double> corner_speeds(const Specification& spec) {
  std::vector<double> speeds = nine_speeds(spec.envelope.speed_max, 0);
  const double width = spec.motor.R / spec.motor.L_q;
  for (const double offset : {-2.4, -1.4, -0.8, -0.4, 0.0, 0.4, 0.8, 1.4, 2.4}) {
    const double speed = (two_pi * spec.target.bandwidth + offset * width) / spec.motor.n_p;
    if (speed > 0 && speed < spec.envelope.speed_max) speeds.push_back(speed);
  }
  return speeds;
}

/// The loops of all `corners`. Corners that differ in k_t alone share their linear loop, so the
/// last of them, which has the most back-EMF, stands for them all.
std::vector<CornerLoop> corner_loops(const Specification& spec,
                                     const std::vector<Deviation>& corners,
                                     double sampling_frequency) {
  std::vector<CornerLoop> loops;
  for (const double speed : corner_speeds(spec)) {
    const LoopSetting setting = loop_setting(spec, sampling_frequency, speed);
    const LinearController controller = cancelling_controller(spec.motor, setting, 1);
    for (const Deviation& corner : corners) {
      const bool covered = std::ranges::any_of(corners, [&](const Deviation& other) {
        return other.R == corner.R && other.L == corner.L && other.k_t > corner.k_t;
      });
      if (covered) continue;
      loops.push_back({corner, speed, {deviated(spec.motor, corner), setting, controller}});
    }
  }
  return loops;
}

void keep_highest(WorstCase& worst, const WorstCase& candidate) {
  if (candidate.value > worst.value) worst = candidate;
}

void keep_lowest(WorstCase& worst, const WorstCase& candidate) {
  if (candidate.value < worst.value) worst = candidate;
}

/// The search for K at one sampling frequency.
class GainSearch {
 public:
  GainSearch(const Specification& spec, double sampling_frequency)
      : spec_(spec),
        period_(1 / sampling_frequency),
        edge_(std::min(two_pi * spec.target.bandwidth * period_, pi)),
        limit_(response_limit(spec.target.response, spec.drive.delay_samples)),
        loops_(corner_loops(spec, corners(spec.tolerance), sampling_frequency)),
        wide_enough_(std::min(nominal_gain(spec, sampling_frequency), limit_)) {
    for (const CornerLoop& loop : loops_) {
      const Predicate is_wide = [&](double K) { return has_bandwidth(loop.unit_loop.scaled(K)); };
      if (is_wide(wide_enough_)) continue;
      reaches_bandwidth_ = is_wide(limit_);
      wide_enough_ = reaches_bandwidth_ ? last_good(is_wide, limit_, wide_enough_, 1e-6) : limit_;
      if (!reaches_bandwidth_) break;
    }
  }

  /// The lowest K that gives every corner the bandwidth, or else the limit.
  [[nodiscard]] double wide_enough() const { return wide_enough_; }

  /// Some K that holds, and the step before it. More gain can cure a peak as well as cause one,
  /// so the whole range is walked.
  std::optional<std::pair<double, double>> first_that_holds() {
    if (!reaches_bandwidth_) return std::nullopt;
    const int steps = 1 + static_cast<int>(std::min(std::log(limit_ / wide_enough_) / 0.02, 60.0));
    double before = wide_enough_;
    for (const double K : log_grid(wide_enough_, limit_, steps)) {
      if (holds(K)) return std::pair{K, before};
      before = K;
    }
    return std::nullopt;
  }

  bool holds(double K) {
    const auto failing = std::ranges::find_if_not(
        loops_, [&](const CornerLoop& loop) { return meets_target(loop.unit_loop.scaled(K)); });
    if (failing == loops_.end()) return true;
    std::iter_swap(failing, loops_.begin());  // it is the likeliest to fail next time
    return false;
  }

 private:
  /// The margin keeps the final checks, which repeat this in other units, clear of rounding.
  static constexpr double margin = 1e-9;

  [[nodiscard]] bool has_bandwidth(const LinearLoop& loop) const {
    return loop.response().lowest_gain(edge_) >= half_power_gain + margin;
  }

  [[nodiscard]] bool meets_target(const LinearLoop& loop) const {
    const FrequencyResponse response = loop.response();
    if (decibels(response.peak()) > spec_.target.max_peak + margin) return false;
    if (!has_bandwidth(loop) || !loop.stable()) return false;
    return !spec_.target.max_delay ||
           response.equivalent_delay(edge_) * period_ + spec_.drive.communication_delay <=
               *spec_.target.max_delay;
  }

  const Specification& spec_;
  double period_;
  double edge_;
  double limit_;
  std::vector<CornerLoop> loops_;
  double wide_enough_;
  bool reaches_bandwidth_ = true;
};

}  // namespace

CornerFigures corner_figures(const Specification& spec, const std::vector<Deviation>& corners,
                             double sampling_frequency, double K) {
  const double period = 1 / sampling_frequency;
  const double edge = std::min(two_pi * spec.target.bandwidth * period, pi);
  CornerFigures worst{.bandwidth = {.value = infinity},
                      .lowest_gain = {.value = infinity},
                      .peak = {.value = -infinity},
                      .delay = {.value = -infinity}};
  for (const CornerLoop& at : corner_loops(spec, corners, sampling_frequency)) {
    const auto here = [&](double value) { return WorstCase{value, at.corner, at.speed}; };
    const LinearLoop loop = at.unit_loop.scaled(K);
    if (!loop.stable()) {
      if (worst.unstable.value == 0) worst.unstable = here(0);
      ++worst.unstable.value;
      continue;
    }
    const FrequencyResponse response = loop.response();
    keep_lowest(worst.bandwidth, here(response.bandwidth() * sampling_frequency / two_pi));
    keep_lowest(worst.lowest_gain, here(response.lowest_gain(edge)));
    const double peak = decibels(response.peak());
    keep_highest(worst.peak, here(peak < 1e-8 ? 0 : peak));
    keep_highest(worst.delay,
                 here(response.equivalent_delay(edge) * period + spec.drive.communication_delay));
  }
  return worst;
}

WorstCase corner_ripple(const Specification& spec, double sampling_frequency) {
  const OperatingPoint top{.omega = spec.omega_max(), .i_max = spec.envelope.i_max};
  WorstCase worst;
  for (const Deviation& corner : corners(spec.tolerance)) {
    const double ripple = torque_ripple(deviated(spec.motor, corner), top, 1 / sampling_frequency);
    keep_highest(worst, {ripple, corner, spec.envelope.speed_max});
  }
  return worst;
}

CornerVoltage corner_voltage(const Specification& spec, double sampling_frequency, double K) {
  const double period = 1 / sampling_frequency;
  const VoltageSizing sizing = spec.target.voltage_sizing;
  CornerVoltage worst{.need = nominal_voltage(spec, sampling_frequency, K)};
  worst.sized = {.value = worst.need.sized(sizing), .speed = spec.envelope.speed_max};
  for (const CornerLoop& at : corner_loops(spec, corners(spec.tolerance), sampling_frequency)) {
    const LinearLoop loop = at.unit_loop.scaled(K);
    if (!loop.stable()) continue;
    const VoltageNeed need =
        voltage_need(spec, deviated(spec.motor, at.corner), at.speed * spec.motor.n_p, period,
                     {loop.voltage_gain(0), loop.peak_voltage_gain(), loop.summed_voltage_gain()});
    for (const auto figure : {&VoltageNeed::g_max, &VoltageNeed::feedforward, &VoltageNeed::steady,
                              &VoltageNeed::sinusoidal, &VoltageNeed::worst_case}) {
      worst.need.*figure = std::max(worst.need.*figure, need.*figure);
    }
    keep_highest(worst.sized, {need.sized(sizing), at.corner, at.speed});
  }
  return worst;
}

double robust_gain(const Specification& spec, double sampling_frequency) {
  GainSearch search(spec, sampling_frequency);
  const auto found = search.first_that_holds();
  if (!found) return search.wide_enough();
  return last_good([&](double K) { return search.holds(K); }, found->first, found->second, 1e-5);
}

double tolerance_bound(const Specification& spec, double nominal_minimum) {
  double start = nominal_minimum;
  for (const Deviation& corner : corners(spec.tolerance)) {
    const Motor motor = deviated(spec.motor, corner);
    const double ripple = torque_ripple(motor, {spec.omega_max(), spec.envelope.i_max}, 1 / start);
    if (ripple > spec.target.torque_ripple) {
      start = std::max(start, exact_ripple_bound(spec, motor));
    }
  }
  const Predicate has_gain = [&](double frequency) {
    return GainSearch(spec, frequency).first_that_holds().has_value();
  };
  double before = start;
  for (const double frequency : log_grid(start, tolerance_search_span * start, 20)) {
    if (has_gain(frequency)) return last_good(has_gain, frequency, before, 1e-4);
    before = frequency;
  }
  return infinity;
}

}  // namespace pmsm_synth
