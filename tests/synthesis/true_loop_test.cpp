#include "synthesis/true_loop.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "support/testing.hpp"
#include "synthesis/drafter.hpp"

namespace pmsm_synth::test {
namespace {

Settings at_20_khz(const Settings& more) {
  return joined({"drive.sampling_frequency=20 kHz"}, more);
}

TestBench bench_of(const Design& design) {
  return {design, shipped_controller(fit_coefficients(design))};
}

TEST(TrueLoop, AShorterDelayPays) {
  EXPECT_FALSE(report_of("m2", at_20_khz({"target.bandwidth=2.2 kHz"})).passed());
  for (const std::string delay : {"25 us", "50 %"}) {
    const Report report =
        report_of("m2", at_20_khz({"target.bandwidth=2.2 kHz", "drive.update_delay=" + delay}));
    EXPECT_TRUE(report.passed()) << failing(report.evaluation.checks);
    EXPECT_TRUE(
        contains(markdown_report(report),
                 "total delay of 50.0 µs, in which the rotor turns by 20.5 electrical degrees"));
  }
  // 4 (2m + 1) f_bw with m = 25 µs · f_s.
  EXPECT_TRUE(
      near(frequency_of(design_of("m2", {"drive.update_delay=25 us"}).bounds, BoundKind::bandwidth),
           5000, 1e-9));
}

TEST(TrueLoop, IsTheIdealOneWhereTheDelayIsWhole) {
  for (const char* stem : {"m2", "mj5208"}) {
    const Design ideal = design_of(stem, at_20_khz({}));
    const Design searched = design_of(stem, at_20_khz({"drive.update_delay=50 us"}));
    ASSERT_TRUE(searched.true_loop.has_value());
    for (const auto figure : {&Gains::K, &Gains::bandwidth, &Gains::equivalent_delay,
                              &Gains::gain_margin, &Gains::phase_margin}) {
      EXPECT_TRUE(near(searched.gains.*figure, ideal.gains.*figure, 1e-4));
    }
    EXPECT_TRUE(near(searched.dc_link, ideal.dc_link, 1e-5));
    EXPECT_LT(searched.true_loop->step_coupling.value, 1e-9);
    EXPECT_NEAR(evaluate(searched.spec).mean_torque_error, evaluate(ideal.spec).mean_torque_error,
                1e-9);
  }
}

TEST(TrueLoop, KeepsItsPromiseInSimulation) {
  for (const Settings& drive :
       std::vector<Settings>{{"drive.current_filter=4 kHz"},
                             {"drive.dq_filter=60 us", "drive.update_delay=30 %"},
                             {"drive.current_delay=35 us", "drive.current_filter=30 kHz"}}) {
    for (const std::string response : {"no-peak", "monotonic"}) {
      SCOPED_TRACE(drive.front() + " " + response);
      const Report report = report_of("mj5208", joined(drive, {"target.response=" + response}));
      ASSERT_TRUE(report.passed()) << failing(report.evaluation.checks);
      const Design& design = report.design();
      const Verification& simulated = report.evaluation.verification.value();
      const double lowest =
          std::ranges::min(simulated.speeds, {}, &SpeedFigures::bandwidth).bandwidth;
      EXPECT_TRUE(near(lowest, 1000, 5e-3));
      EXPECT_TRUE(near(simulated.worst_reference_voltage, design.exact_voltage.value, 5e-4));
      EXPECT_LT(bench_of(design).in_corner({}, 0).peak, 0.101);
      EXPECT_LT(simulated.speeds.at(4).overshoot, response == "monotonic" ? 0.0051 : 0.08);
      EXPECT_NEAR(std::ranges::max(simulated.speeds, {}, &SpeedFigures::coupling).coupling,
                  design.true_loop.value().step_coupling.value, 1e-3);
      const std::string slower =
          fmt::format("drive.sampling_frequency={}", design.sampling_frequency() - 100);
      EXPECT_FALSE(
          report_of("mj5208", joined(drive, {"target.response=" + response, slower})).passed());
    }
  }
}

TEST(TrueLoop, SlowFilterFailsAndTheWayOutIsTheSlowestThatPasses) {
  for (const Settings& hardware : {at_20_khz({}), Settings{}}) {
    const Report report = report_of("m2", joined(hardware, {"drive.current_filter=5 ms"}));
    ASSERT_FALSE(report.passed());
    EXPECT_TRUE(contains(report.failures.at(0), "current filter 31.8 Hz"));
    EXPECT_LT(report.design().gains.bandwidth, 32);
    const std::vector<WayOut>& ways = report.evaluation.ways_out;
    const auto way = std::ranges::find(ways, Lever::current_filter, &WayOut::lever);
    ASSERT_NE(way, ways.end());
    const auto with = [&](double factor) {
      return spec_of(
          "m2",
          joined(hardware, {fmt::format("drive.current_filter={}", factor * way->value.value())}));
    };
    EXPECT_TRUE(evaluate(with(1)).passed());
    EXPECT_FALSE(all_pass(synthesize(with(0.99)).checks));
  }
}

TEST(TrueLoop, EachOfItsChecksCanFail) {
  const Design sound = design_of(
      "m2",
      at_20_khz({"drive.dq_filter=20 us", "target.response=monotonic", "target.max_delay=1 ms"}));
  ASSERT_EQ(failing(sound.checks), "");
  const auto with_gain = [&](double factor) {
    Design design = sound;
    design.true_loop = true_loop_of(design.spec, 20e3, factor * design.gains.K);
    return failing(design_checks(design));
  };
  EXPECT_EQ(with_gain(0.9), "loop_bandwidth");
  EXPECT_EQ(with_gain(1.3), "loop_overshoot");
  EXPECT_EQ(with_gain(2), "loop_peak loop_overshoot");
  EXPECT_EQ(with_gain(8), "loop_stability");
  Design late = sound;
  late.spec.target.max_delay = 50e-6;
  EXPECT_EQ(failing(design_checks(late)), "loop_equivalent_delay");

  const Report beyond =
      report_of("m2", at_20_khz({"drive.update_delay=1 ms", "target.bandwidth=20"}));
  EXPECT_TRUE(contains(beyond.failures.at(0), "spans 20.0 periods"));
  EXPECT_FALSE(contains(summary_text(beyond), "Gains"));
  EXPECT_EQ(
      failing(design_of("m2", {"drive.update_delay=10 us", "drive.computation_time=12 us"}).checks),
      "computation_time");
}

TEST(TrueLoop, WarnsOfCouplingAboveFivePerCent) {
  const Settings fast = {"target.torque_ripple=0.05", "drive.update_delay=50 %",
                         "drive.sampling_frequency=12 kHz", "target.pwm_ripple=1"};
  const Report report = report_of("m2", joined(fast, {"target.bandwidth=1400"}));
  EXPECT_GT(report.design().true_loop.value().step_coupling.value, 0.05);
  EXPECT_TRUE(contains(report.warnings.at(0), "into i_d"));
  EXPECT_TRUE(report_of("m2", {"drive.current_filter=10 kHz"}).warnings.empty());
}

TEST(TrueLoop, DoubleUpdateSamplesTwiceInAPwmPeriod) {
  const Settings drive{"drive.sampling_frequency=40 kHz", "drive.pwm_frequency=20 kHz",
                       "drive.dead_time=300 ns", "drive.timer_clock=160 MHz"};
  const Report report = report_of("m2", drive);
  EXPECT_TRUE(report.passed());
  const Design& design = report.design();
  EXPECT_EQ(design.sampling_frequency(), 40e3);
  EXPECT_EQ(design.timing.timer_period, 4000);
  EXPECT_TRUE(near(design.dc_link,
                   design.exact_voltage.value / (1 / std::sqrt(3) - 4 / pi * 300e-9 * 20e3),
                   1e-12));
  EXPECT_TRUE(contains(summary_text(report), "20.0 kHz, sampled twice a period"));
}

TEST(TrueLoop, WarnsOfARepetitionCountBeyondEightBits) {
  const auto summary_at = [](const std::string& pwm) {
    return summary_text(
        report_of("ipmsm-2kw", {"drive.sampling_frequency=2500", "drive.pwm_frequency=" + pwm}));
  };
  EXPECT_FALSE(contains(summary_at("320 kHz"), "repetition count"));
  EXPECT_TRUE(contains(summary_at("322.5 kHz"), "repetition count of 257"));
}

TEST(TrueLoop, KeepsItsPromiseWhenOnlyTheMagnetHasATolerance) {
  const Settings filtered{"drive.current_filter=4 kHz", "target.response=monotonic"};
  EXPECT_EQ(failing(design_of("m1", joined(filtered, {"tolerance.k_t=0.01"})).checks),
            failing(design_of("m1", filtered).checks));
}

TEST(TrueLoop, HoldsInTheCornersAndForAJoint) {
  const Settings lags{"drive.current_filter=6 kHz", "drive.update_delay=70 %"};
  const Report hot = report_of("m2", joined(lags, {"tolerance.R=[0, 0.4]", "tolerance.L=0.2"}));
  EXPECT_TRUE(hot.passed()) << failing(hot.evaluation.checks);
  EXPECT_NE(find_check(hot.evaluation.checks, CheckId::corner_peak_simulated), nullptr);
  EXPECT_TRUE(near(hot.evaluation.verification.value().worst_reference_voltage,
                   hot.design().exact_voltage.value, 5e-4));
  for (const Settings& drive :
       {lags, Settings{"drive.current_delay=40 us"}, Settings{"drive.dq_filter=100 us"}}) {
    const Report joint = report_of("m2-joint", drive);
    EXPECT_TRUE(joint.passed()) << failing(joint.evaluation.checks);
  }
}

}  // namespace
}  // namespace pmsm_synth::test
