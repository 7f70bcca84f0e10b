#include <fmt/core.h>

#include <random>
#include <sstream>

#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

std::string as_setting(Lever lever, double value) {
  return fmt::format("{}={} {}", key_of(lever), value, unit_of(lever));
}

bool passes_with(const std::string& stem, const Settings& settings) {
  return evaluate(spec_of(stem, settings)).passed();
}

/// The settings of each line of the summary that has --set options, as a shell would split them.
std::vector<Settings> printed_options(const Report& report) {
  std::vector<Settings> lines;
  std::istringstream summary(summary_text(report));
  for (std::string line; std::getline(summary, line);) {
    std::istringstream words(line);
    Settings options;
    for (std::string word; words >> word;) {
      if (word == "--set") words >> options.emplace_back();
    }
    if (!options.empty()) lines.push_back(options);
  }
  return lines;
}

/// Feeds each way out back in, as a user would type it, and returns the keys that have one. A
/// little less of the change must fail.
std::string working_ways_out(const std::string& stem, const Settings& hardware) {
  const Report report = report_of(stem, hardware);
  EXPECT_FALSE(report.passed());
  for (const Settings& options : printed_options(report))
    EXPECT_TRUE(passes_with(stem, joined(hardware, options))) << options.front();
  const bool divides =
      report.design().spec.drive.sampling_frequency && report.design().spec.drive.pwm_frequency;
  std::string keys;
  for (const WayOut& way : report.evaluation.ways_out) {
    if (!way.value) continue;
    const auto with = [&](double factor) {
      return passes_with(stem, joined(hardware, {as_setting(way.lever, factor * *way.value)}));
    };
    EXPECT_TRUE(with(1)) << key_of(way.lever);
    if (way.lever < Lever::max_current_error &&
        (way.lever != Lever::sampling_frequency || !divides)) {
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
            "envelope.speed_max drive.dc_voltage envelope.i_d_max ");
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

TEST(WaysOut, SayWhenADefaultIsAtFault) {
  const auto last_reason = [](const Settings& settings) {
    return report_of("m2", settings).failures.back();
  };
  EXPECT_TRUE(
      contains(last_reason({"drive.dc_voltage=30"}), "does not state target.signal_current"));
  EXPECT_TRUE(contains(last_reason({"drive.sampling_frequency=16 kHz"}),
                       "does not state target.torque_ripple"));
  const Settings stated{"drive.dc_voltage=30", "target.signal_current=10"};
  EXPECT_TRUE(contains(last_reason(joined(stated, {"target.bandwidth=null"})),
                       "does not state target.bandwidth"));
  EXPECT_FALSE(contains(last_reason(stated), "default"));
  EXPECT_FALSE(contains(last_reason({"drive.dc_voltage=24"}), "does not state"));
}

TEST(WaysOut, ASupplyFarTooSmallForTheDefaultsSaysWhatItGives) {
  for (const char* name : {"gimbal_defaults", "traction_defaults"}) {
    EXPECT_TRUE(contains(working_ways_out(case_file(name), {}),
                         "+target.bandwidth+envelope.speed_max+target.signal_current"));
    const Report report = report_of(case_file(name));
    const std::string summary = summary_text(report);
    EXPECT_TRUE(contains(summary, ": FAIL\n  Reachable  all at once: a bandwidth of "));
    EXPECT_TRUE(contains(report.failures.at(1), "(the default of target.bandwidth)"));
    EXPECT_EQ(static_cast<bool>(contains(summary, "above the range of hearing")),
              static_cast<bool>(contains(summary, "--set drive.pwm_frequency")));
    ASSERT_EQ(printed_options(report).size(), 1U);
    EXPECT_TRUE(report_of(case_file(name), printed_options(report)[0]).warnings.empty()) << name;
  }
}

TEST(WaysOut, OfACurrentErrorNameTheDeadTimeAndTheSensor) {
  EXPECT_EQ(working_ways_out("m2-as-built", {"target.max_current_error=1.1%"}),
            "drive.sampling_frequency target.max_current_error drive.dead_time drive.angle_counts "
            "drive.angle_tracking ");
}

TEST(WaysOut, OfATrackerThatLagsOrOfASensorWithoutOne) {
  EXPECT_TRUE(contains(working_ways_out("m2", {"drive.angle_tracking=50"}),
                       "drive.angle_tracking envelope.acceleration_max"));
  EXPECT_TRUE(
      contains(working_ways_out("m2", {"drive.angle_counts=hall", "envelope.acceleration_max=100"}),
               "drive.angle_tracking"));
}

TEST(WaysOut, OfATrackerThatLagsTradeRippleForLock) {
  // At 20 Hz only the lock is lost. At 40 Hz the ripple is over its limit too.
  for (const char* tracker : {"drive.angle_tracking=20", "drive.angle_tracking=40"}) {
    const Settings halls{"drive.angle_counts=hall", tracker};
    const Settings cure = printed_options(report_of("m2-as-built", halls)).at(0);
    const Report cured = report_of("m2-as-built", joined(halls, cure));
    ASSERT_TRUE(cured.passed());
    ASSERT_EQ(cure.size(), 2U);
    const Specification& spec = cured.design().spec;
    const double lag = 10 * 5000 / std::pow(two_pi * spec.drive.angle_tracking.value(), 2);
    EXPECT_TRUE(near(lag * 180 / pi, 19, 0.05));
    EXPECT_TRUE(near(spec.target.max_current_error.value() * 10,
                     cured.evaluation.current_error->worst_rms(), 0.05));
  }
}

TEST(WaysOut, OfAnotherFailureAlsoMendATrackerThatWouldLag) {
  const Settings drive{"drive.dc_voltage=24", "drive.angle_tracking=20",
                       "envelope.acceleration_max=5000"};
  EXPECT_TRUE(working_ways_out("m2", drive).ends_with("+envelope.speed_max+drive.angle_tracking"));
  EXPECT_TRUE(contains(summary_text(report_of("m2", drive)), "tracks the rotor"));
}

TEST(WaysOut, GiveTheVerySpeedThatWasSimulatedWhereASensorSteps) {
  // Rounded to 182 rpm, the speed of this way out misses its limit on the current error.
  const Settings drive{"R=1.2",
                       "L=865uH",
                       "Kv=171",
                       "envelope.i_max=1.67",
                       "envelope.speed_max=1456rpm",
                       "envelope.acceleration_max=17000",
                       "target.max_current_error=1%",
                       "drive.dc_voltage=12",
                       "drive.sampling_frequency=40kHz",
                       "drive.current_filter=20kHz",
                       "drive.angle_counts=hall",
                       "drive.angle_tracking=50",
                       "tolerance.R=[0,0.4]",
                       "tolerance.L=0.2"};
  const Settings cure = printed_options(report_of("m2", drive)).at(0);
  EXPECT_TRUE(cure.at(1).starts_with("envelope.speed_max="));
  EXPECT_TRUE(passes_with("m2", joined(drive, cure)));
}

TEST(WaysOut, OfCoarseSensorsLeaveTheJobAlone) {
  const Settings drive{"L=27.6uH",
                       "n_p=7",
                       "Kv=92.4",
                       "envelope.i_max=2",
                       "envelope.speed_max=679rpm",
                       "envelope.acceleration_max=609",
                       "target.bandwidth=300",
                       "target.max_current_error=2%",
                       "drive.dc_voltage=36",
                       "drive.sampling_frequency=10kHz",
                       "drive.angle_counts=hall",
                       "drive.angle_tracking=10"};
  const std::string keys = working_ways_out("m2", drive);
  EXPECT_TRUE(contains(keys, "+drive.angle_counts+drive.angle_tracking"));
  EXPECT_FALSE(contains(keys, "+target.bandwidth"));
  EXPECT_FALSE(contains(keys, "+envelope.speed_max"));
}

TEST(Failures, NameOnlyTheHighestSamplingFrequencyThatIsMissed) {
  // The bandwidth asks for 12 kHz, and the torque ripple for 18.4 kHz.
  const Report report = report_of("m2", {"drive.sampling_frequency=10kHz"});
  const auto is_about_sampling = [](const std::string& text) {
    return text.starts_with("Sampling");
  };
  EXPECT_EQ(std::ranges::count_if(report.failures, is_about_sampling), 1);
  EXPECT_TRUE(contains(report.failures.at(0), "is 18.4 kHz"));
}

TEST(WaysOut, OfATrackerWhoseSpeedLagsTooFarForASlowLoop) {
  const Settings drive{"target.bandwidth=50", "envelope.i_max=3", "drive.angle_tracking=150"};
  EXPECT_EQ(failing(report_of("m2", drive).evaluation.checks), "peak_current");
  EXPECT_TRUE(contains(working_ways_out("m2", drive), "drive.angle_tracking"));
}

TEST(WaysOut, SayWhatElseTheyMove) {
  const Report report = report_of("m2", {"drive.dc_voltage=24"});
  const WayOut& slower = report.evaluation.ways_out.at(1);
  const Design then =
      design_of("m2", {"drive.dc_voltage=24", as_setting(slower.lever, slower.value.value())});
  EXPECT_EQ(slower.sampling_frequency, then.sampling_frequency());
  EXPECT_TRUE(contains(summary_text(report), "(the design then samples at "));
}

TEST(WaysOut, OfASlowerTrackerSayHowFarItLags) {
  const Report report =
      report_of("m2", {"drive.angle_counts=1024", "drive.angle_tracking=1500",
                       "envelope.acceleration_max=2000", "target.max_current_error=1%",
                       "drive.sampling_frequency=20kHz"});
  const auto& ways = report.evaluation.ways_out;
  const auto way = std::ranges::find(ways, Lever::angle_tracking, &WayOut::lever);
  ASSERT_NE(way, ways.end());
  EXPECT_TRUE(
      near(way->tracker_lag.value(), 10 * 2000 / std::pow(two_pi * way->value.value(), 2), 0.1));
  EXPECT_TRUE(contains(summary_text(report), "trails the rotor by "));
}

TEST(WaysOut, ThatEaseADefaultComeFirst) {
  EXPECT_EQ(printed_options(report_of("m2", {"drive.dc_voltage=30"})).at(0),
            Settings{"target.signal_current=7.85A"});
}

TEST(WaysOut, SayWhatTheSupplyGivesEvenIfAHigherOneWouldDo) {
  const Settings drive{"drive.dc_voltage=36", "target.bandwidth=700", "envelope.i_max=15",
                       "envelope.speed_max=1000rpm", "target.signal_current=null"};
  EXPECT_EQ(working_ways_out("hoverboard", drive),
            "drive.dc_voltage +envelope.speed_max+target.signal_current");
  EXPECT_TRUE(contains(summary_text(report_of("hoverboard", drive)),
                       "Reachable  all at once: a top speed of "));
}

TEST(SlowDesign, StillGetsALowerSpeedAndSaysThatTheSearchGaveUp) {
  const Report report = report_of(
      "m2", {"drive.dc_voltage=24", "drive.sampling_frequency=100kHz", "target.bandwidth=2"});
  EXPECT_TRUE(near(report.evaluation.ways_out.at(1).value.value(), 610, 0.01));
  EXPECT_TRUE(contains(summary_text(report), "gave up early"));
}

TEST(WaysOut, PassWhenPastedForRandomHardware) {
  std::mt19937 random(20261224);  // NOLINT(cert-msc32-c,cert-msc51-cpp)
  const auto one_of = [&](const Settings& choices) {
    return choices.at(random() % choices.size());
  };
  std::size_t pasted = 0;
  for (int k = 0; k < 14; ++k) {
    const std::string stem = one_of({"m1", "m2", "mj5208", "hoverboard", "be8108"});
    const Settings hardware{
        one_of({"drive.dc_voltage=18", "drive.dc_voltage=28", "drive.dc_voltage=null"}),
        one_of({"drive.pwm_frequency=10kHz", "drive.sampling_frequency=15kHz",
                "drive.computation_time=90us"}),
        one_of({"drive.dead_time=1us", "drive.update_delay=95us", "tolerance.L=0.2",
                "drive.angle_tracking=15"})};
    for (const Settings& options : printed_options(report_of(stem, hardware))) {
      EXPECT_TRUE(passes_with(stem, joined(hardware, options))) << k << " " << options.front();
      ++pasted;
    }
  }
  EXPECT_GE(pasted, 10U);
}

TEST(RippleAdvice, IsDroppedWhereItWouldFailTheDcLink) {
  const Settings drive{"drive.pwm_frequency=20kHz", "drive.dead_time=500ns", "envelope.i_max=5"};
  const RippleAdvice ample =
      report_of("m2", joined(drive, {"drive.dc_voltage=36"})).evaluation.ripple_advice;
  EXPECT_GT(ample.needed_frequency, 20e3);
  const Report tight = report_of("m2", joined(drive, {"drive.dc_voltage=29"}));
  ASSERT_TRUE(tight.passed());
  EXPECT_TRUE(ripple_advice(tight.design()).needed_frequency);
  EXPECT_FALSE(tight.evaluation.ripple_advice.needed_frequency);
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
    EXPECT_TRUE(contains(summary_text(report), "Highest    a bandwidth of "));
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
