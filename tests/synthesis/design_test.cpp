#include <algorithm>

#include "support/reference_motor.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

Complex closed_loop(double K, int n, double frequency) {
  return K / (std::polar(1.0, n * frequency) * (std::polar(1.0, frequency) - 1.0) + K);
}

TEST(Gain, HasThePapersClosedForm) {
  EXPECT_NEAR(loop_gain(pi / 6, 1), 2 - std::sqrt(3), 1e-15);
  EXPECT_NEAR(equivalent_delay(pi / 6, 1), 2, 1e-14);
}

TEST(Gain, LimitsAreWhereThePeakAndTheOvershootBegin) {
  for (int n = 1; n <= 4; ++n) {
    EXPECT_NEAR(std::abs(closed_loop(loop_gain(0.1, n), n, 0.1)), std::sqrt(0.5), 1e-13);
    EXPECT_NEAR(equivalent_delay(two_pi / (4 * (2 * n + 1)), n), 4 * (n + 0.5) / 3, 1e-13);
    const double flat = response_limit(Response::no_peak, n);
    EXPECT_LE(std::abs(closed_loop(flat, n, 0.01)), 1);
    EXPECT_GT(std::abs(closed_loop(1.02 * flat, n, 0.01)), 1);
    const double monotonic = response_limit(Response::monotonic, n);
    EXPECT_LE(std::ranges::max(ideal_step(monotonic, n, 300)), 1);
    EXPECT_GT(std::ranges::max(ideal_step(1.05 * monotonic, n, 300)), 1);
  }
}

TEST(Gain, MarginsMatchTheOpenLoop) {
  const Gains gains = design_of("m2", {"drive.delay_samples=2"}).gains;
  const double crossover = 2 * std::asin(gains.K / 2);
  const Complex H = closed_loop(gains.K, 2, crossover);
  EXPECT_NEAR(std::abs(H / (1.0 - H)), 1, 1e-12);
  EXPECT_NEAR(180 + std::arg(H / (1.0 - H)) * 180 / pi, gains.phase_margin, 1e-9);
  const double critical = gains.K * std::pow(10, gains.gain_margin / 20);
  EXPECT_LT(std::abs(ideal_step(0.99 * critical, 2, 9000).back() - 1), 1e-3);
  EXPECT_GT(std::ranges::max(ideal_step(1.01 * critical, 2, 9000)), 100);
}

TEST(Gain, StandstillPiGivesTheIdealStep) {
  const Design design = design_of("mj5208");
  const AxisGains& gains = design.gains.q;
  const auto plain_pi = [&, sum = 0.0](const Measurement& now) mutable {
    const double error = now.reference.q - now.current.q;
    sum += error;
    return Dq{0, gains.kp * error + gains.ki * design.period() * sum};
  };
  ReferenceLoop loop({design.spec.motor, 0}, design.period(), 1, plain_pi);
  for (const double expected : ideal_step(design.gains.K, 1, 40)) {
    EXPECT_NEAR(loop.step(1).imag(), expected, 1e-7);
  }
}

TEST(Sampling, ZeroSpeedNeedsOnlyTheResistiveVoltage) {
  const Report report = report_of("m2", {"envelope.speed_max=0"});
  EXPECT_TRUE(report.passed());
  EXPECT_EQ(report.design().sampling_frequency(), 12000);
  EXPECT_EQ(frequency_of(report.design().bounds, BoundKind::exact_ripple), 0);
  EXPECT_NEAR(report.design().voltage.steady, 0.755, 1e-12);
}

TEST(Sampling, FixedFrequencyNamesTheBoundsThatItMisses) {
  EXPECT_EQ(failing(design_of("m2", {"drive.sampling_frequency=18 kHz"}).checks),
            "sampling_exact_ripple");
  EXPECT_EQ(failing(design_of("m2", {"drive.sampling_frequency=10 kHz"}).checks),
            "sampling_park_ripple sampling_bandwidth sampling_exact_ripple");
  EXPECT_EQ(failing(design_of("m1", {"drive.sampling_frequency=12 kHz"}).checks), "");
  for (const std::string frequency : {"1", "900", "2000", "3100", "1e9"}) {
    const Report report = report_of("m2", {"drive.sampling_frequency=" + frequency});
    EXPECT_FALSE(report.passed());
    EXPECT_FALSE(report.failures.empty());
    EXPECT_LT(report.design().gains.K, stability_limit(1));
  }
}

TEST(Sampling, DelayBudgetIsMetOrRefused) {
  EXPECT_LE(design_of("m2", {"target.max_delay=40 us"}).gains.equivalent_delay, 40e-6);
  EXPECT_EQ(design_of("m2", {"target.max_delay=1 s"}).sampling_frequency(), 18400);
  const Report report =
      report_of("m2", {"target.max_delay=40 us", "drive.communication_delay=40 us"});
  EXPECT_FALSE(report.passed());
  EXPECT_TRUE(contains(report.failures.at(0), "uses up all of target.max_delay"));
}

}  // namespace
}  // namespace pmsm_synth::test
