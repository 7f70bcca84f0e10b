// Each figure is held against the shipped controller on the second simulator.

#include <fmt/core.h>

#include <random>

#include "support/reference_motor.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

Design at_20_khz(const std::string& stem, const std::string& law, const Settings& more = {}) {
  return design_of(stem,
                   joined({"drive.sampling_frequency=20 kHz", "target.controller=" + law}, more));
}

/// The loop around `motor`, with `misread` added to each reading.
ReferenceLoop loop_around(
    const Design& design, const Motor& motor, double omega,
    std::function<Complex()> misread = [] { return Complex{}; }) {
  const Controller law = shipped_controller(fit_coefficients(design))({}, unlimited_dc_link);
  return {{motor, omega},
          design.period(),
          design.spec.drive.delay_samples,
          [law, misread = std::move(misread)](Measurement now) {
            const Complex error = misread();
            now.current = {now.current.d + error.real(), now.current.q + error.imag()};
            return law(now);
          }};
}

TEST(Resilience, DisturbanceAgreesWithAStepInTheMotorsVoltage) {
  std::vector<double> recoveries;
  for (const char* law : {"cancelling", "predictive"}) {
    const Design design = at_20_khz("ilm70x18", law);
    double peak = 0;
    double recovery = 0;
    for (const double share : {0.0, 0.5, 1.0}) {
      ReferenceLoop loop = loop_around(design, design.spec.motor, share * design.spec.omega_max());
      double own_peak = 0;
      for (int k = 1; k < 400; ++k) {
        const Complex voltage = loop.sample(0);
        loop.motor.apply(voltage + Complex{0, 1} * loop.motor.axis(), design.period());
        const double error = std::abs(loop.motor.current());
        own_peak = std::max(own_peak, error);
        if (error > 0.05 * own_peak) recovery = std::max(recovery, (k + 1) * design.period());
      }
      peak = std::max(peak, own_peak);
    }
    const Resilience figures = resilience_of(design).value();
    EXPECT_TRUE(near(figures.peak_error, peak, 2e-3)) << law;
    EXPECT_NEAR(figures.recovery_time, recovery, 1.01 * design.period()) << law;
    recoveries.push_back(recovery);
  }
  EXPECT_GE(recoveries[0], 5 * recoveries[1]);
}

TEST(Resilience, NoiseGainAgreesWithANoisyRun) {
  for (const char* law : {"cancelling", "predictive"}) {
    const Design design = at_20_khz("mj5208", law, {"envelope.speed_max=0"});
    std::mt19937 random(5);
    std::normal_distribution<double> noise;
    ReferenceLoop loop = loop_around(design, design.spec.motor, 0, [&] {
      return Complex{noise(random), noise(random)};
    });
    double squares = 0;
    constexpr int count = 20'000;
    for (int k = 0; k < count; ++k) squares += std::pow(loop.step(0).imag(), 2);
    EXPECT_TRUE(near(resilience_of(design)->noise_gain, std::sqrt(squares / count), 0.03)) << law;
  }
}

TEST(Resilience, SensitivityPeakAgreesWithTheClosedForms) {
  // For n = 1 at standstill it is δ z / (δ z + K), and δ z (z - F)(z + c) over the loop's poles.
  const Design cancelling = at_20_khz("m2", "cancelling", {"envelope.speed_max=0"});
  const Design predictive = at_20_khz("m2", "predictive", {"envelope.speed_max=0"});
  const double kappa = predictive.gains.K;
  const double F = predictive.gains.q.a;
  const double rho = std::exp(-two_pi / 20);
  double first = 0;
  double second = 0;
  for (int k = 1; k <= 2000; ++k) {
    const Complex z = std::polar(1.0, pi * k / 2000);
    first = std::max(first, std::abs((z - 1.0) * z / ((z - 1.0) * z + cancelling.gains.K)));
    const double c = kappa + (1 - rho) * (1 + F) - 1;
    second = std::max(second, std::abs((z - 1.0) * (z - F) * (z + c) /
                                       ((z - 1.0 + kappa) * (z - rho) * (z - rho * F))));
  }
  EXPECT_TRUE(near(resilience_of(cancelling)->sensitivity_peak, first, 1e-4));
  EXPECT_TRUE(near(resilience_of(predictive)->sensitivity_peak, second, 1e-4));
}

TEST(Resilience, TheLoopTurnsUnstableAtTheInductanceThatItNames) {
  for (const char* law : {"cancelling", "predictive"}) {
    for (const char* delay : {"drive.delay_samples=1", "drive.delay_samples=4"}) {
      const Design design = at_20_khz("m2", law, {delay, "target.bandwidth=500"});
      const auto diverges = [&](double factor) {
        return std::ranges::any_of(nine_speeds(0, design.spec.omega_max()), [&](double omega) {
          ReferenceLoop loop =
              loop_around(design, deviated(design.spec.motor, {.L = factor - 1}), omega);
          for (int k = 0; k < 8000; ++k) {
            if (std::abs(loop.step(1)) > 300) return true;
          }
          return false;
        });
      };
      const double lowest = resilience_of(design)->lowest_inductance.value();
      EXPECT_FALSE(diverges(1.01 * lowest)) << law << delay;
      EXPECT_TRUE(diverges(0.92 * lowest)) << law << delay;
    }
  }
}

TEST(OtherLaw, IsWhatARunWithThatLawGives) {
  const Report report = report_of("m2-joint", {"tolerance.L=0.1"});
  const Timing& timing = report.design().timing;
  const OtherLaw& other = report.evaluation.other_law.value();
  const Report run =
      report_of("m2-joint", {"tolerance.L=0.1", "target.controller=predictive",
                             fmt::format("drive.sampling_frequency={}", timing.sampling_frequency),
                             fmt::format("drive.pwm_frequency={}", timing.pwm_frequency)});
  EXPECT_TRUE(run.passed() && all_pass(other.checks));
  EXPECT_EQ(other.design.dc_link, run.design().dc_link);
  EXPECT_EQ(other.resilience->recovery_time, run.evaluation.resilience->recovery_time);
}

TEST(OtherLaw, IsSaidToPassOnlyOnceItIsSimulated) {
  const Settings fast{"drive.sampling_frequency=20 kHz", "target.bandwidth=3 kHz"};
  EXPECT_TRUE(
      contains(verbose_summary_text(report_of("m2")), "predictive law would give 1.00 kHz"));
  EXPECT_TRUE(
      contains(verbose_summary_text(report_of("m2", fast)), "predictive law passes with 3.00 kHz"));
  EXPECT_TRUE(contains(verbose_summary_text(report_of("m2", joined(fast, {"drive.dc_voltage=36"}))),
                       "predictive law fails on this hardware: it needs a DC link of"));
  EXPECT_TRUE(contains(
      verbose_summary_text(report_of("m2", joined(fast, {"target.controller=predictive"}))),
      "cancelling law fails on this hardware: it has to sample at 36.0 kHz"));
}

}  // namespace
}  // namespace pmsm_synth::test
