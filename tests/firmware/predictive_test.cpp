#include <fmt/core.h>
#include <quick.h>
#include <slow.h>

#include <limits>
#include <random>

#include "support/from_header.hpp"
#include "support/reference_motor.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

Settings predictive(const Settings& more = {}) {
  return joined({"target.controller=predictive"}, more);
}

Controller shipped(const Design& design, Dq start = {}, double v_dc = unlimited_dc_link) {
  return shipped_controller(fit_coefficients(design))(start, v_dc);
}

/// The largest distance of a step to i_max from 1 - (1 - κ)^(k - n), over i_max.
double distance_from_ideal(const Design& design, double omega, double alpha, int count) {
  const int n = design.spec.drive.delay_samples;
  const double i_max = design.spec.envelope.i_max;
  ReferenceLoop loop({design.spec.motor, omega, alpha}, design.period(), n, shipped(design));
  double worst = 0;
  for (int k = 0; k < count; ++k) {
    const double ideal = 1 - std::pow(1 - design.gains.K, std::max(k - n, 0));
    worst = std::max(worst, std::abs(loop.step(i_max) / i_max - Complex{0, ideal}));
  }
  return worst;
}

TEST(Predictive, FollowsItsIdealStepAtAnySpeedAndDelay) {
  for (const char* stem : {"m1", "m2", "mj5208", "be8108", "ipmsm-2kw"}) {
    for (int n = 1; n <= 4; ++n) {
      const Design design = design_of(stem, predictive({fmt::format("drive.delay_samples={}", n)}));
      for (const double share : {-1.19, -1.0, -0.37, 0.0, 0.11, 0.83, 1.0}) {
        EXPECT_LT(distance_from_ideal(design, share * design.spec.omega_max(), 0, 120), 1e-3)
            << stem << " n=" << n << " at " << share;
      }
    }
  }
}

TEST(Predictive, FollowsAtFullAccelerationAndBraking) {
  for (const char* delay : {"drive.delay_samples=1", "drive.delay_samples=4"}) {
    const Design design = design_of("m2", predictive({delay}));
    const double omega = design.spec.omega_max();
    const double alpha = design.spec.motor.n_p * design.spec.acceleration_max().value();
    const int count = static_cast<int>(2 * omega / alpha / design.period());
    for (const double sign : {1, -1}) {
      EXPECT_LT(distance_from_ideal(design, -sign * omega, sign * alpha, count), 2e-3) << delay;
    }
  }
}

TEST(Predictive, HasItsBandwidthBetweenTheSamplesToo) {
  const Report report =
      report_of("m2", predictive({"drive.sampling_frequency=19800", "target.bandwidth=3300"}));
  ASSERT_TRUE(report.passed());
  const Design& design = report.design();
  ReferenceLoop loop({design.spec.motor, 0}, design.period(), 1, shipped(design));
  constexpr int ticks = 50;
  Complex phasor = 0;
  for (int k = 0; k < 120; ++k) {
    const Complex voltage = loop.sample(std::sin(two_pi * k / 6));
    for (int tick = 1; tick <= ticks; ++tick) {
      loop.motor.apply(voltage, design.period() / ticks, 1);
      const double angle = two_pi * (k + static_cast<double>(tick) / ticks) / 6;
      if (k >= 60) phasor += loop.motor.current().imag() * std::polar(2.0 / (60 * ticks), -angle);
    }
  }
  EXPECT_TRUE(near(std::abs(phasor), std::sqrt(0.5), 2e-3));
}

TEST(Predictive, DoublesTheBandwidthOfAGivenRate) {
  const Settings highest{"drive.sampling_frequency=20 kHz", "target.bandwidth=highest"};
  const Report report = report_of("m2", predictive(highest));
  EXPECT_EQ(report.design().spec.target.bandwidth, 3333);
  EXPECT_TRUE(contains(verbose_summary_text(report), "cancelling law passes with 1.67 kHz"));
  EXPECT_EQ(report_of("m2", highest).design().spec.target.bandwidth, 1666);
}

