#include "pmsm_synth/model/requirement.hpp"

#include <algorithm>
#include <array>

#include "model/margins.hpp"

namespace pmsm_synth {
namespace {

/// A peak below this is rounding error on a gain of 1, dB.
constexpr double negligible_peak = 1e-8;

/// One loop's figures, each worked out when it is asked for.
class Gauge {
 public:
  Gauge(const Requirement& requirement, const LinearLoop& loop)
      : response_(loop.response()),
        period_(loop.setting().period),
        edge_(std::min(two_pi * requirement.bandwidth * period_, pi)),
        outside_delay_(requirement.communication_delay) {}

  [[nodiscard]] double bandwidth() const { return response_.bandwidth() / (two_pi * period_); }
  [[nodiscard]] double lowest_gain() const { return response_.lowest_gain(edge_); }
  [[nodiscard]] double peak() const {
    // A current filter smooths the ripple away, so the samples of the true current may settle a
    // little above the reference. That is no resonance.
    const double peak = decibels(response_.peak() / std::max(std::abs(response_.at(0)), 1.0));
    return peak < negligible_peak ? 0 : peak;
  }
  [[nodiscard]] double delay() const {
    return response_.equivalent_delay(edge_) * period_ + outside_delay_;
  }

 private:
  FrequencyResponse response_;
  double period_;
  double edge_;
  double outside_delay_;
};

}  // namespace

std::string_view name_of(Shortfall shortfall) {
  static constexpr std::array names{"none",      "instability", "peak",     "coupling",
                                    "bandwidth", "delay",       "overshoot"};
  return names.at(static_cast<std::size_t>(shortfall));
}

bool Requirement::has_bandwidth(const LinearLoop& loop) const {
  return Gauge(*this, loop).lowest_gain() >= half_power_gain + 1e-9;
}

Shortfall Requirement::shortfall(const LinearLoop& loop) const {
  if (!loop.stable()) return Shortfall::unstable;
  if (max_coupling && !(loop.coupling() <= *max_coupling)) return Shortfall::coupling;
  const Gauge gauge(*this, loop);
  if (!(gauge.peak() <= max_peak)) return Shortfall::peak;
  if (!(gauge.lowest_gain() >= half_power_gain)) return Shortfall::bandwidth;
  if (max_delay && !(gauge.delay() <= *max_delay)) return Shortfall::delay;
  return !max_overshoot || loop_overshoot(loop) <= *max_overshoot ? Shortfall::none
                                                                  : Shortfall::overshoot;
}

LoopFigures Requirement::figures(const LinearLoop& loop) const {
  const Gauge gauge(*this, loop);
  return {gauge.bandwidth(), gauge.lowest_gain(), gauge.peak(), gauge.delay(), loop.coupling()};
}

Requirement requirement_of(const Specification& spec) {
  return {.bandwidth = spec.target.bandwidth,
          .max_peak = spec.target.max_peak + negligible_peak,
          .max_delay = spec.target.max_delay,
          .communication_delay = spec.drive.communication_delay};
}

Requirement promise_of(const Specification& spec) {
  Requirement promise = requirement_of(spec);
  promise.max_peak = spec.tolerance ? std::min(promise.max_peak, 0.1) : 0.1;
  if (spec.target.response == Response::monotonic) promise.max_overshoot = 0.005;
  return promise;
}

double loop_overshoot(const LinearLoop& loop) {
  return std::max(step_overshoot(loop) - std::max(loop.response().at(0).real() - 1, 0.0), 0.0);
}

}  // namespace pmsm_synth
