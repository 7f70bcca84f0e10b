#include "synthesis/drafter.hpp"

#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

TEST(DesignChecks, EachCornerCheckCanFail) {
  const auto failed = [](const Settings& settings) {
    return failing(design_of("m2", settings).checks);
  };
  const std::string rate = "drive.sampling_frequency=19 kHz";
  EXPECT_TRUE(contains(failed({rate, "tolerance.L=[-0.85, 0]"}), "corner_stability"));
  EXPECT_EQ(failed({rate, "tolerance.R=[0, 8]", "target.max_peak=9", "target.torque_ripple=0.02"}),
            "sampling_tolerance corner_bandwidth");
  EXPECT_EQ(failed({"drive.sampling_frequency=30 kHz", "tolerance.L=0.3", "target.max_peak=0"}),
            "sampling_tolerance corner_peak");
  EXPECT_EQ(failed({rate, "tolerance.L=0.1", "target.max_delay=100 us"}),
            "sampling_tolerance corner_delay");
  EXPECT_EQ(failed({rate, "tolerance.k_t=0.8"}), "sampling_tolerance corner_ripple");
}

TEST(DesignChecks, EachJointCheckCanFail) {
  const Design sound = design_of("m2-joint");
  ASSERT_EQ(failing(sound.checks), "");
  const auto failed = [&](const std::function<void(Design&)>& spoil) {
    Design design = sound;
    spoil(design);
    return failing(design_checks(design));
  };
  EXPECT_EQ(failed([](Design& d) { d.joint_bandwidth.reset(); }), "joint_bandwidth");
  EXPECT_EQ(failed([](Design& d) { d.spec.joint->frequency_tolerance = 1e-3; }), "joint_frequency");
  EXPECT_EQ(failed([](Design& d) { d.spec.joint->damping_tolerance = 1e-4; }), "joint_damping");
  EXPECT_TRUE(
      contains(failed([](Design& d) { d.gains.equivalent_delay = 5e-3; }), "joint_stability"));
  EXPECT_TRUE(fails(design_of("m2-joint", {"drive.communication_delay=5 ms"}).checks,
                    CheckId::joint_stability));
}

TEST(DesignChecks, OversamplingFailsAndIsNotSimulated) {
  const Design design = design_of("m2", {"drive.sampling_frequency=51 MHz"});
  EXPECT_EQ(failing(design.checks), "oversampling");
  EXPECT_FALSE(can_simulate(design));
  EXPECT_TRUE(can_simulate(design_of("m2", {"drive.sampling_frequency=49 MHz"})));
}

TEST(DesignChecks, NoneOfTheLibrarysIsUntyped) {
  const Report report = report_of("ilm70x18-48v", {"drive.sampling_frequency=20 kHz"});
  ASSERT_GT(report.evaluation.checks.size(), 25U);
  for (const Check& check : report.evaluation.checks) {
    EXPECT_NE(check.id, CheckId::other);
    EXPECT_TRUE(check.name.starts_with(make_check(check.id, 0, 0).name));
  }
}

}  // namespace
}  // namespace pmsm_synth::test