TEST(Predictive, GainsNoBandwidthUnderTolerances) {
  const Settings spread{"drive.sampling_frequency=20 kHz", "target.bandwidth=highest",
                        "tolerance.R=[0, 0.4]", "tolerance.L=0.2", "target.torque_ripple=0.05"};
  // The law's recursion, solved directly at each frequency, peaks by 1 dB where it has 1550 Hz.
  EXPECT_TRUE(near(report_of("m2", predictive(spread)).design().spec.target.bandwidth, 1550, 5e-3));
}

TEST(Predictive, MeetsADelayBudgetAtTheLowestFrequency) {
  const Settings budget = predictive({"target.max_delay=60 us", "drive.communication_delay=10 us"});
  const Design design = design_of("m2", budget);
  ASSERT_EQ(binding_bound(design.bounds).kind, BoundKind::delay);
  const double f_s = binding_bound(design.bounds).frequency;
  const Report at_bound =
      report_of("m2", joined(budget, {fmt::format("drive.sampling_frequency={}", f_s)}));
  EXPECT_TRUE(near(at_bound.evaluation.verification->speeds.front().equivalent_delay, 60e-6, 1e-3));
  EXPECT_FALSE(
      report_of("m2", predictive({"target.max_delay=1 us", "drive.communication_delay=1 us"}))
          .passed());
}

TEST(Predictive, PassesWithEachFeatureOfTheOtherLaw) {
  for (const char* stem : {"m2-joint", "m2-as-built", "mj5208", "gbm5208"}) {
    EXPECT_EQ(failing(report_of(stem, predictive()).evaluation.checks), "") << stem;
  }
  for (const Settings& more :
       std::vector<Settings>{{"tolerance.R=[-0.1, 0.4]", "tolerance.L=0.2"},
                             {"target.voltage_sizing=worst-case", "target.response=monotonic"},
                             {"drive.sampling_frequency=20e3", "drive.pwm_frequency=10e3"},
                             {"drive.update_delay=0"},
                             {"drive.update_delay=370 us", "drive.sampling_frequency=20e3"},
                             {"drive.current_filter=10 kHz", "drive.current_delay=8 us"}}) {
    const Evaluation result = evaluate(spec_of("m2", predictive(more)));
    EXPECT_EQ(failing(result.checks), "") << more.front();
    EXPECT_TRUE(near(result.verification.value().worst_reference_voltage,
                     result.design.exact_voltage.value, 1e-3));
  }
  const Report late =
      report_of("m2", predictive({"drive.update_delay=420 us", "drive.sampling_frequency=20e3"}));
  EXPECT_TRUE(fails(late.evaluation.checks, CheckId::loop_delay));
}

TEST(Predictive, AnObserverTooFastForItsFilterHasAWayOut) {
  const Settings slow = predictive(
      {"drive.sampling_frequency=20e3", "drive.dq_filter=1 ms", "envelope.speed_max=100"});
  const Report report = report_of("m2", slow);
  ASSERT_FALSE(report.passed());
  const auto& ways = report.evaluation.ways_out;
  const auto way = std::ranges::find(ways, Lever::rejection_bandwidth, &WayOut::lever);
  ASSERT_NE(way, ways.end());
  const Report mended = report_of(
      "m2", joined(slow, {fmt::format("target.rejection_bandwidth={}", way->value.value())}));
  EXPECT_TRUE(mended.passed());
  // The fastest observer that passes is on the edge of stability, so it is not the one offered.
  const Report edge = report_of("m2", joined(slow, {"target.rejection_bandwidth=640"}));
  ASSERT_TRUE(edge.passed());
  EXPECT_LT(edge.design().gains.phase_margin, 5);
  EXPECT_TRUE(contains(summary_text(edge), "The loop amplifies some disturbances"));
  for (const WayOut& each : ways) {
    if (!each.value) continue;
    const Report then =
        report_of("m2", joined(slow, {fmt::format("{}={}", key_of(each.lever), *each.value)}));
    EXPECT_TRUE(then.passed());
    EXPECT_GT(then.design().gains.phase_margin, 19) << key_of(each.lever);
    EXPECT_FALSE(contains(summary_text(then), "The loop amplifies")) << key_of(each.lever);
  }
}

