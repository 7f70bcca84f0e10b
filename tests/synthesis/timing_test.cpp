#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

TEST(Timing, TimerPeriodIsTheLongestThatKeepsTheMinimum) {
  for (const char* stem : {"m1", "m2"}) {
    const Design design = design_of(stem, {"drive.timer_clock=170 MHz"});
    const double period = design.timing.timer_period.value();
    const double counts = 2.0 * design.timing.periods_per_sample;
    EXPECT_EQ(period, std::floor(period));
    EXPECT_DOUBLE_EQ(design.sampling_frequency(), 170e6 / (counts * period));
    EXPECT_GE(design.sampling_frequency(), highest_finite(design.bounds));
    EXPECT_LT(170e6 / (counts * (period + 1)), highest_finite(design.bounds));
    EXPECT_EQ(design.gains.K, loop_gain(two_pi * 1000 / design.sampling_frequency(), 1));
  }
}

TEST(Timing, TimerThatCannotMakeAFixedFrequencySaysSo) {
  const Report close = report_of("m2", {"drive.timer_clock=170 MHz", "drive.pwm_frequency=30 kHz"});
  EXPECT_TRUE(close.passed());
  EXPECT_EQ(close.design().timing.timer_period, 2833);
  EXPECT_TRUE(contains(close.warnings.at(0), "cannot make"));
  EXPECT_EQ(
      failing(design_of("m2", {"drive.timer_clock=1 MHz", "drive.pwm_frequency=30 kHz"}).checks),
      "timer_frequency");
  EXPECT_FALSE(report_of("m2", {"drive.timer_clock=10 kHz"}).passed());
}

TEST(Timing, AwkwardTimerPeriodIsAWarning) {
  EXPECT_TRUE(contains(report_of("m2", {"drive.timer_clock=5 GHz"}).warnings.at(0), "16-bit"));
  EXPECT_TRUE(contains(report_of("m2", {"drive.timer_clock=2 MHz"}).warnings.at(0), "coarse"));
}

TEST(Timing, FixedPwmIsDividedDownAsFarAsItPasses) {
  EXPECT_EQ(design_of("m2", {"drive.pwm_frequency=60 kHz"}).sampling_frequency(), 20000);
  EXPECT_EQ(design_of("m2", {"drive.pwm_frequency=50 kHz"}).sampling_frequency(), 25000);
  EXPECT_EQ(design_of("m1", {"drive.pwm_frequency=60 kHz"}).sampling_frequency(), 12000);
  EXPECT_EQ(failing(design_of("m2", {"drive.pwm_frequency=18 kHz"}).checks),
            "sampling_exact_ripple");
}

TEST(Timing, ComputationTimeIsACeiling) {
  EXPECT_EQ(failing(design_of("m2", {"drive.computation_time=55 us"}).checks), "computation_time");
  // Between the minimum of 18383 Hz and its rounding.
  const Design tight = design_of("m2", {"drive.computation_time=54.37 us"});
  EXPECT_EQ(failing(tight.checks), "");
  EXPECT_EQ(tight.sampling_frequency(), 18384);
}

TEST(Pwm, TakesTheLowestMultipleThatMeetsTheLimit) {
  for (const std::string& stem : catalog_stems()) {
    const Design design = design_of(
        stem, {"drive.pwm_frequency=null", "drive.timer_clock=null", "target.pwm_ripple=0.1"});
    EXPECT_LE(design.pwm_ripple, design.spec.pwm_ripple_limit()) << stem;
    const double slower = design.timing.pwm_frequency - design.sampling_frequency();
    if (slower > 0) {
      EXPECT_GT(pwm_ripple(design.spec, design.supply(), slower), design.spec.pwm_ripple_limit())
          << stem;
    }
  }
}

TEST(Pwm, TooMuchRippleFailsOnlyIfTheLimitIsStated) {
  const Report advised = report_of("m1", {"drive.pwm_frequency=12 kHz"});
  EXPECT_TRUE(advised.passed());
  EXPECT_TRUE(contains(advised.warnings.at(0), "60.0 kHz would meet it"));
  EXPECT_EQ(
      failing(design_of("m1", {"drive.pwm_frequency=12 kHz", "target.pwm_ripple=0.5"}).checks),
      "pwm_ripple");
}

TEST(Pwm, SeriesInductanceReplacesAnImpracticalFrequency) {
  const Report report = report_of("m1", {"target.pwm_ripple=0.05"});
  EXPECT_TRUE(contains(report.warnings.at(0), "above the 200 kHz"));
  const double inductance = report.evaluation.ripple_advice.series_inductance.value();
  const auto pwm_with = [&](double share) {
    Specification spec = report.design().spec;
    spec.motor.L_d = spec.motor.L_q += share * inductance;
    return synthesize(spec).timing.pwm_frequency;
  };
  EXPECT_LE(pwm_with(1), 200e3);
  EXPECT_GT(pwm_with(0.9), 200e3);
}

}  // namespace
}  // namespace pmsm_synth::test
