#include <nlohmann/json.hpp>

#include "pmsm_synth/input/text.hpp"
#include "support/drives.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

/// An ODrive whose zero cancels the pole exactly, which leaves the loop K / (z (z - 1)).
std::string ideal_drive(double K, const std::string& more = "") {
  return R"({"R": 1, "L": 1e-3, "drive": {"sampling_frequency": 1e4, "delay_samples": 1}, )" +
         more + R"("gains": {"integrator": "forward", "kp": )" +
         std::to_string(K / -std::expm1(-0.1)) + R"(, "ki": )" + std::to_string(K * 1e4) + "}}";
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

std::string first_line_of(const std::string& text, const Settings& settings = {}) {
  const std::string screen = audit_summary(audited(text, settings));
  return screen.substr(0, screen.find('\n'));
}

TEST(Audit, TellsTheFindingInItsFirstLine) {
  for (const auto& [name, words] :
       {std::pair{"wild_overshoot.json", "overshoots by 889 %"},
        {"filtered_reading.json", "overshoots by 292 % (11 % in the drive's own plot)"},
        {"ringing_corner.json", "overshoots by 62.7 % with L -60 %"},
        {"vesc_nothing_to_change_5deg.xml", "may ring at 7702 rpm"},
        {"vesc_hub_field_weakening.xml", "PASS, nothing to change"},
        {"vesc_rc_car_3s.xml", "UNCONFIRMED"},
        {"ki_per_sample.json", "ki looks like a gain per sample"},
        {"own_pi_delay.json", "may overshoot"},
        {"best_is_worse.json", "FAIL, the loop is unstable above 5247 rpm"}}) {
    const std::string screen = audit_summary(audited(drive_case(name)));
    EXPECT_TRUE(contains(screen.substr(0, screen.find('\n')), words)) << screen;
    // One more says where the reports are.
    EXPECT_LE(std::ranges::count(screen, '\n'), 14) << screen;
  }
}

TEST(Audit, JudgesAtASpeedThatTheMotorCanReach) {
  const std::string hub = drive_case("vesc_hub_field_weakening.xml");
  const auto top = [](const std::string& text, const Settings& settings = {}) {
    return existing(text, settings).drive.omega_max.value_or(0);
  };
  const double per_volt = 0.95 / std::sqrt(3) / (0.03 - 30 * 0.00015 / 0.9);
  EXPECT_TRUE(near(top(hub), 20 * 4.2 * per_volt, 1e-6));
  EXPECT_TRUE(near(top(hub, {"drive.dc_voltage=60"}), 60 * per_volt, 1e-6));
  EXPECT_TRUE(near(top(hub, {"envelope.speed_max=50000 erpm"}), 50000 * rpm, 1e-9));
  EXPECT_TRUE(
      near(top(replaced(hub, "<l_max_vin>", "<si_battery_type>1</si_battery_type><l_max_vin>")),
           20 * 3.6 * per_volt, 1e-6));
  // A count of cells that was left at its default, or that the cutoff belies, says nothing.
  for (const char* cells : {">3</si_battery_cells><l_battery_cut_start>10</l_battery_cut_start>",
                            ">6</si_battery_cells><l_battery_cut_start>68</l_battery_cut_start>"}) {
    const ExistingDrive drive = existing(replaced(hub, ">20</si_battery_cells>", cells)).drive;
    EXPECT_TRUE(near(drive.omega_max.value_or(0), 95 * per_volt, 1e-6));
    EXPECT_TRUE(drive.doubts_any(doubt::speed));
  }
  // So much weakening leaves the speed to the limit.
  EXPECT_TRUE(near(top(replaced(hub, "current_max>30", "current_max>200")), 1e5 * rpm, 1e-9));
}

TEST(Audit, TakesTheEnvelopesDCurrentForTheTopSpeedAlone) {
  const std::string motor = R"({"R": 1, "L": 1e-3, "n_p": 4, "flux_linkage": 0.01,
    "envelope": {"i_max": 4}, "drive": {"sampling_frequency": 1e4, "dc_voltage": 24},
    "gains": {"kp": 2, "ki": 2000}})";
  for (const auto& [settings, current] : std::vector<std::pair<Settings, double>>{
           {{}, 0},
           {{"envelope.i_d_max=2"}, 2},
           {{"envelope.i_d_max=-2"}, 2},
           {{"envelope.i_d_max=50%"}, 2},
           {{"envelope.i_d_max=5"}, 5},
           {{"envelope.i_d_max=2", "gains.weakening_current=3"}, 3},
           {{"envelope.i_d_max=2", "gains.weakening_current=null"}, 0}}) {
    SCOPED_TRACE(lines_of(settings));
    const DriveInput input = existing(motor, settings);
    EXPECT_TRUE(
        near(input.drive.omega_max.value_or(0), 24 / std::sqrt(3) / (0.01 - 1e-3 * current), 1e-9));
    EXPECT_FALSE(input.drive.spec.envelope.weakens());
    EXPECT_FALSE(contains(lines_of(input.file.assumptions), "i_d_max"));
  }
}