TEST(Predictive, HeaderAndSimulatorAgreeAndHoldOneLaw) {
  const auto compare = [](const Design& design, const Controller& header) {
    const Controller simulated = shipped(design, {}, 30);
    std::mt19937 random(2);
    const auto pick = [&](double size) {
      return std::uniform_real_distribution(-size, size)(random);
    };
    for (int k = 0; k < 2000; ++k) {
      const Measurement now{{pick(9), pick(9)}, {pick(9), pick(9)}, 2000 + pick(500), pick(1e6)};
      const Dq expected = simulated(now);
      const Dq actual = header(now);
      ASSERT_LT(std::hypot(actual.d - expected.d, actual.q - expected.q), 1e-3) << k;
    }
  };
  compare(design_of("m2", predictive()), from_header(quick_step_accelerating, quick_state{}, 30));
  compare(
      design_of("mj5208", predictive({"drive.update_delay=250 %", "drive.current_filter=20 kHz"})),
      from_header(slow_step_accelerating, slow_state{}, 30));
  EXPECT_FALSE(contains(c_header(report_of("m2", predictive()), "m"), "impedance"));
  EXPECT_FALSE(contains(c_header(report_of("m2"), "m"), "disturbance"));
}

TEST(Predictive, StartsWithoutABumpAndLeavesSaturationWithoutOvershoot) {
  const Design design = design_of("m2", predictive({"drive.delay_samples=2"}));
  ReferenceLoop loop({design.spec.motor, 6500, 0, {0, -10}}, design.period(), 2,
                     shipped(design, {0, -10}, 26));
  for (int k = 0; k < 50; ++k) ASSERT_LT(std::abs(loop.step(-10) - Complex{0, -10}), 0.01) << k;
  int saturated = 0;
  Complex current;
  for (int k = 0; k < 200; ++k) {
    current = loop.step(10);
    saturated += std::abs(loop.last_command) > 0.9999 * 26 / std::sqrt(3) ? 1 : 0;
    ASSERT_LT(current.imag(), 10.01) << k;
  }
  EXPECT_GT(saturated, 3);
  EXPECT_LT(std::abs(current - Complex{0, 10}), 0.01);
}

TEST(Predictive, BridgesABadSampleWithTheVoltageThatHeld) {
  quick_state state;
  quick_reset_to(&state, {0, 7});
  const quick_dq held = quick_step(&state, {0, 7}, {0, 7}, 4000, 48);
  const quick_dq bridged = quick_step(&state, {0, 7}, {NAN, 7}, 4000, 48);
  EXPECT_EQ(state.status, QUICK_BAD_INPUT);
  EXPECT_LT(std::hypot(bridged.d - held.d, bridged.q - held.q), 1e-4);
}

TEST(Predictive, StaysInsideTheCircleAndRecoversWhateverComesIn) {
  using Limits = std::numeric_limits<float>;
  const std::array<float, 13> values{0,
                                     1,
                                     -7,
                                     24,
                                     4e3F,
                                     -9e3F,
                                     1e-30F,
                                     1e12F,
                                     9e18F,
                                     -1e19F,
                                     3e38F,
                                     -Limits::infinity(),
                                     Limits::quiet_NaN()};
  std::mt19937 random(3);
  const auto pick = [&] { return values.at(random() % (random() % 3 == 0 ? values.size() : 6)); };
  slow_state state;
  slow_reset(&state);
  for (int k = 1; k <= 100'000; ++k) {
    const float v_dc = pick();
    const slow_dq v =
        slow_step_accelerating(&state, {pick(), pick()}, {pick(), pick()}, pick(), pick(), v_dc);
    const double limit = v_dc > 0 ? v_dc / std::sqrt(3) : 0;
    ASSERT_LE(std::hypot(static_cast<double>(v.d), static_cast<double>(v.q)), limit + 1e-20) << k;
    if (k % 100 != 0) continue;
    for (int calm = 0; calm < 20; ++calm) slow_step(&state, {0, 1}, {0, 1}, 100, 24);
    ASSERT_EQ(state.status & SLOW_BAD_INPUT, 0U) << k;
  }
}

}  // namespace
}  // namespace pmsm_synth::test
