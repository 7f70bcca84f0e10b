#include "analysis/simulation/whole_drive.hpp"

#include <fmt/core.h>

#include "analysis/simulation/carrier.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

WholeDrive whole_drive_of(const std::string& stem, const Settings& settings) {
  const Design design = design_of(stem, settings);
  return run_whole_drive(design, fit_coefficients(design));
}

TEST(WholeDrive, TheLagIsTheAccelerationOverTheNaturalFrequencySquared) {
  // The slower ones are run in stretches, and the last is cut short.
  for (const auto& [frequency, acceleration] :
       {std::pair{100.0, 5000.0}, {100.0, 12000.0}, {20.0, 100.0}, {2.0, 3.0}}) {
    const WholeDrive drive =
        whole_drive_of("m2", {fmt::format("drive.angle_tracking={}", frequency),
                              fmt::format("envelope.acceleration_max={}", acceleration)});
    EXPECT_TRUE(near(drive.lag, 10 * acceleration / std::pow(two_pi * frequency, 2), 0.04))
        << frequency;
    EXPECT_EQ(drive.lost, 0);
    EXPECT_GT(drive.peak_current, 4.99);
  }
}

TEST(WholeDrive, ATrackerThatLosesTheRotorFails) {
  const Report report = report_of(
      "m2-as-built",
      {"drive.angle_counts=hall", "drive.angle_tracking=20", "target.max_current_error=null"});
  EXPECT_EQ(failing(report.evaluation.checks), "tracker_lock tracker_lag");
  EXPECT_TRUE(contains(report.failures.at(0), "the angle tracker loses the rotor"));
}

TEST(WholeDrive, StepsWithoutATrackerAreHeldToTheCurrentAlone) {
  const Evaluation coarse = report_of("m2", {"drive.angle_counts=hall"}).evaluation;
  EXPECT_EQ(failing(coarse.checks), "peak_current");
  EXPECT_EQ(find_check(coarse.checks, CheckId::tracker_lock), nullptr);
  EXPECT_EQ(failing(report_of(case_file("hall_error"), {"L=0.1 mH"}).evaluation.checks),
            "peak_current");
  EXPECT_FALSE(report_of("m2").evaluation.verification->whole_drive);
}

TEST(WholeDrive, EveryRecommendedTrackerPasses) {
  int advised = 0;
  for (const char* stem : {"m2", "m2-as-built", "hoverboard", "mj5208", "gbm5208"}) {
    for (const char* sensor : {"drive.angle_counts=hall", "drive.angle_counts=1024"}) {
      const Settings settings{sensor, "target.max_current_error=null"};
      const Evaluation first = report_of(stem, settings).evaluation;
      const std::optional<double> frequency =
          first.current_error.value().tracking.value().frequency;
      if (!frequency) continue;
      ++advised;
      const Report second =
          report_of(stem, joined(settings, {fmt::format("drive.angle_tracking={}", *frequency)}));
      EXPECT_EQ(failing(second.evaluation.checks), "") << stem << " " << sensor;
    }
  }
  EXPECT_GE(advised, 6);
}

TEST(WholeDrive, WithoutAnAccelerationItSaysWhichOneTheTrackerStands) {
  const Settings settings{"drive.angle_tracking=30"};
  const Report report = report_of(case_file("hall_error"), settings);
  ASSERT_TRUE(report.passed());
  const double stood = report.evaluation.current_error->tolerated_acceleration.value();
  EXPECT_TRUE(contains(summary_text(report), "follows a shaft acceleration"));
  const auto passes_at = [&](double acceleration) {
    return report_of(case_file("hall_error"),
                     joined(settings, {fmt::format("envelope.acceleration_max={}", acceleration)}))
        .passed();
  };
  EXPECT_TRUE(passes_at(stood));
  // There it would lag by 25°.
  EXPECT_FALSE(passes_at(25 * one_degree * std::pow(two_pi * 30, 2) / 15));
}

TEST(Timer, WarnsOfALoadBeforeTheOneThatIsMeant) {
  const auto warns = [](const Settings& settings) {
    const Report report =
        report_of("m2-as-built", joined({"target.max_current_error=null"}, settings));
    return std::ranges::any_of(report.warnings, [](const std::string& text) {
      return contains(text, "no sooner than 25.0 µs");
    });
  };
  // The carrier turns every 12.5 µs.
  const Settings early{"drive.update_delay=37.5us", "drive.computation_time=5us"};
  EXPECT_TRUE(warns(early));
  EXPECT_TRUE(contains(c_header(report_of("m2-as-built", early), "m2"),
                       "M2_EARLIEST_WRITE_S          2.5e-05f"));
  EXPECT_FALSE(warns({"drive.update_delay=37.5us", "drive.computation_time=30us"}));
  EXPECT_FALSE(warns({}));
  EXPECT_EQ(earliest_write(design_of("m2")), 0);
}

TEST(Reversal, PassesWhereTheBackEmfIsNearlyAllOfTheVoltage) {
  for (const char* current : {"envelope.i_max=1.3", "envelope.i_max=0.8", "envelope.i_max=3"}) {
    for (const char* bandwidth : {"target.bandwidth=20", "target.bandwidth=50"})
      EXPECT_EQ(failing(report_of(case_file("stiff_emf"), {current, bandwidth}).evaluation.checks),
                "")
          << current << bandwidth;
  }
}

TEST(Verification, GivesTheRiseTimeAndTheLeastControllingSupply) {
  // Sampled fast, the loop is of the first order, and rises in ln 9 time constants.
  const Evaluation fast = report_of("m2", {"drive.sampling_frequency=400e3"}).evaluation;
  EXPECT_TRUE(near(fast.verification->rise_time(), std::log(9) / (two_pi * 1000), 0.01));
  // With SVPWM, that supply is the peak of the back-EMF between two phases.
  const Specification& spec = fast.design.spec;
  EXPECT_TRUE(near(least_controlling_supply(fast.design),
                   std::numbers::sqrt3 * spec.motor.psi * spec.omega_max(), 0.002));
}

}  // namespace
}  // namespace pmsm_synth::test
