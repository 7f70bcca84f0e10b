#include <nlohmann/json.hpp>

#include "support/drives.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

/// An ODrive whose zero cancels the pole exactly, which leaves the loop K / (z (z - 1)).
std::string ideal_drive(double K, const std::string& more = "") {
  return R"({"R": 1, "L": 1e-3, "drive": {"sampling_frequency": 1e4}, )" + more +
         R"("gains": {"integrator": "forward", "kp": )" + std::to_string(K / -std::expm1(-0.1)) +
         R"(, "ki": )" + std::to_string(K * 1e4) + "}}";
}

TEST(Audit, MatchesAnIndependentImplementation) {
  const nlohmann::json cases = nlohmann::json::parse(source_file("tests/data/audit_vectors.json"));
  ASSERT_EQ(cases.size(), 5U);
  for (const nlohmann::json& each : cases) {
    const nlohmann::json report = nlohmann::json::parse(audit_json(audited(each["motor"].dump())));
    for (const auto& item : each["expect"].items()) {
      EXPECT_TRUE(near(report["audit"][item.key()], item.value(), 1e-4))
          << report["name"] << item.key();
    }
  }
}

TEST(Audit, GivesTheMarginsOfTheClosedForm) {
  for (const double K : {0.02, 0.25, 0.6}) {
    const PointFigures figures = audited(ideal_drive(K)).audit.present.standstill();
    EXPECT_NEAR(figures.gain_margin, -20 * std::log10(K), 1e-3);
    EXPECT_NEAR(figures.phase_margin, 90 - 3 * std::asin(K / 2) * 180 / pi, 1e-3);
    // The step is 0, 0, K, 2K, 3K - K², 4K - 3K².
    EXPECT_NEAR(figures.overshoot, K > 0.25 ? 3 * K - K * K - 1 : 0, 1e-5);
  }
  EXPECT_TRUE(audited(ideal_drive(0.99)).passed());
  EXPECT_TRUE(contains(lines_of(audited(ideal_drive(1.01)).failures), "unstable at standstill"));
}

TEST(Audit, GivesThePhaseMarginAtSpeed) {
  // Turning the voltage by an angle shifts the loop's phase by as much, one way for each sense of
  // rotation.
  ExistingDrive drive = existing(ideal_drive(0.2)).drive;
  const double omega = 3000;
  const double margin = point_figures(pi_loops(drive)({}, omega)).phase_margin * pi / 180;
  const auto stable_when_turned = [&](double angle) {
    drive.gains.angle_advance = angle / (omega * drive.period());
    return pi_loops(drive)({}, omega).stable();
  };
  EXPECT_TRUE(stable_when_turned(0.99 * margin) && stable_when_turned(-0.99 * margin));
  EXPECT_FALSE(stable_when_turned(1.01 * margin) && stable_when_turned(-1.01 * margin));
}

TEST(Audit, DoesNotCallAPureGainUnstable) {
  const AuditReport report = audited(ideal_drive(0.25), {"gains.ki=0"});
  EXPECT_TRUE(report.passed());
  EXPECT_TRUE(contains(lines_of(report.concerns), "ki is 0"));
}

TEST(Audit, FailsOnlyWhatNoDoubtCanSave) {
  const auto scooter_at = [](const char* erpm, const Settings& settings = {}) {
    return audited(drive_fixture("scooter.xml", {{"60000", erpm}}), settings);
  };
  const AuditReport slow = scooter_at("30000");
  EXPECT_EQ(slow.verdict(), "pass");
  EXPECT_TRUE(contains(lines_of(slow.warnings()), "stable but ring"));
  EXPECT_EQ(lines_of(scooter_at("15000").warnings()), "");
  const double limit = slow.audit.present.nominal().unstable_from.value_or(0) / rpm;

  // With the shorter delay it would get there.
  const std::string beyond = std::to_string(1.05 * limit);
  EXPECT_EQ(scooter_at(beyond.c_str()).verdict(), "unconfirmed");
  EXPECT_TRUE(contains(lines_of(scooter_at(beyond.c_str()).concerns), "drive.update_delay"));
  EXPECT_EQ(scooter_at(beyond.c_str(), {"drive.update_delay=100 %"}).verdict(), "fail");
  EXPECT_EQ(scooter_at("99000").verdict(), "fail");

  const AuditReport untouched = scooter_at("100000");
  EXPECT_TRUE(untouched.passed());
  EXPECT_TRUE(contains(lines_of(untouched.concerns), "turns unstable at"));
  EXPECT_EQ(scooter_at("100000", {"gains.kp=1"}).verdict(), "fail");

  const Edits wild{{"5000.0", "20000.0"}};
  EXPECT_EQ(audited(drive_fixture("gantry.json", wild)).verdict(), "fail");
  const AuditReport closed = audited(drive_fixture("gantry.json", odrive_06_edits(wild)),
                                     {"drive.sampling_frequency=8 kHz"});
  EXPECT_EQ(closed.verdict(), "unconfirmed");
  EXPECT_TRUE(contains(lines_of(closed.concerns), "source is closed"));
}

