#include <algorithm>
#include <cmath>

#include "analysis/simulation/simulated_drive.hpp"
#include "control/drive_constants.hpp"
#include "control/law.hpp"
#include "pmsm_synth/analysis/shipped_controller.hpp"
#include "pmsm_synth/model/notation.hpp"

namespace pmsm_synth {

ControllerFactory shipped_controller(const Coefficients& coefficients) {
  return law_of(coefficients).firmware(coefficients);
}

Coefficients with_compensation(Coefficients coefficients, const Design& design) {
  const Specification& spec = design.spec;
  if (spec.drive.dead_time == 0) return coefficients;
  // Over the catalog, a fifth of the ripple does best at speed and costs little when slow.
  constexpr double of_ripple = 0.2;
  constexpr double least_of_i_max = 0.01;  // a narrower band would switch on noise
  const double band = std::max(of_ripple * design.pwm_ripple, least_of_i_max * spec.envelope.i_max);
  set_compensation(coefficients, spec, design.sampling_frequency(),
                   spec.drive.dead_time * design.timing.pwm_frequency, band);
  return coefficients;
}

std::vector<Replayed> self_test_samples(const Design& design, const Coefficients& coefficients) {
  // Speeds are shares of the fitted range, and supplies multiples of what the sample needs. So one
  // sample saturates, one follows that, and one is too fast.
  constexpr std::array<std::pair<double, double>, 8> speeds_and_supplies{
      {{0, 2}, {0, 2}, {0.8, 2}, {-0.9, 2}, {0.4, 2}, {0, 0.5}, {0.1, 2}, {1.5, 2}}};
  const auto brief = [](double value) {
    return static_cast<float>(value == 0 ? 0
                                         : std::copysign(round_down(std::abs(value), 3), value));
  };
  const double i_max = design.spec.envelope.i_max;
  std::vector<Replayed> samples;
  for (const auto& [speed, supply] : speeds_and_supplies) {
    const auto k = static_cast<double>(samples.size() + 1);
    const double theta = 0.3 * k;
    const double omega = speed * coefficients.speed_range();
    const double band = coefficients.dead_time_band;
    // The second reference lies where the dead time is compensated in part.
    const double reference = k == 2 && band > 0 ? band / 2 : i_max * std::cos(k);
    samples.push_back(
        {.in = {brief(reference), brief(0.2 * i_max * std::sin(k)),
                brief(0.1 * i_max * std::cos(2 * k)), brief(theta), brief(std::sin(theta)),
                brief(std::cos(theta)), brief(omega), brief(0.1 * omega / coefficients.lead_time),
                brief(unlimited_dc_link)}});
    // The back-EMF counts in full, as rounding errors do where it cancels another term.
    law_of(coefficients).replay(coefficients, samples);
    Replayed& sample = samples.back();
    const double voltage = std::hypot(sample.out[0], sample.out[1]) * sample.in.back() +
                           std::abs(omega) * design.spec.motor.psi;
    sample.in.back() = brief(supply * voltage / coefficients.voltage_per_dc);
  }
  law_of(coefficients).replay(coefficients, samples);
  return samples;
}

}  // namespace pmsm_synth
