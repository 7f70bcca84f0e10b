#include "pmsm_synth/model/requirement.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "model/margins.hpp"

namespace pmsm_synth {
namespace {

double peak_of(const FrequencyResponse& response) {
  // A current filter smooths the ripple away, so the samples of the true current may settle a
  // little above the reference. That is no resonance.
  const double peak = decibels(response.peak() / std::max(std::abs(response.at(0)), 1.0));
  return peak < negligible_peak ? 0 : peak;
}

/// One loop's figures, each worked out when it is asked for.
class Gauge {
 public:
  Gauge(const Requirement& requirement, const LinearLoop& loop)
      : loop_(loop),
        response_(requirement.counted(loop.response(), loop.setting())),
        is_sampled_(requirement.between_samples == 0),
        period_(loop.setting().period),
        edge_(std::min(two_pi * requirement.bandwidth * period_, pi)),
        outside_delay_(requirement.communication_delay) {}

  [[nodiscard]] double bandwidth() const { return response_.bandwidth() / (two_pi * period_); }
  [[nodiscard]] double lowest_gain() const { return response_.lowest_gain(edge_); }
  [[nodiscard]] double peak() const {
    return is_sampled_ ? peak_of(response_) : peak_of(loop_.response());
  }
  [[nodiscard]] double delay() const {
    return response_.equivalent_delay(edge_) * period_ + outside_delay_;
  }

 private:
  const LinearLoop& loop_;
  FrequencyResponse response_;
  bool is_sampled_;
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

FrequencyResponse Requirement::counted(FrequencyResponse sampled,
                                       const LoopSetting& setting) const {
  if (between_samples == 0) return sampled;
  // From one load of the duties to the next, the current runs in about a straight line, which keeps
  // sinc² of a sine. Samples between two loads have lost some of it already, or more than that.
  const double m = setting.loop_delay();
  const double place = m - std::floor(m);
  sampled.at = [at = std::move(sampled.at), blur = 4 * place * (1 - place),
                share = between_samples](double frequency) {
    const double half = std::sin(frequency / 2);
    const double sinc = frequency == 0 ? 1 : half / (frequency / 2);
    return at(frequency) * std::min(sinc * sinc / std::sqrt(1 - blur * half * half) / share, 1.0);
  };
  return sampled;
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

double loop_overshoot(const LinearLoop& loop) {
  return std::max(step_overshoot(loop) - std::max(loop.response().at(0).real() - 1, 0.0), 0.0);
}

}  // namespace pmsm_synth
