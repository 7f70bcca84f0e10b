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

/// The required bandwidth in rad/sample.
double required_edge(const Requirement& required, const LinearLoop& loop) {
  return std::min(two_pi * required.bandwidth * loop.setting().period, pi);
}

double delay_of(const Requirement& required, const LinearLoop& loop,
                const FrequencyResponse& counted) {
  return counted.equivalent_delay(required_edge(required, loop)) * loop.setting().period +
         required.communication_delay;
}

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
  const FrequencyResponse response = counted(loop.response(), loop.setting());
  return response.lowest_gain(required_edge(*this, loop)) >= half_power_gain + 1e-9;
}

Shortfall Requirement::shortfall(const LinearLoop& loop) const {
  if (!loop.stable()) return Shortfall::unstable;
  if (max_coupling && !(loop.coupling() <= *max_coupling)) return Shortfall::coupling;
  FrequencyResponse response = loop.response();
  if (!(peak_of(response) <= max_peak)) return Shortfall::peak;
  response = counted(std::move(response), loop.setting());
  if (!(response.lowest_gain(required_edge(*this, loop)) >= half_power_gain))
    return Shortfall::bandwidth;
  if (max_delay && !(delay_of(*this, loop, response) <= *max_delay)) return Shortfall::delay;
  return !max_overshoot || loop_overshoot(loop) <= *max_overshoot ? Shortfall::none
                                                                  : Shortfall::overshoot;
}

LoopFigures Requirement::figures(const LinearLoop& loop) const {
  const FrequencyResponse response = counted(loop.response(), loop.setting());
  return {response.bandwidth() / (two_pi * loop.setting().period),
          response.lowest_gain(required_edge(*this, loop)), peak_of(loop.response()),
          delay_of(*this, loop, response), loop.coupling()};
}

double loop_overshoot(const LinearLoop& loop) {
  return std::max(step_overshoot(loop) - std::max(loop.response().at(0).real() - 1, 0.0), 0.0);
}

}  // namespace pmsm_synth
