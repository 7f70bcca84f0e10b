#include <fmt/core.h>

#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

std::string as_setting(Lever lever, double value) {
  return fmt::format("{}={} {}", key_of(lever), value, unit_of(lever));
}

bool passes_with(const std::string& stem, const Settings& settings) {
  return evaluate(spec_of(stem, settings)).passed();
}

/// Feeds each way out back in, as a user would type it, and returns the keys that have one. A
/// little less of the change must fail.
std::string working_ways_out(const std::string& stem, const Settings& hardware) {
  const Report report = report_of(stem, hardware);
  EXPECT_FALSE(report.passed());
  EXPECT_FALSE(contains(summary_text(report) + markdown_report(report), "cannot do it"));
  const bool divides =
      report.design().spec.drive.sampling_frequency && report.design().spec.drive.pwm_frequency;
  std::string keys;
  for (const WayOut& way : report.evaluation.ways_out) {
    if (!way.value) continue;
    const auto with = [&](double factor) {
      return passes_with(stem, joined(hardware, {as_setting(way.lever, factor * *way.value)}));
    };
    EXPECT_TRUE(with(1)) << key_of(way.lever);
    if (way.lever != Lever::sampling_frequency || !divides) {
      EXPECT_FALSE(with(1.002) && with(0.998)) << key_of(way.lever);
    }
    keys += std::string(key_of(way.lever)) + " ";
  }
  Settings together = hardware;
  for (const WayOut& way : report.evaluation.ways_out_together) {
    together.push_back(as_setting(way.lever, way.value.value()));
    keys += "+" + std::string(key_of(way.lever));
  }
  EXPECT_EQ(passes_with(stem, together), together.size() > hardware.size());
  return keys;
}

TEST(WaysOut, SupplyALittleTooLow) {
  EXPECT_EQ(
      working_ways_out("m2", {"drive.dc_voltage=30"}),
      "target.bandwidth envelope.speed_max envelope.i_max target.signal_current drive.dc_voltage ");
}

TEST(WaysOut, SupplyBelowTheBackEmf) {
  EXPECT_EQ(working_ways_out("m2", {"drive.dc_voltage=24"}),
            "envelope.speed_max drive.dc_voltage ");
}

TEST(WaysOut, SlowProcessor) {
  EXPECT_EQ(working_ways_out("m1", {"drive.sampling_frequency=10 kHz"}),
            "target.bandwidth drive.sampling_frequency ");
  EXPECT_EQ(working_ways_out("m2", {"drive.computation_time=70 us"}),
            "envelope.speed_max target.torque_ripple ");
  EXPECT_EQ(working_ways_out("m2", {"drive.pwm_frequency=16 kHz"}),
            "envelope.speed_max target.torque_ripple drive.pwm_frequency ");
  EXPECT_EQ(
      working_ways_out("m1", {"drive.sampling_frequency=40 kHz", "drive.computation_time=50 us"}),
      "drive.sampling_frequency ");
}

TEST(WaysOut, SamplingKeepsToAGivenPwmOrTakesItAlong) {
  EXPECT_EQ(
      working_ways_out("m1", {"drive.sampling_frequency=10 kHz", "drive.pwm_frequency=40 kHz"}),
      "target.bandwidth drive.sampling_frequency ");
  EXPECT_EQ(working_ways_out("m1", {"drive.sampling_frequency=5 kHz", "drive.pwm_frequency=5 kHz"}),
            "+drive.sampling_frequency+drive.pwm_frequency");
}

TEST(WaysOut, CombineKeysWhereNoneWillDoAlone) {
  EXPECT_EQ(working_ways_out("m2", {"drive.dc_voltage=24", "drive.sampling_frequency=9 kHz"}),
            "+target.bandwidth+envelope.speed_max");
  // This supply cannot drive i_max through the winding at all.
  EXPECT_TRUE(
      contains(working_ways_out("m1", {"drive.dc_voltage=1", "drive.computation_time=100 us"}),
               "+drive.dc_voltage"));
}

TEST(WaysOut, NarrowWindowBetweenTheSupplyAndTheRipple) {
  // A little less current makes the switching ripple weigh too much, and more runs out of supply.
  const Settings drive{"drive.dc_voltage=30", "drive.pwm_frequency=20 kHz",
                       "target.pwm_ripple=0.48"};
  EXPECT_TRUE(contains(working_ways_out("m2", drive), "envelope.i_max"));
  EXPECT_FALSE(passes_with("m2", joined(drive, {"envelope.i_max=7.5"})));
}