TEST(Audit, DoubtsTheStableSpeedOfAVescWithoutAnEncoder) {
  const std::string car = drive_case("vesc_rc_car_3s.xml");
  const AuditReport report = audited(car, {"drive.dc_voltage=12.6"});
  EXPECT_EQ(report.verdict(), "unconfirmed");
  EXPECT_TRUE(contains(lines_of(report.concerns), "observer"));
  EXPECT_FALSE(
      report.audit.proposal.value_or(Proposal{.reason = Proposal::Reason::cure}).changes());
  EXPECT_EQ(audited(replaced(car, "sensor_mode>0", "sensor_mode>1")).verdict(), "fail");
  EXPECT_EQ(audited(car, {"gains.unconfirmed=none"}).verdict(), "fail");
  // 1.5 times its stable speed takes 14 V.
  EXPECT_EQ(audited(car, {"drive.dc_voltage=14.2"}).verdict(), "fail");
}

TEST(Audit, DoubtsTheDelayOfOnesOwnPiAndKeepsTheHotWinding) {
  const std::string own = drive_case("own_pi_delay.json");
  const AuditReport report = audited(own);
  EXPECT_TRUE(contains(lines_of(report.concerns), "drive.update_delay=50%"));
  EXPECT_EQ(std::ranges::count(audited_corners(report.audit.drive), Deviation{.R = 0.4}), 1);
  EXPECT_EQ(audited(own, {"drive.update_delay=50 %"}).headline(), "nothing to change");
  EXPECT_TRUE(
      contains(lines_of(advice_lines(audited(own, {"drive.update_delay=100 %"}))), "gains.ki = "));
  // Half a period less of delay makes the first of these usable, and the second barely stable.
  EXPECT_EQ(audited(own, {"gains.kp=2.4"}).verdict(), "unconfirmed");
  EXPECT_EQ(audited(own, {"gains.kp=4"}).verdict(), "fail");
  EXPECT_FALSE(existing(own, {"tolerance.R=5 %"}).drive.tries_hot_winding);
}

TEST(Audit, SuspectsGainsThatOnlyMakeSenseInAnotherForm) {
  // R / L is 1093 a second, and the loop's rate 10 kHz.
  const std::string motor = drive_case("ki_per_sample.json");
  for (const auto& [kp, ki, words] : {std::tuple{"0.1", "0.011", "per sample"},
                                      {"0.1", "0.11", "series gain per sample"},
                                      {"0.1", "0.0009", "an integral time"},
                                      {"1", "0.92", "integral time in ms"},
                                      {"0.1", "1093", "series gain in 1/s"},
                                      {"2446", "3750", "integers or per-unit"}}) {
    const AuditReport report =
        audited(motor, {fmt::format("gains.kp={}", kp), fmt::format("gains.ki={}", ki)});
    EXPECT_TRUE(contains(report.headline(), words)) << report.headline();
    EXPECT_TRUE(contains(lines_of(advice_lines(report)), "Nothing, until"));
  }
  for (const char* form :
       {"gains.ki_per_sample=0.1331", "gains.series_ki=0.1331", "gains.integral_time=1/1093"})
    EXPECT_EQ(audited(motor, {form}).headline(), "nothing to change") << form;
  // A firmware that is known has its own form.
  EXPECT_TRUE(contains(first_line_of(motor, {"gains.firmware=vesc"}), "ki is far too low"));
}

}  // namespace
}  // namespace pmsm_synth::test
