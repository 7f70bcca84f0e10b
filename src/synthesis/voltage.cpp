#include "pmsm_synth/synthesis/voltage.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "numerics/search.hpp"
#include "pmsm_synth/model/frequency_response.hpp"
#include "pmsm_synth/model/plant.hpp"
#include "pmsm_synth/model/steady_state.hpp"
#include "pmsm_synth/model/switching.hpp"
#include "pmsm_synth/synthesis/gain.hpp"

namespace pmsm_synth {
namespace {

/// G(z) = (B⁻¹ (z - 1) + Z) zⁿ H(z), where Z = B⁻¹ (I - F) is the sampled impedance.
struct VoltageTransfer {
  Matrix B_inverse;
  Matrix Z;
  double K = 0;
  int n = 1;

  [[nodiscard]] double gain(double frequency) const {
    const std::complex<double> delta = std::polar(1.0, frequency) - 1.0;
    const double H = K / std::sqrt(std::norm(std::polar(1.0, n * frequency) * delta + K));
    return H * largest_gain(Eigen::Matrix2cd{delta * B_inverse + Z});
  }

  /// Σ|g[k]|, from the impulse response h of H. Once a single real pole is left in h, the rest is
  /// a geometric series, so a slow loop costs no more than a fast one.
  [[nodiscard]] double summed_gain() const {
    const auto delay = static_cast<std::size_t>(n) + 1;
    std::vector<double> h(delay + 1);
    h.back() = K;
    double sum = 0;
    double previous_ratio = 0;
    for (std::size_t k = delay; k < 20'000; ++k) {
      const double term = largest_gain(Matrix{(h[k] - h[k - 1]) * B_inverse + h[k - 1] * Z});
      sum += term;
      const double ratio = K * h[k - delay] / h[k - 1];  // 1 - h[k] / h[k-1]
      if (k > 3 * delay && ratio > 0 && std::abs(ratio - previous_ratio) < 1e-12 * ratio) {
        return sum + term * (1 - ratio) / ratio;
      }
      if (std::abs(h[k]) + std::abs(h[k - 1]) < 1e-14 * K) break;
      previous_ratio = ratio;
      h.push_back(h[k] - K * h[k + 1 - delay]);
    }
    return sum;
  }
};

}  // namespace

VoltageNeed voltage_need(const Specification& spec, const Motor& motor, double omega, double period,
                         const VoltageGains& gains) {
  const double i_max = spec.envelope.i_max;
  const double i_s = spec.signal_current();
  const double feedforward = steady_voltage(motor, {.omega = omega, .i_max = 0}, period);
  const double slow = gains.steady * (i_max - i_s) + feedforward;
  return {.g_max = gains.peak,
          .feedforward = feedforward,
          .steady = steady_voltage(motor, {.omega = omega, .i_max = i_max}, period),
          .sinusoidal = gains.peak * i_s + slow,
          .worst_case = gains.summed * i_s + slow};
}

VoltageNeed nominal_voltage(const Specification& spec, double sampling_frequency, double K) {
  const double period = 1 / sampling_frequency;
  const double omega = spec.omega_max();
  const SampledPlant plant = sample_plant(spec.motor, omega, period);
  const VoltageTransfer G{.B_inverse = plant.B_inverse(),
                          .Z = plant.B_inverse() * (Matrix::Identity() - plant.F),
                          .K = K,
                          .n = spec.drive.delay_samples};
  const std::vector<double> grid = frequency_grid(spec.motor, 0, period, K);
  const VoltageGains gains{.steady = G.gain(0),
                           .peak = maximum([&](double f) { return G.gain(f); }, grid).value,
                           .summed = G.summed_gain()};
  return voltage_need(spec, spec.motor, omega, period, gains);
}

double dc_link_for(double phase_voltage, const Drive& drive, double pwm_frequency) {
  const double range = usable_range(drive, pwm_frequency);
  return range > 0 ? phase_voltage / range : std::numeric_limits<double>::infinity();
}

}  // namespace pmsm_synth
