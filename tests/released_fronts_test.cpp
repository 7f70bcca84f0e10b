#include "pmsm_synth/analysis/simulation.hpp"
#include "pmsm_synth/model/linear_loop.hpp"
#include "pmsm_synth/synthesis/robustness.hpp"
#include "support/testing.hpp"

// Public functions that the program itself does not call, but that a user's code may.
namespace pmsm_synth::test {
namespace {

TEST(Released, HighestSpeedIsTheLastThatPasses) {
  Specification spec = spec_of("m2", {"drive.dc_voltage=24"});
  spec.envelope.speed_max = highest_speed(spec).value();
  EXPECT_TRUE(evaluate(spec).passed());
  spec.envelope.speed_max *= 1.002;
  EXPECT_FALSE(evaluate(spec).passed());
  EXPECT_FALSE(highest_speed(spec_of("m2", {"drive.dc_voltage=1"})));
}

TEST(Released, VoltageNeedAtStandstillIsTheGainTimesTheCurrent) {
  const Specification spec = spec_of("m2");
  const VoltageNeed need = voltage_need(spec, spec.motor, 0, 50e-6, {spec.motor.R, 0.5, 0.7});
  EXPECT_NEAR(need.feedforward, 0, 1e-12);
  EXPECT_NEAR(need.steady, 10 * spec.motor.R, 1e-9);
  EXPECT_NEAR(need.sinusoidal, 5, 1e-9);
  EXPECT_NEAR(need.worst_case, 7, 1e-9);
}

TEST(Released, TheSearchesOnTheirOwnAgreeWithAnEvaluation) {
  const Specification spec =
      spec_of("m2", {"drive.dc_voltage=31.5", "tolerance.L=0.2", "tolerance.R=0.01"});
  const Evaluation evaluation = evaluate(spec);
  const Design design = synthesize(spec);
  EXPECT_EQ(failing_tolerances(spec), std::vector<std::string_view>{"tolerance.L"});
  EXPECT_EQ(ways_out(spec, design).at(0).value.value(), evaluation.ways_out.at(0).value);
  EXPECT_TRUE(near(tolerance_bound(spec, highest_finite(sampling_bounds(spec))),
                   frequency_of(design.bounds, BoundKind::tolerance), 1e-9));
}

TEST(Released, HtmlAndMarkdownReportsAreThoseOfOnePass) {
  const Report report = report_of("m1");
  const std::vector<Plot> plots = plots_of(report);
  const Reviews both = review_reports(report, plots, "m1");
  EXPECT_EQ(html_report(report, plots), both.html);
  EXPECT_EQ(markdown_report(report, plots, "m1"), both.markdown);
}

}  // namespace
}  // namespace pmsm_synth::test
