// Prints the table of docs/laws.md: three controllers on the catalog's motors, all at 20 kHz.

#include <fmt/core.h>

#include <cmath>
#include <memory>

#include "catalog.hpp"
#include "pmsm_synth/model/notation.hpp"

namespace pmsm_synth {
namespace {

constexpr double rate = 20e3;

/// No supply is given, so that the laws alone set the limits.
Specification spec_at_rate(const std::string& stem, ControlLaw law, double bandwidth) {
  Specification spec = catalog_motor(stem).spec;
  spec.drive = {.sampling_frequency = rate};
  spec.target = {.bandwidth = bandwidth, .controller = law};
  return spec;
}

std::string highest_bandwidth(const std::string& stem, ControlLaw law,
                              std::optional<Tolerance> tolerance = {}) {
  Specification spec = spec_at_rate(stem, law, 1000);
  spec.target.highest_bandwidth = true;
  spec.target.torque_ripple = 0.05;  // so that the corners' ripple does not decide
  spec.tolerance = tolerance;
  const Evaluation result = evaluate(spec);
  return result.passed() ? fmt::format("{:.2f}", result.design.spec.target.bandwidth / 1e3)
                         : "none";
}

std::string highest_pi_bandwidth(const std::string& stem) {
  for (int bandwidth = 3000; bandwidth > 0; bandwidth -= 10) {
    const Design design = synthesize(spec_at_rate(stem, ControlLaw::cancelling, bandwidth));
    if (compare_conventional(design, Variant::complex_vector).passes_up_to ==
        design.spec.envelope.speed_max) {
      return fmt::format("{:.2f}", bandwidth / 1e3);
    }
  }
  return "none";
}

/// Simulates a step of 1 V on q at standstill, until the error stays within 5 % of its peak.
std::string recovery(const Design& design, const ControllerFactory& factory) {
  const auto volts = std::make_shared<double>(0);
  const TestBench bench(design, [&](Dq start, double v_dc) -> Controller {
    return [volts, law = factory(start, v_dc)](const Measurement& now) {
      const Dq v = law(now);
      return Dq{v.d, v.q + *volts};
    };
  });
  Simulation simulation = bench.start(design.spec.motor, 0, 0);
  *volts = 1;
  double peak = 0;
  int last = 0;
  for (int k = 0; k < 5000; ++k) {
    const double error = std::abs(simulation.step({}).current.q);
    peak = std::max(peak, error);
    if (error > recovered_share * peak) last = k;
  }
  return significant(1e3 * last / rate);
}

void print_row(const std::string& stem) {
  const Tolerance spread{.R = {0, 0.4}, .L = {-0.2, 0.2}};
  const Design cancelling = synthesize(spec_at_rate(stem, ControlLaw::cancelling, 1000));
  const Design predictive = synthesize(spec_at_rate(stem, ControlLaw::predictive, 1000));
  const Motor& motor = cancelling.spec.motor;
  fmt::print("| {} | {} | {} / {} / {} | {} / {} | {} / {} / {} |\n", stem,
             significant(1e3 * motor.L_q / motor.R, 2),
             highest_bandwidth(stem, ControlLaw::cancelling),
             highest_bandwidth(stem, ControlLaw::predictive), highest_pi_bandwidth(stem),
             highest_bandwidth(stem, ControlLaw::cancelling, spread),
             highest_bandwidth(stem, ControlLaw::predictive, spread),
             recovery(cancelling, shipped_controller(fit_coefficients(cancelling))),
             recovery(predictive, shipped_controller(fit_coefficients(predictive))),
             recovery(cancelling,
                      conventional_controller(cancelling.spec, Variant::complex_vector, rate)));
}

}  // namespace
}  // namespace pmsm_synth

int main(int count, char** stems) {
  for (int k = 1; k < count; ++k) pmsm_synth::print_row(stems[k]);
}