TEST(Audit, HoldsADriveToWhatIsStatedAndToNoDefault) {
  // K = 0.25 gives 731 Hz and no overshoot, K = 0.32 gives 1.16 kHz and 2.7 %.
  EXPECT_TRUE(audited(ideal_drive(0.25)).passed());
  EXPECT_TRUE(
      audited(ideal_drive(0.25), {"target.bandwidth=720", "target.response=monotonic"}).passed());
  EXPECT_FALSE(audited(ideal_drive(0.25), {"target.bandwidth=740"}).passed());
  EXPECT_FALSE(audited(ideal_drive(0.25), {"target.bandwidth=720", "tolerance.L=20 %"}).passed());
  EXPECT_FALSE(audited(ideal_drive(0.25), {"target.max_delay=150 us"}).passed());
  EXPECT_FALSE(audited(ideal_drive(0.32), {"target.response=monotonic"}).passed());
  EXPECT_TRUE(audited(ideal_drive(0.32), {"target.response=no-peak"}).passed());
  EXPECT_FALSE(audited(ideal_drive(0.5), {"target.max_peak=1 dB"}).passed());

  const AuditReport marginal = audited(ideal_drive(0.9));
  EXPECT_TRUE(marginal.passed());
  EXPECT_TRUE(contains(lines_of(marginal.concerns), "unstable at standstill with L -20 %"));
  EXPECT_FALSE(audited(ideal_drive(0.9), {"tolerance.L=20 %"}).passed());
}

TEST(Audit, NamesTheCause) {
  const auto words = [](const std::string& text, const Settings& settings = {}) {
    const AuditReport report = audited(text, settings);
    return lines_of(report.failures) + lines_of(report.concerns);
  };
  EXPECT_TRUE(contains(words(drive_fixture("knee.cfg")), "resistance feedforward"));
  EXPECT_TRUE(contains(words(drive_fixture("gimbal.json")), "filter of 5.00 ms"));
  EXPECT_TRUE(contains(words(drive_fixture("gantry.json")), "too high for the loop's delay"));
  EXPECT_TRUE(contains(words(ideal_drive(0.1), {"gains.ki=4000"}), "ki is too high"));
  EXPECT_TRUE(
      contains(words(drive_fixture("scooter.xml", {{"60000", "99000"}})), "angle is not advanced"));
  EXPECT_TRUE(contains(
      words(drive_fixture("scooter.xml",
                          vesc_marked_by("foc_mag_vd_max",
                                         {{"decoupling>0", "decoupling>1"}, {"60000", "38000"}}))),
      "foc_cc_decoupling"));
}

TEST(Audit, WarnsOfTheGainsThatAVescFadesAtFullDuty) {
  const auto at = [](const std::string& erpm, const char* more, const Settings& settings = {}) {
    return audited(
        drive_fixture("scooter.xml",
                      {{"60000", erpm}, {"<motor_poles>", more + std::string("<motor_poles>")}}),
        settings);
  };
  const char* const fade = "<foc_d_gain_scale_max_mod>0.2</foc_d_gain_scale_max_mod>";
  // The same loop, stated as a file of its own.
  const double faded = at("30000", "", {"gains.kp=0.1", "gains.kp_d=0.02", "gains.ki_d=4.8"})
                           .audit.present.nominal()
                           .unstable_from.value_or(0) /
                       rpm;
  const auto warns = [&](double erpm) {
    return contains(lines_of(at(std::to_string(erpm), fade, {"gains.kp=0.1"}).concerns),
                    "Near full duty");
  };
  EXPECT_TRUE(warns(1.01 * faded));
  EXPECT_FALSE(warns(0.99 * faded));
}

bool is_safe(const ExistingDrive& drive) {
  const CornerAssessment worst = assess(drive, pi_loops(drive)).worst;
  const PointFigures& figures = worst.points.front();
  return figures.stable && figures.overshoot <= 0.05 && figures.phase_margin >= 50 &&
         worst.unstable_from.value_or(HUGE_VAL) > drive.omega_max.value_or(0);
}

TEST(Proposal, IsSafeAndCannotGoHigher) {
  for (const char* name : {"scooter.xml", "gantry.json", "knee.cfg", "gimbal.json"}) {
    SCOPED_TRACE(name);
    const Proposal proposal =
        propose(existing(drive_fixture(name)).drive).value_or(Proposal{.meets_targets = false});
    ASSERT_TRUE(proposal.usable());
    EXPECT_TRUE(is_safe(proposal.drive));
    ExistingDrive faster = proposal.drive;
    for (double* gain :
         {&faster.gains.kp.d, &faster.gains.kp.q, &faster.gains.ki.d, &faster.gains.ki.q})
      *gain *= 1.03;
    EXPECT_FALSE(is_safe(faster));
  }
}

TEST(Proposal, MeetsATargetAndSaysWhenItCannot) {
  const auto proposed = [](const char* name, const Settings& settings) {
    return propose(existing(drive_fixture(name), settings).drive).value_or(Proposal{});
  };
  for (const char* name : {"gantry.json", "knee.cfg", "gimbal.json"}) {
    const Proposal proposal = proposed(name, {"target.bandwidth=300 Hz"});
    EXPECT_TRUE(proposal.usable() && is_safe(proposal.drive));
    EXPECT_NEAR(proposal.figures.standstill().bandwidth, 303, 3) << name;
  }
  EXPECT_FALSE(proposed("gantry.json", {"target.bandwidth=1.5 kHz"}).meets_targets);
  EXPECT_FALSE(proposed("scooter.xml", {"envelope.speed_max=160000 erpm"}).covers_envelope);
}

TEST(Proposal, StandsBesideTheSynthesisedController) {
  const Audit result = audited(ideal_drive(0.1, R"("tolerance": {"L": 0}, )")).audit;
  // Its highest gain is K = 1/3, and c = cos Ω solves |z² - z + K|² = 2 K².
  const double K = 1 / 3.0;
  const double c = (1 + K - std::sqrt((1 + K) * (1 + K) - 4 * K * (2 - 2 * K - K * K))) / (4 * K);
  const Assessment own = result.own.value_or(result.present);
  EXPECT_TRUE(near(own.standstill().bandwidth, std::acos(c) / two_pi * 1e4, 1e-6));
  EXPECT_EQ(own.nominal().unstable_from, std::nullopt);
}

}  // namespace
}  // namespace pmsm_synth::test
