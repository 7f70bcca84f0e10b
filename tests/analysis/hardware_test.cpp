#include <fmt/core.h>

#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

bool passes(const Design& design) {
  return all_pass(design.checks) &&
         all_pass(verify(design, shipped_controller(fit_coefficients(design))).checks);
}

/// Feeds each way out back in, as a user would type it, and returns the keys that have one.
std::string working_ways_out(const std::string& stem, const Settings& hardware) {
  const Report report = report_of(stem, hardware);
  EXPECT_FALSE(report.passed());
  EXPECT_EQ(report.evaluation.ways_out.size(), 4U);
  std::string keys;
  for (const WayOut& way : report.evaluation.ways_out) {
    if (!way.value) continue;
    const auto with = [&](double value) {
      Settings settings = hardware;
      settings.push_back(fmt::format("{}={} {}", key_of(way.lever), value, unit_of(way.lever)));
      return settings;
    };
    EXPECT_TRUE(report_of(stem, with(*way.value)).passed()) << key_of(way.lever);
    EXPECT_FALSE(passes(design_of(stem, with(*way.value * 1.002)))) << key_of(way.lever);
    keys += std::string(key_of(way.lever)) + " ";
  }
  return keys;
}

TEST(WaysOut, SupplyALittleTooLow) {
  EXPECT_EQ(working_ways_out("m2", {"drive.dc_voltage=34"}),
            "target.bandwidth envelope.speed_max envelope.i_max target.signal_current ");
}

TEST(WaysOut, SupplyBelowTheBackEmf) {
  EXPECT_EQ(working_ways_out("m2", {"drive.dc_voltage=24"}), "envelope.speed_max ");
}

TEST(WaysOut, SlowProcessor) {
  EXPECT_EQ(working_ways_out("m1", {"drive.sampling_frequency=10 kHz"}), "target.bandwidth ");
  EXPECT_EQ(working_ways_out("m2", {"drive.computation_time=70 us"}), "envelope.speed_max ");
}

TEST(WaysOut, NarrowWindowBetweenTheSupplyAndTheRipple) {
  // Below about 8.5 A the switching ripple weighs too much, and above 8.8 A the supply runs out.
  EXPECT_TRUE(contains(working_ways_out("m2", {"drive.dc_voltage=34", "drive.pwm_frequency=20 kHz",
                                               "target.pwm_ripple=0.46"}),
                       "envelope.i_max"));
}

TEST(WaysOut, WhenOnlyTheSimulationFails) {
  EXPECT_TRUE(contains(working_ways_out("m2", {"drive.sampling_frequency=20 kHz", "J=2e-8"}),
                       "envelope.speed_max"));
}

TEST(WaysOut, WithTolerancesTimerAndDeadTime) {
  EXPECT_TRUE(contains(working_ways_out("ilm70x18-48v", {"envelope.speed_max=1200 rpm"}),
                       "envelope.speed_max envelope.i_max"));
}

TEST(Supply, CornerAndNoLoadSpeedUseUpTheVoltage) {
  const Report report = report_of("mj5208", {"drive.dc_voltage=18"});
  const SupplyReach reach = report.evaluation.supply_reach.value();
  const Motor& motor = report.design().spec.motor;
  EXPECT_TRUE(near(reach.no_load_speed / rpm, 304 * 18, 1e-12));
  const double omega = 7 * reach.corner_speed.value();
  EXPECT_TRUE(near(std::hypot(omega * motor.L_q * 20, motor.R * 20 + omega * motor.psi),
                   18 / std::sqrt(3), 1e-12));
  EXPECT_TRUE(contains(report.warnings.at(0), "field weakening"));
  EXPECT_FALSE(supply_reach(design_of("mj5208", {"drive.dc_voltage=25"})).needs_field_weakening);
  EXPECT_FALSE(supply_reach(design_of("gbm5208", {"drive.dc_voltage=5"})).corner_speed.has_value());
}

TEST(Supply, DecidesTheTopSpeedIfTheFileDoesNot) {
  const Report report = report_of("m2", {"drive.dc_voltage=24", "envelope.speed_max=null"});
  EXPECT_TRUE(report.passed());
  EXPECT_TRUE(near(report.design().dc_link, 24, 1e-3));
  EXPECT_TRUE(contains(report.assumptions.back(), "envelope.speed_max = "));
  const Report hopeless = report_of("m2", {"drive.dc_voltage=3", "envelope.speed_max=null"});
  EXPECT_FALSE(hopeless.passed());
  EXPECT_TRUE(contains(hopeless.assumptions.back(), "no speed passes"));
}

}  // namespace
}  // namespace pmsm_synth::test
