#include "pmsm_synth/analysis/curves.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

TEST(Supply, CornerAndNoLoadSpeedUseUpTheVoltage) {
  const Report report = report_of("mj5208", {"drive.dc_voltage=18"});
  const SupplyReach reach = report.evaluation.supply_reach.value();
  const Motor& motor = report.design().spec.motor;
  EXPECT_TRUE(near(reach.no_load_speed / rpm, 304 * 18, 1e-12));
  const double omega = 7 * reach.corner_speed.value();
  EXPECT_TRUE(near(std::hypot(omega * motor.L_q * 20, motor.R * 20 + omega * motor.psi),
                   18 / std::sqrt(3), 1e-12));
  EXPECT_TRUE(contains(report.warnings.at(0), "field weakening"));
  EXPECT_FALSE(supply_reach(design_of("mj5208", {"drive.dc_voltage=25"})).needs_field_weakening);
  EXPECT_FALSE(supply_reach(design_of("gbm5208", {"drive.dc_voltage=5"})).corner_speed.has_value());
}

TEST(Supply, AFallingEnvelopeIsSuggestedOnlyWhereItPasses) {
  // M2's back-EMF at top speed is 25.6 V, and holding i_max there takes 27.8 V.
  for (const auto& [supply, helps] :
       {std::pair{"drive.dc_voltage=24", false}, {"drive.dc_voltage=27", true}}) {
    const std::string warning = report_of("m2", {supply}).warnings.at(0);
    EXPECT_TRUE(contains(warning, "field weakening"));
    EXPECT_EQ(static_cast<bool>(contains(warning, "envelope.speed_at_i_max")), helps);
    EXPECT_EQ(report_of("m2", {supply, "envelope.speed_at_i_max=3000rpm"}).passed(), helps);
  }
}

TEST(Supply, ReachTellsWhetherAnyNegativeIdCouldHoldTheTorque) {
  const auto would_do = [](double supply) {
    const Report report =
        report_of(case_file("drone"), {"drive.dc_voltage=" + std::to_string(supply)});
    EXPECT_TRUE(report.evaluation.supply_reach.value().needs_field_weakening);
    return report.evaluation.supply_reach.value().weakening_would_do;
  };
  // Over all i_d, a surface motor's least voltage is |Z| i_q + ω ψ R / |Z|.
  const Specification drone = spec_of(case_file("drone"));
  const double Z = std::hypot(drone.motor.R, drone.omega_max() * drone.motor.L_q);
  const double least =
      std::sqrt(3) * (Z * 25 + drone.omega_max() * drone.motor.psi * drone.motor.R / Z);
  EXPECT_TRUE(would_do(1.001 * least));
  EXPECT_FALSE(would_do(0.999 * least));
  EXPECT_TRUE(report_of(case_file("drone")).warnings.empty());
}

TEST(Supply, DecidesTheTopSpeedIfTheFileDoesNot) {
  const Report report = report_of("m2", {"drive.dc_voltage=24", "envelope.speed_max=null"});
  EXPECT_TRUE(report.passed());
  EXPECT_TRUE(near(report.design().dc_link, 24, 1e-3));
  EXPECT_TRUE(contains(report.assumptions.back(), "envelope.speed_max = "));
  const Report hopeless = report_of("m2", {"drive.dc_voltage=3", "envelope.speed_max=null"});
  EXPECT_FALSE(hopeless.passed());
  EXPECT_TRUE(contains(hopeless.assumptions.back(), "no speed passes"));
}

TEST(Supply, TorqueCurvesAreWhereDesignsBeginToFail) {
  const Settings drive{"drive.dc_voltage=48", "drive.sampling_frequency=20 kHz",
                       "tolerance.k_t=0.05"};
  const TorqueCurves curves = curves_of(report_of("ilm70x18", drive).evaluation).torque;
  int compared = 0;
  for (std::size_t k = 0; k < curves.speed.size(); k += 3) {
    const auto design_for = [&](double torque) {
      Specification spec = spec_of("ilm70x18", drive);
      spec.envelope = {.i_max = torque / 0.187, .speed_max = curves.speed[k]};
      return synthesize(spec);
    };
    if (!(curves.full_bandwidth[k] > 0.7 * 0.187) || std::isnan(curves.held[k])) continue;
    EXPECT_TRUE(near(design_for(curves.full_bandwidth[k]).dc_link, 48, 1e-6));
    EXPECT_TRUE(near(std::sqrt(3) * design_for(curves.held[k]).voltage.steady, 48, 1e-6));
    ++compared;
  }
  EXPECT_GE(compared, 2);
  EXPECT_EQ(curves.held.back(), 0);
  EXPECT_TRUE(curves_of(report_of("m2").evaluation).torque.speed.empty());
}

TEST(Envelope, FallingCurrentPassesWherePeakCurrentAtTopSpeedDoesNot) {
  const Settings fast{"drive.dc_voltage=48", "envelope.speed_max=1900 rpm"};
  EXPECT_FALSE(report_of("ilm70x18", fast).passed());
  const Report falling = report_of(
      "ilm70x18", joined(fast, {"envelope.speed_at_i_max=1500 rpm", "envelope.i_at_speed_max=1"}));
  EXPECT_TRUE(falling.passed());
  EXPECT_EQ(falling.warnings, std::vector<std::string>{});
  EXPECT_TRUE(contains(markdown_report(falling), "until 1500 rpm, falling to 1.00 A"));
  EXPECT_EQ(falling.design().sampling_frequency(),
            design_of("ilm70x18", fast).sampling_frequency());
  EXPECT_GE(falling.design().bound_dc_link(), falling.design().dc_link);
}

TEST(Envelope, EitherKeyAloneTakesTheOtherAsZero) {
  const Envelope knee =
      spec_of("m2", {"envelope.speed_max=700", "envelope.speed_at_i_max=500"}).envelope;
  EXPECT_EQ(knee.current_at(-500), 10);
  EXPECT_EQ(knee.current_at(600), 5);
  const Envelope end =
      spec_of("m2", {"envelope.speed_max=700", "envelope.i_at_speed_max=4"}).envelope;
  EXPECT_EQ(end.current_at(350), 7);
  EXPECT_TRUE(report_of("m2", {"envelope.speed_at_i_max=500"}).passed());
  const Report found = report_of(
      "m2", {"envelope.speed_at_i_max=300", "envelope.speed_max=null", "drive.dc_voltage=24"});
  EXPECT_TRUE(found.passed());
  EXPECT_TRUE(near(found.design().dc_link, 24, 1e-3));
}

}  // namespace
}  // namespace pmsm_synth::test
