#include "pmsm_synth/input/text.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

TEST(Summary, OfAPassOnAnIdealDriveTakesTwelveLinesWithTheOneThatNamesTheFiles) {
  std::vector<Report> reports;
  for (const std::string& stem : catalog_stems()) reports.push_back(report_of(stem));
  for (const char* name : {"gear_ratio", "pd_as_joint"})
    reports.push_back(report_of(case_file(name)));
  reports.push_back(report_of("m2-joint", {"target.controller=predictive", "tolerance.L=0.1"}));
  reports.push_back(report_of("ipmsm-2kw", {"target.bandwidth=highest"}));
  reports.push_back(report_of(
      "m2-joint", {"target.bandwidth=highest", "drive.dc_voltage=48", "joint.gear_ratio=100",
                   "tolerance.L=0.2", "tolerance.R=[-0.1,0.4]", "tolerance.k_t=0.05",
                   "drive.timer_clock=170MHz", "envelope.speed_at_i_max=300"}));
  for (const Report& report : reports) {
    if (report.evaluation.current_error) continue;
    std::string summary = summary_text(report);
    if (report.evaluation.weakening) summary.erase(summary.find("  Warning"));
    EXPECT_TRUE(summary.starts_with(report.name + ": PASS")) << summary;
    EXPECT_LE(std::ranges::count(summary, '\n'), 11) << summary;
  }
}

TEST(Summary, FollowsTheFourStepsWithOneDcLinkThatPasses) {
  const std::string summary = summary_text(report_of("m2"));
  std::size_t before = 0;
  for (const char* part :
       {"kp = 0.2241", "18.4 kHz", "0.561 V per amp", "30.81 V", "351 µs rise time"}) {
    const std::size_t at = summary.find(part);
    EXPECT_TRUE(at != std::string::npos && at > before) << part;
    before = at;
  }
  EXPECT_TRUE(report_of("m2", {"drive.dc_voltage=30.81"}).passed());
}

TEST(Summary, NeverShowsAPartOfTheDcLinkAboveTheWhole) {
  // Rounded, 158.9 V would have 159 V for the current.
  EXPECT_TRUE(contains(summary_text(report_of(case_file("stiff_emf"))),
                       "158.9 V or more: nearly all to hold"));
}

TEST(Summary, SaysWhereALoopIsUnstableOrTooSlow) {
  const std::string summary = summary_text(report_of(
      "m2", {"tolerance.L=0.8", "drive.sampling_frequency=20kHz", "target.controller=predictive"}));
  for (const char* part :
       {"The loop is unstable with L -80 % at 6847 rpm.", "The bandwidth falls to ",
        "The resonant peak is 1.33 dB (L +80 % at standstill)"})
    EXPECT_TRUE(contains(summary, part)) << summary;
}

TEST(Summary, KeepsComparisonsAndDefaultsForVerbose) {
  const Report report = report_of("m2");
  for (const char* part : {"35.2 V", "plain PI", "predictive", "drive.dead_time = 0 s"}) {
    EXPECT_FALSE(contains(summary_text(report), part));
    EXPECT_TRUE(contains(verbose_summary_text(report), part));
  }
}

TEST(Summary, AndTheReviewHaveNoNameFromTheCode) {
  for (const Report& report : {report_of("m2"), report_of("ilm70x18-48v"), report_of("m2-as-built"),
                               report_of("m2", {"drive.sampling_frequency=9kHz"}),
                               report_of("m2", {"drive.current_filter=2kHz"})}) {
    const std::string text =
        verbose_summary_text(report) + replaced(markdown_report(report), "\\", "");
    for (const char* name :
         {"exact_ripple", "park_ripple", "true_loop", "step_tracking", "reversal_"})
      EXPECT_FALSE(contains(text, name));
    EXPECT_TRUE(contains(json_report(report), "exact_ripple"));
  }
}

TEST(Summary, WarnsOfAPwmBelowWhatDrivesUse) {
  const Report slow = report_of(case_file("gimbal_defaults"),
                                {"target.bandwidth=highest", "envelope.speed_max=60rpm"});
  ASSERT_TRUE(slow.passed());
  EXPECT_TRUE(contains(slow.warnings.at(0), "loudly audible"));
  EXPECT_TRUE(contains(summary_text(report_of("hoverboard")), "(audible)"));
  EXPECT_FALSE(contains(summary_text(report_of("m2")), "audible"));
}

TEST(Review, GivesNoVoltagesOfALoopThatHasNone) {
  for (const Settings& drive :
       {Settings{"drive.update_delay=2ms", "drive.sampling_frequency=20kHz"},
        {"drive.dead_time=30us", "drive.pwm_frequency=20kHz"}}) {
    const Report report = report_of("m2", drive);
    for (const char* words : {"unbounded or more", "undefined V", "undefined off"})
      EXPECT_FALSE(contains(markdown_report(report) + verbose_summary_text(report), words));
    EXPECT_FALSE(report.failures.empty());
  }
  const Report given =
      report_of("m2", {"drive.dead_time=30us", "drive.pwm_frequency=20kHz", "drive.dc_voltage=48"});
  EXPECT_TRUE(contains(summary_text(given), "leaves no voltage"));
  EXPECT_FALSE(contains(summary_text(given), "unbounded"));
}

TEST(Summary, NamesAGivenRateOnceIfItIsTheLowest) {
  EXPECT_TRUE(contains(summary_text(report_of("m2", {"drive.sampling_frequency=18.4kHz"})),
                       "18.4 kHz as given, the lowest rate that keeps"));
}

TEST(Review, OpensWithTheResultThePlotsAndTheChecks) {
  const Report report = report_of("m2");
  const std::string review = markdown_report(report, plots_of(report), "m2");
  std::size_t before = 0;
  for (const char* part : {"PASS", "Sampling frequency", "m2.step.svg", "m2.disturbance.svg",
                           "## Checks", "## What was understood"}) {
    const std::size_t at = review.find(part);
    EXPECT_TRUE(at != std::string::npos && at > before) << part;
    before = at;
  }
}

}  // namespace
}  // namespace pmsm_synth::test
