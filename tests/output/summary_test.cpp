#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

TEST(Summary, FitsOneScreenForTheWholeCatalog) {
  for (const std::string& stem : catalog_stems()) {
    EXPECT_LE(std::ranges::count(summary_text(report_of(stem)), '\n'), 27) << stem;
  }
}

TEST(Summary, ShowsTheDefaultsThatItsAnswerHangsOn) {
  const Report free = report_of("m2");
  EXPECT_TRUE(contains(summary_text(free), "torque_ripple=1 %"));
  EXPECT_FALSE(contains(summary_text(free), "dead_time"));
  EXPECT_TRUE(contains(json_report(free), "drive.dead_time = 0 s"));
  const std::string supplied =
      summary_text(report_of("m1", {"drive.dc_voltage=48", "target.torque_ripple=2 A"}));
  EXPECT_TRUE(contains(supplied, "dead_time=0 s"));
  EXPECT_TRUE(contains(supplied, "torque_ripple="));  // an echo, which always shows
  EXPECT_FALSE(contains(summary_text(report_of("m1")), "torque_ripple"));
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
