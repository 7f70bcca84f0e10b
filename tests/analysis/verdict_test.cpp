#include <fmt/core.h>

#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

Settings slow_m2(const Settings& more = {}) {
  return joined({"target.bandwidth=100", "envelope.speed_max=50"}, more);
}

TEST(Verdict, RaisesAFreeFrequencyJustUntilItsSimulationPasses) {
  const Report report = report_of("m2", slow_m2());
  ASSERT_TRUE(report.passed());
  const Design& design = report.design();
  EXPECT_GT(design.sampling_frequency(), design_of("m2", slow_m2()).sampling_frequency());
  EXPECT_EQ(binding_bound(design.bounds).kind, BoundKind::verification);
  EXPECT_EQ(design.raised_by, std::vector<std::string>{"acceleration_tracking"});
  EXPECT_TRUE(contains(summary_text(report), "the lowest rate that passes every simulated check"));
  const Report slower = report_of(
      "m2",
      slow_m2({fmt::format("drive.sampling_frequency={}", design.sampling_frequency() - 100)}));
  EXPECT_EQ(failing(slower.evaluation.checks), "acceleration_tracking");
}

TEST(Verdict, RaisesItWithinWhatTheHardwareOffers) {
  const Report divided = report_of("m2", slow_m2({"drive.pwm_frequency=10 kHz"}));
  ASSERT_TRUE(divided.passed());
  const double next_lower = 10e3 / (divided.design().timing.periods_per_sample + 1);
  EXPECT_FALSE(report_of("m2", slow_m2({"drive.pwm_frequency=10 kHz",
                                        fmt::format("drive.sampling_frequency={}", next_lower)}))
                   .passed());

  const double needed = report_of("m2", slow_m2()).design().sampling_frequency();
  const auto with_ceiling = [](double frequency) {
    return report_of("m2", slow_m2({fmt::format("drive.computation_time={}", 1 / frequency)}));
  };
  EXPECT_TRUE(with_ceiling(needed + 1).passed());
  EXPECT_EQ(failing(with_ceiling(needed - 100).evaluation.checks), "acceleration_tracking");
  EXPECT_TRUE(report_of("m2", slow_m2({"drive.timer_clock=72 MHz", "tolerance.L=0.1"})).passed());
}

TEST(Verdict, AdvisoryRippleGivesWayToAGivenSupply) {
  const Settings drive{"drive.dc_voltage=35.5", "drive.dead_time=1.2 us"};
  const Report report = report_of("m1", drive);
  EXPECT_TRUE(report.passed());
  EXPECT_GT(report.design().pwm_ripple, report.design().spec.pwm_ripple_limit());
  const double faster = report.design().timing.pwm_frequency + 12e3;
  EXPECT_EQ(failing(design_of("m1", joined(drive, {"drive.sampling_frequency=12 kHz",
                                                   fmt::format("drive.pwm_frequency={}", faster)}))
                        .checks),
            "dc_link");
  EXPECT_FALSE(report_of("m1", joined(drive, {"target.pwm_ripple=0.5"})).passed());
}

}  // namespace
}  // namespace pmsm_synth::test
