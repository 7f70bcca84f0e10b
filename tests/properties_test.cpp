// Properties over many decades of every parameter. CMakeLists.txt fixes RapidCheck's seed.

#include <fmt/format.h>
#include <rapidcheck.h>

#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

/// Evenly spread over the decades from `low` to `high`.
double decades(double low, double high) {
  return low * std::pow(high / low, *rc::gen::resize(100, rc::gen::inRange(0, 100'001)) / 1e5);
}

bool one_in(int count) { return *rc::gen::resize(100, rc::gen::inRange(0, count)) == count - 1; }

/// Settings that replace all of a catalog motor's values.
Settings any_motor() {
  const double R = decades(1e-3, 1e3);
  const double L = R * decades(2e-6, 1);
  return {fmt::format("R={}", R),
          fmt::format("L_d={}", L),
          fmt::format("L_q={}", one_in(2) ? L * decades(0.5, 4) : L),
          fmt::format("n_p={}", std::round(decades(1, 60))),
          fmt::format("k_t={}", decades(1e-4, 30)),
          "J=null",
          fmt::format("envelope.i_max={}", decades(1e-2, 1e3)),
          fmt::format("envelope.speed_max={}", one_in(10) ? 0 : decades(1e-2, 1e4)),
          fmt::format("target.bandwidth={}", decades(10, 1e5)),
          fmt::format("target.torque_ripple={}", decades(1e-3, 0.2)),
          fmt::format("drive.delay_samples={}", std::round(decades(1, 4.4)))};
}

void add_any_options(Settings& settings) {
  const auto maybe = [&](const char* key, double low, double high) {
    if (one_in(7)) settings.push_back(fmt::format("{}={}", key, decades(low, high)));
  };
  maybe("J", 1e-10, 10);
  maybe("target.max_delay", 1e-7, 1);
  maybe("target.signal_current", 1e-5, 1e-2);
  maybe("target.pwm_ripple", 1e-2, 5);
  maybe("drive.max_modulation", 0.1, 1);
  maybe("drive.communication_delay", 1e-7, 1e-2);
  maybe("drive.computation_time", 1e-7, 1e-2);
  maybe("drive.dead_time", 1e-9, 1e-4);
  maybe(one_in(2) ? "drive.sampling_frequency" : "drive.pwm_frequency", 10, 1e7);
  maybe("drive.dc_voltage", 0.1, 1e4);
  // Absurd lags make for the longest searches, and plausible ones have a property of their own.
  if (one_in(4)) {
    maybe("drive.update_delay", 1e-8, 1e-2);
    maybe(one_in(2) ? "drive.current_filter" : "drive.dq_filter", 1, 1e8);
    maybe("drive.current_delay", 1e-9, 1e-3);
    maybe("drive.current_noise", 1e-4, 1);
    maybe("drive.angle_tracking", 1, 1e4);
    maybe("target.max_current_error", 1e-3, 1);
  }
  maybe("target.rejection_bandwidth", 1, 1e5);
  maybe("envelope.i_at_speed_max", 1e-5, 1e-2);
  maybe("drive.timer_clock", 1e4, 1e10);
  maybe(one_in(2) ? "tolerance.R" : "tolerance.L", 1e-3, 0.9);
  for (const char* choice : {"target.response=monotonic", "target.voltage_sizing=worst-case",
                             "drive.modulation=spwm", "target.controller=predictive"}) {
    if (one_in(3)) settings.emplace_back(choice);
  }
  if (one_in(7))
    settings.emplace_back(one_in(2) ? "drive.angle_counts=hall" : "drive.angle_counts=4096");
  if (!one_in(7)) return;
  for (const char* inertia : {"motor", "link", "shaped"}) {
    settings.push_back(fmt::format("joint.{}_inertia={}", inertia, decades(1e-3, 10)));
  }
  settings.push_back(fmt::format("joint.stiffness={}", decades(10, 1e6)));
  maybe("joint.damping", 1e-3, 1e3);
  maybe("joint.damping_ratio", 0.05, 5);
}

/// A motor that could be built, in a joint that could use it, with no hardware fixed.
Settings plausible_motor() {
  const double i_max = decades(0.5, 100);
  const double back_emf = decades(5, 200);
  const double R = back_emf / i_max * decades(0.01, 0.5);
  const double L = R * decades(1e-4, 2e-2);
  const double speed = decades(10, 2000);
  const double k_t = 1.5 * back_emf / speed;
  return {fmt::format("R={}", R),
          fmt::format("L_d={}", L),
          fmt::format("L_q={}", one_in(3) ? L * decades(1, 2) : L),
          fmt::format("n_p={}", std::round(decades(1, 21))),
          fmt::format("k_t={}", k_t),
          fmt::format("J={}", k_t * i_max / speed * decades(1e-3, 1)),
          fmt::format("envelope.i_max={}", i_max),
          fmt::format("envelope.speed_max={}", speed),
          fmt::format("target.bandwidth={}", decades(50, 3000)),
          fmt::format("target.response={}", one_in(4) ? "monotonic" : "no-peak"),
          fmt::format("target.controller={}", one_in(2) ? "predictive" : "cancelling"),
          fmt::format("target.voltage_sizing={}", one_in(4) ? "worst-case" : "sinusoidal"),
          fmt::format("drive.delay_samples={}", std::round(decades(1, 3)))};
}

bool same_figures(const Design& a, const Design& b, double tolerance) {
  return near(highest_finite(a.bounds), highest_finite(b.bounds), tolerance) &&
         near(frequency_of(a.bounds, BoundKind::exact_ripple),
              frequency_of(b.bounds, BoundKind::exact_ripple), tolerance) &&
         near(a.gains.q.kp, b.gains.q.kp, tolerance) &&
         near(a.voltage.steady, b.voltage.steady, tolerance) &&
         near(a.voltage.worst_case, b.voltage.worst_case, tolerance) &&
         near(a.dc_link, b.dc_link, tolerance);
}

TEST(Properties, EveryRunEndsInAFiniteCheckedDesignOrARefusal) {
  int passed = 0;
  int refused = 0;
  EXPECT_TRUE(rc::check([&] {
    Settings settings = any_motor();
    add_any_options(settings);
    RC_LOG() << fmt::to_string(fmt::join(settings, " ")) << '\n';
    const Report report = report_of("m2", settings);
    if (report.evaluation.verification) {
      RC_ASSERT(report.evaluation.verification->samples <= most_verification_samples);
    }
    RC_ASSERT(report.passed() == report.failures.empty());
    RC_ASSERT(!contains(markdown_report(report, plots_of(report)) + summary_text(report), "nan "));
    ++(report.passed() ? passed : refused);
    if (!report.passed()) return;
    const Design& design = report.design();
    for (const double figure :
         {design.sampling_frequency(), design.gains.K, design.gains.q.ki, design.dc_link}) {
      RC_ASSERT(std::isfinite(figure));
      RC_ASSERT(figure > 0);
    }
    RC_ASSERT(report.evaluation.checks.size() >= 10U);
    RC_ASSERT(design.voltage.steady <= design.voltage.sinusoidal * (1 + 1e-9));
    RC_ASSERT(design.voltage.sinusoidal <= design.voltage.worst_case * (1 + 1e-4));
    RC_ASSERT(!contains(c_header(report, "m"), "inf.0f"));
  }));
  EXPECT_GT(passed, refused / 2);
  EXPECT_GT(refused, 0);
}

TEST(Properties, EveryRunWithFieldWeakeningEndsInADesignOrARefusal) {
  int passed = 0;
  EXPECT_TRUE(rc::check([&] {
    Settings settings = joined(plausible_motor(),
                               {"J=null", fmt::format("envelope.i_d_max={} %", decades(5, 150))});
    const Specification free = spec_of("m2", settings);
    if (one_in(2))
      settings.push_back(fmt::format("drive.dc_voltage={}",
                                     free.motor.Ke() * free.envelope.speed_max * decades(0.5, 3)));
    if (one_in(2)) settings.push_back(fmt::format("envelope.i_at_speed_max={} %", decades(1, 100)));
    RC_LOG() << fmt::to_string(fmt::join(settings, " ")) << '\n';
    const Design design = design_of("m2", settings);
    // Nearly all of a failure's time would go into its ways out.
    if (!all_pass(design.checks) || settling_samples(design) > 120) return;
    const Report report = report_of("m2", settings);
    RC_ASSERT(report.passed() == report.failures.empty());
    RC_ASSERT(!contains(markdown_report(report, plots_of(report)) + summary_text(report), "nan "));
    RC_ASSERT(!fails(report.evaluation.checks, CheckId::weakening_torque));
    passed += report.passed() ? 1 : 0;
  }));
  EXPECT_GT(passed, 0);
}

TEST(Properties, WhateverTheToolIsFreeToChoosePasses) {
  int raised = 0;
  EXPECT_TRUE(rc::check([&] {
    const Settings settings = plausible_motor();
    RC_LOG() << fmt::to_string(fmt::join(settings, " ")) << '\n';
    const Evaluation result = evaluate(spec_of("m2", settings));
    RC_ASSERT(failing(result.checks).empty());
    RC_ASSERT(result.passed());
    const bool by_checks = binding_bound(result.design.bounds).kind == BoundKind::verification;
    RC_ASSERT(by_checks == !result.design.raised_by.empty());
    RC_ASSERT(
        std::abs(result.verification->worst_reference_voltage / result.design.exact_voltage.value -
                 1) < 1e-3);
    raised += by_checks ? 1 : 0;
  }));
  EXPECT_GT(raised, 0);
}

TEST(Properties, AWellBuiltDriveKeepsThePromiseOfItsResponse) {
  EXPECT_TRUE(rc::check([] {
    Settings settings = joined(plausible_motor(),
                               {"J=null", "drive.delay_samples=null", "target.voltage_sizing=null",
                                fmt::format("target.bandwidth={}", decades(300, 3000))});
    const Specification ideal = spec_of("m2", settings);
    const double fastest = std::max(ideal.target.bandwidth, ideal.omega_max() / two_pi);
    const auto maybe = [&](const char* key, double value) {
      if (one_in(2)) settings.push_back(fmt::format("drive.{}={}", key, value));
    };
    settings.push_back(fmt::format("drive.update_delay={} %", decades(5, 200)));
    maybe("current_filter", fastest * decades(10, 100));
    maybe("dq_filter", fastest * decades(10, 100));
    maybe("current_delay", decades(1e-3, 1e-2) / fastest);
    maybe("current_noise", ideal.envelope.i_max * decades(1e-4, 1e-2));
    RC_LOG() << fmt::to_string(fmt::join(settings, " ")) << '\n';
    const Evaluation result = evaluate(spec_of("m2", settings));
    RC_ASSERT(failing(result.checks).empty());
    RC_ASSERT(result.resilience.has_value());
    for (const SpeedFigures& at : result.verification.value().speeds) {
      RC_ASSERT(at.bandwidth >= 0.998 * ideal.target.bandwidth);
      RC_ASSERT(ideal.target.response == Response::no_peak || at.overshoot <= 0.006);
    }
  }));
}

TEST(Properties, OtherUnitsGiveTheSameDesign) {
  EXPECT_TRUE(rc::check([] {
    const Settings settings = any_motor();
    const Design design = design_of("m2", settings);
    const Specification& spec = design.spec;
    const Motor& motor = spec.motor;
    const Design other = design_of(
        "m2", {fmt::format("R_ll={} mΩ", 2e3 * motor.R), fmt::format("L_d={} uH", 1e6 * motor.L_d),
               fmt::format("L_q={} uH", 1e6 * motor.L_q), fmt::format("poles={}", 2 * motor.n_p),
               fmt::format("Kv={} rpm/V", 90 / (two_pi * std::sqrt(3) * motor.k_t())),
               fmt::format("envelope.i_max={} Arms", spec.envelope.i_max / std::sqrt(2)),
               fmt::format("envelope.speed_max={} rpm", spec.envelope.speed_max * 30 / pi),
               fmt::format("target.bandwidth={} rad/s", two_pi * spec.target.bandwidth),
               fmt::format("target.torque_ripple={} %", 100 * spec.target.torque_ripple),
               settings.back()});
    RC_ASSERT(same_figures(design, other, 1e-6));
  }));
}

TEST(Properties, AStricterTargetNeverLowersTheMinimumFrequency) {
  EXPECT_TRUE(rc::check([] {
    const Settings settings =
        joined(any_motor(), {fmt::format("target.max_delay={}", decades(1e-6, 1))});
    const Specification spec = spec_of("m2", settings);
    const double factor = decades(1.001, 10);
    const double minimum = highest_finite(sampling_bounds(spec));
    for (const std::string& stricter :
         {fmt::format("target.bandwidth={}", spec.target.bandwidth * factor),
          fmt::format("target.torque_ripple={}", spec.target.torque_ripple / factor),
          fmt::format("target.max_delay={}", spec.target.max_delay.value() / factor),
          fmt::format("envelope.speed_max={}", spec.envelope.speed_max * factor),
          std::string("target.response=monotonic")}) {
      RC_ASSERT(highest_finite(sampling_bounds(spec_of("m2", joined(settings, {stricter})))) >=
                minimum * (1 - 1e-9));
    }
  }));
}

TEST(Properties, SurfaceMotorGivesTheSameFiguresOnTheSalientPath) {
  EXPECT_TRUE(rc::check([] {
    Specification spec = spec_of("m2", any_motor());
    spec.motor.L_q = spec.motor.L_d;
    const Design surface = synthesize(spec);
    spec.motor.L_q = std::nextafter(spec.motor.L_d, 1e9);
    RC_ASSERT(spec.motor.salient());
    RC_ASSERT(same_figures(surface, synthesize(spec), 1e-6));
  }));
}

}  // namespace
}  // namespace pmsm_synth::test
