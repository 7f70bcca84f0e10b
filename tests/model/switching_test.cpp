#include "pmsm_synth/model/switching.hpp"

#include <algorithm>

#include "support/reference_motor.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

/// One PWM period by comparison with a triangle carrier. Returns the peak-to-peak distance of
/// phase a's current from that of a twin motor which gets the mean voltage.
double switch_one_period(ReferenceMotor& motor, Complex mean, const Inverter& inverter) {
  std::array<double, 3> duty{};
  for (std::size_t k = 0; k < 3; ++k) {
    duty[k] =
        (mean * std::polar(1.0, -two_pi * static_cast<double>(k) / 3)).real() / inverter.dc_voltage;
  }
  const auto span = std::ranges::minmax(duty);
  std::vector<double> edges{0, 1};
  for (double& d : duty) {
    d += 0.5 - (inverter.modulation == Modulation::svpwm ? (span.min + span.max) / 2 : 0);
    edges.insert(edges.end(), {0.5 - d / 2, 0.5 + d / 2});
  }
  std::ranges::sort(edges);
  ReferenceMotor twin = motor;
  std::vector<double> ripple{0};
  for (std::size_t e = 1; e < edges.size(); ++e) {
    Complex voltage = 0;
    for (std::size_t k = 0; k < 3; ++k) {
      const bool high = std::abs(edges[e - 1] + edges[e] - 1) < duty[k];
      if (high) {
        voltage += std::polar(2 * inverter.dc_voltage / 3, two_pi * static_cast<double>(k) / 3);
      }
    }
    const double duration = (edges[e] - edges[e - 1]) / inverter.pwm_frequency;
    motor.apply(voltage, duration, 1);
    twin.apply(mean, duration, 1);
    ripple.push_back(((motor.current() - twin.current()) * motor.axis()).real());
  }
  return std::ranges::max(ripple) - std::ranges::min(ripple);
}

TEST(Switching, MatchesTheClosedFormWithoutResistance) {
  // With SVPWM near its limit the worst angle puts the voltage across the phase, and the ripple is
  // v T / (2 √3 L).
  const Motor motor{.R = 1e-6, .L_d = 1e-4, .L_q = 1e-4, .n_p = 1, .psi = 0.01};
  EXPECT_TRUE(near(switching_ripple(motor, 2000, 1e-3, {Modulation::svpwm, 36, 20e3}),
                   20 / 20e3 / (2 * std::sqrt(3) * 1e-4), 1e-5));
}

TEST(Switching, M1RipplesByTwiceItsCurrentAtItsSamplingFrequency) {
  EXPECT_NEAR(ripple_advice(design_of("m1")).ripple_at_sampling_frequency / 6.6, 2, 0.1);
}

TEST(Switching, SwitchedInverterConfirmsRippleAndTracking) {
  for (const char* stem : {"m1", "mj5208", "hoverboard"}) {
    for (const std::string modulation : {"svpwm", "spwm"}) {
      SCOPED_TRACE(stem + (" " + modulation));
      const Design design =
          design_of(stem, {"drive.modulation=" + modulation, "target.voltage_sizing=worst-case",
                           "target.signal_current=null", "target.pwm_ripple=0.15"});
      const Specification& spec = design.spec;
      const Inverter inverter{spec.drive.modulation, design.dc_link, design.timing.pwm_frequency};
      const std::vector<double> ideal = ideal_step(design.gains.K, 1, 400);
      double ripple = 0;
      for (const double i_q : {spec.envelope.i_max, -spec.envelope.i_max}) {
        ReferenceLoop loop({spec.motor, spec.omega_max()}, design.period(), 1,
                           shipped_controller(fit_coefficients(design))({}, design.dc_link));
        for (std::size_t k = 0; k < ideal.size(); ++k) {
          ASSERT_LT(std::abs(loop.motor.current() - Complex{0, ideal[k] * i_q}),
                    0.01 * std::abs(i_q));
          const Complex mean = loop.sample(i_q);
          for (int p = 0; p < design.timing.periods_per_sample; ++p) {
            const double swing = switch_one_period(loop.motor, mean, inverter);
            if (k > 50) ripple = std::max(ripple, swing);
          }
        }
      }
      EXPECT_TRUE(near(ripple, design.pwm_ripple, 0.05));
    }
  }
}

}  // namespace
}  // namespace pmsm_synth::test
