#include <algorithm>

#include "pmsm_synth/model/frequency_response.hpp"
#include "support/reference_motor.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

Settings hot(const Settings& more = {}) {
  return joined({"tolerance.R=[-0.1, 0.4]", "tolerance.L=0.2", "tolerance.k_t=0.05"}, more);
}

bool holds(const Design& design, double f_s, double K) {
  const CornerFigures worst = corner_figures(design.spec, corners(design.spec.tolerance), f_s, K);
  return worst.unstable.value == 0 && worst.bandwidth.value >= design.spec.target.bandwidth &&
         worst.peak.value <= design.spec.target.max_peak + 1e-8 &&
         corner_ripple(design.spec, f_s).value <= design.spec.target.torque_ripple;
}

TEST(Tolerance, HotWindingHalvesM1sNominalBandwidth) {
  const Sensitivity row = report_of("m1").evaluation.sensitivity.at(3);
  EXPECT_EQ(row.deviation, (Deviation{.R = 0.4, .L = -0.2}));
  EXPECT_NEAR(row.figures.bandwidth.value, 493, 0.5);
}

TEST(Tolerance, ChoosesTheLowestFrequencyAndThenTheLowestGain) {
  for (const char* stem : {"m1", "m2", "mj5208"}) {
    SCOPED_TRACE(stem);
    const Design design = design_of(stem, hot());
    const double f_s = design.sampling_frequency();
    EXPECT_EQ(failing(design.checks), "");
    EXPECT_LE(design.gains.K, 1.0 / 3);
    EXPECT_TRUE(holds(design, f_s, design.gains.K));
    for (int k = 1; k <= 30; ++k) {
      EXPECT_FALSE(holds(design, f_s, design.gains.K * (1 - 0.001 * k * k)));
      EXPECT_FALSE(holds(design, f_s - 200, (1 - 0.001 * k * (k - 1)) / 3));
    }
  }
}

TEST(Tolerance, ShippedControllerKeepsThePromiseOnAnIndependentPlant) {
  const Design design = design_of("mj5208", hot({"drive.sampling_frequency=30 kHz"}));
  ASSERT_EQ(failing(design.checks), "");
  const ControllerFactory controller = shipped_controller(fit_coefficients(design));
  double lowest = 1;
  for (const Deviation& corner : corners(design.spec.tolerance)) {
    for (const double speed :
         {0.0, design.spec.envelope.speed_max, design.robustness->response.lowest_gain.speed}) {
      const ReferenceLoop loop({deviated(design.spec.motor, corner), 7 * speed}, design.period(), 1,
                               controller({}, unlimited_dc_link));
      const double gain = std::abs(sine_response(loop, 30, 600));
      EXPECT_LT(gain, std::pow(10, 1.0 / 20));
      lowest = std::min(lowest, gain);
    }
  }
  EXPECT_GT(lowest, std::sqrt(0.5) - 1e-3);
}

TEST(Tolerance, BandwidthHoldsBetweenTheNineSpeedsToo) {
  // Designed on the nine alone, M2 would have 988 Hz near 590 rad/s.
  for (const std::string resistance : {"R=0.0755", "R=0.01"}) {
    const Design design = design_of("m2", hot({resistance}));
    Specification spec = design.spec;
    for (int k = 1; k <= 40; ++k) {
      spec.envelope.speed_max = design.spec.envelope.speed_max * (1 - k / 160.0);
      const CornerFigures worst = corner_figures(spec, corners(spec.tolerance),
                                                 design.sampling_frequency(), design.gains.K);
      EXPECT_GT(decibels(worst.lowest_gain.value), decibels(half_power_gain) - 0.01)
          << resistance << k;
    }
  }
}

TEST(Tolerance, DcLinkIsThatOfTheWorstCorner) {
  const Design design = design_of("m1", {"tolerance.k_t=[0, 0.1]"});
  EXPECT_TRUE(near(design.dc_link, design_of("m1", {"k_t=0.03091"}).dc_link, 1e-5));
  EXPECT_EQ(design.robustness.value().voltage.corner, Deviation{.k_t = 0.1});
}

TEST(Tolerance, DelayAndRippleHoldInEveryCorner) {
  const Report report =
      report_of("m2", hot({"target.max_delay=60 us", "target.torque_ripple=0.002"}));
  EXPECT_EQ(failing(report.evaluation.checks), "");
  EXPECT_LE(report.design().robustness.value().response.delay.value, 60e-6);
  EXPECT_LE(report.design().robustness.value().ripple.value, 0.002);
  EXPECT_GT(report.design().sampling_frequency(),
            report.evaluation.nominal.value().sampling_frequency());
}

TEST(Tolerance, ReportsTheCouplingOfItsCorners) {
  const Report report = report_of("m2", {"tolerance.L=0.2"});
  EXPECT_NEAR(report.design().robustness.value().response.coupling.value, 0.108, 5e-4);
  EXPECT_TRUE(contains(verbose_summary_text(report), "up to 10.8 % of i_q"));
  EXPECT_TRUE(report.passed());
}

TEST(Tolerance, NamesTheOneThatIsTheCause) {
  const Report hot_winding = report_of(
      "m1", {"tolerance.R=[0, 1.5]", "tolerance.L=0.01", "drive.sampling_frequency=14 kHz"});
  ASSERT_FALSE(hot_winding.passed());
  EXPECT_TRUE(contains(hot_winding.failures.back(), "The cause is tolerance.R."));
  const Report strong =
      report_of("m1", {"tolerance.R=0.01", "tolerance.k_t=0.2", "drive.dc_voltage=33"});
  ASSERT_FALSE(strong.passed());
  EXPECT_TRUE(contains(strong.failures.back(), "The cause is tolerance.k_t."));
  const Report hopeless = report_of("m2", {"tolerance.L=0.3", "target.max_peak=0"});
  ASSERT_FALSE(hopeless.passed());
  EXPECT_TRUE(contains(hopeless.failures.back(), "The cause is tolerance.L."));
}

}  // namespace
}  // namespace pmsm_synth::test
