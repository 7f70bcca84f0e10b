#include "input/reading.hpp"
#include "support/sandbox.hpp"

// Files as people have written them, each with a slip or a form that is easy to misread.
namespace pmsm_synth::test {
namespace {

TEST(Slips, AFluxInVoltsPerHertzIsSuspectedFirst) {
  const Report report = report_of(case_file("flux_in_v_per_hz"));
  EXPECT_TRUE(contains(report.warnings.at(0), "2π"));
  EXPECT_FALSE(contains(summary_text(report), "weakening"));
  const MotorFile mended =
      catalog_motor(case_file("flux_in_v_per_hz"), {"flux_linkage=0.00939081 V/Hz"});
  EXPECT_FALSE(contains(one_to_a_line(mended.warnings), "flux"));
  EXPECT_TRUE(contains(
      catalog_motor(case_file("flux_in_v_per_hz"), {"flux_linkage=1.49"}).warnings.at(0), "mWb"));
}

TEST(Slips, ThousandsOfRpmAreReadWithAnEcho) {
  const MotorFile drone = catalog_motor(case_file("drone"));
  EXPECT_TRUE(near(drone.spec.envelope.speed_max, 45000 * rpm, 1e-12));
  EXPECT_TRUE(contains(one_to_a_line(drone.assumptions), "read as 45000 rpm"));
  EXPECT_EQ(one_to_a_line(drone.warnings), "");
  EXPECT_EQ(read(edited("6850 rpm", "6,850 RPM")).spec, read(clean).spec);
  EXPECT_TRUE(contains(faults_of(edited("6850 rpm", "6,850 krpm")), "ambiguous"));
}

TEST(Slips, AGearRatioAloneGivesTheOutput) {
  const Report report = report_of(case_file("gear_ratio"));
  EXPECT_FALSE(report.design().spec.joint);
  // k_t = 8.27 / Kv, for 10 A and 36:1.
  EXPECT_TRUE(contains(summary_text(report), "33.1 N·m"));
  EXPECT_TRUE(contains(json_report(report), "\"torque_nm\": 33.0"));
  for (const std::string ratio : {"9", "9:1", "1 : 9"})
    EXPECT_EQ(read(clean, {"joint.gear_ratio=" + ratio}).gear_ratio, 9);
  EXPECT_EQ(read(clean, {"joint.gear_ratio=0.5:1"}).gear_ratio, 0.5);
  EXPECT_TRUE(contains(faults_of(clean, {"joint.gear_ratio=9:0"}), "out of range"));
  EXPECT_TRUE(contains(faults_of(clean, {"joint.stiffness=100"}), "joint.link_inertia: missing"));
}

TEST(Slips, AJointIsEchoedAsAPhysicalSpringAndDamper) {
  const Report report = report_of(case_file("pd_as_joint"));
  EXPECT_TRUE(contains(summary_text(report), "physical spring (130 N·m/rad) and damper"));
  EXPECT_TRUE(contains(one_to_a_line(report.assumptions), "not as a controller's kp and kd"));
}

TEST(Slips, AnErrorListsTheIgnoredKeysAndSuggestsATime) {
  const Outcome outcome =
      Sandbox().run(R"(pmsm-synth audit "$SOURCE"/tests/data/cases/simplefoc_names.json)");
  EXPECT_EQ(outcome.code, 2);
  for (const char* part : {"\"0.01 s\"", "gains.kp: missing", "\"gains.P\"", "\"gains.I\""})
    EXPECT_TRUE(contains(outcome.err, part));
}

TEST(Slips, ARowShorterThanItsHeadingGetsAWarning) {
  const Sandbox box;
  const Outcome outcome =
      box.run(R"(pmsm-synth batch "$SOURCE"/tests/data/cases/short_row.csv -o -)");
  EXPECT_TRUE(contains(outcome.err, "row 3: warning: The row has 7 cells, and the heading 8"));
  box.write("full.csv",
            "name,R,L,n_p,k_t,i_max,speed_max,dc_voltage\na,0.0755,59.5e-6,10,0.031,10,717,\n");
  EXPECT_EQ(box.run("pmsm-synth batch full.csv -o -").err, "");
}

}  // namespace
}  // namespace pmsm_synth::test