TEST(WaysOut, WhenOnlyTheSimulationFails) {
  const std::string keys = working_ways_out("m2", {"drive.sampling_frequency=20 kHz", "J=2e-8"});
  EXPECT_TRUE(contains(keys, "envelope.speed_max"));
  EXPECT_TRUE(contains(keys, "drive.sampling_frequency"));
}

TEST(WaysOut, WithTolerancesTimerAndDeadTime) {
  EXPECT_TRUE(contains(working_ways_out("ilm70x18-48v", {"envelope.speed_max=1500 rpm"}),
                       "envelope.speed_max envelope.i_max"));
}

TEST(WaysOut, StayWithinAFallingEnvelope) {
  EXPECT_TRUE(
      contains(working_ways_out("ilm70x18",
                                {"drive.dc_voltage=42", "envelope.speed_max=1600 rpm",
                                 "envelope.speed_at_i_max=1550 rpm", "envelope.i_at_speed_max=2"}),
               "envelope.speed_at_i_max"));
}

TEST(WaysOut, SummaryStartsWithTheDefaultThatIsAtFault) {
  const auto first_reason = [](const Settings& settings) {
    return report_of("m2", settings).failures.at(0);
  };
  EXPECT_TRUE(first_reason({"drive.dc_voltage=30"})
                  .starts_with("The supply holds i_max at top speed. It gives"));
  EXPECT_TRUE(contains(first_reason({"drive.dc_voltage=30"}), "asks for 10.0 A"));
  EXPECT_TRUE(
      contains(first_reason({"drive.sampling_frequency=16 kHz"}), "default target.torque_ripple"));
  const Settings stated{"drive.dc_voltage=30", "target.signal_current=10"};
  EXPECT_TRUE(contains(first_reason(joined(stated, {"target.bandwidth=null"})),
                       "default target.bandwidth"));
  EXPECT_FALSE(contains(first_reason(stated), "default"));
  EXPECT_FALSE(contains(first_reason({"drive.dc_voltage=24"}), "default"));
}

TEST(Highest, BandwidthIsTheLastThatPasses) {
  EXPECT_EQ(report_of("m2", {"drive.sampling_frequency=24 kHz", "target.bandwidth=highest"})
                .design()
                .spec.target.bandwidth,
            2000);
  for (const Settings& hardware : std::vector<Settings>{
           {"drive.dc_voltage=36"},
           {"drive.pwm_frequency=40 kHz", "drive.computation_time=30 us"},
           {"drive.pwm_frequency=40 kHz", "drive.dc_voltage=40", "tolerance.L=0.2"}}) {
    const Report report = report_of("m2", joined(hardware, {"target.bandwidth=highest"}));
    ASSERT_TRUE(report.passed());
    EXPECT_TRUE(contains(summary_text(report), "Highest     bandwidth "));
    const double found = report.design().spec.target.bandwidth;
    for (const double factor : {1.0, 1.002, 1.5}) {
      EXPECT_EQ(passes_with("m2", joined(hardware, {as_setting(Lever::bandwidth, factor * found)})),
                factor == 1);
    }
  }
}

TEST(Highest, BothFindTheBandwidthForATenthAndThenTheSignal) {
  const Settings hardware{"drive.dc_voltage=30", "drive.sampling_frequency=24 kHz"};
  const Report both = report_of(
      "m2", joined(hardware, {"target.bandwidth=highest", "target.signal_current=highest"}));
  ASSERT_TRUE(both.passed());
  EXPECT_EQ(both.design().spec.target.bandwidth, 2000);
  EXPECT_GT(both.design().spec.signal_current(), 1);
  EXPECT_TRUE(near(both.design().dc_link, 30, 1e-4));
  EXPECT_EQ(report_of("m2", {"target.signal_current=highest"}).design().spec.signal_current(), 10);
}

TEST(Highest, FailsWithWaysOutWhereNothingPasses) {
  for (const std::string key : {"target.bandwidth", "target.signal_current"}) {
    const Settings settings{"drive.dc_voltage=20", key + "=highest"};
    EXPECT_TRUE(report_of("m2", settings).failures.at(0).starts_with("No "));
    for (const WayOut& way : report_of("m2", settings).evaluation.ways_out) {
      EXPECT_TRUE(!way.value ||
                  passes_with("m2", joined(settings, {as_setting(way.lever, *way.value)})));
    }
  }
}

TEST(Progress, NamesEachStage) {
  std::string stages;
  evaluate(spec_of("m2", {"drive.dc_voltage=20", "target.bandwidth=highest"}),
           [&](std::string_view stage) { stages += std::string(stage) + "; "; });
  EXPECT_TRUE(stages.starts_with("finding the highest"));
  EXPECT_TRUE(stages.ends_with("finding ways out; "));
}

}  // namespace
}  // namespace pmsm_synth::test
