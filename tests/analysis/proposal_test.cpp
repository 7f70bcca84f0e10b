#include <random>

#include "analysis/audit/safety.hpp"
#include "support/drives.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

Proposal proposed(const std::string& text, const Settings& settings = {}) {
  return propose(existing(text, settings).drive).value_or(Proposal{.meets_targets = false});
}

bool is_safe(const ExistingDrive& drive) {
  const CornerAssessment worst = assess(drive, pi_loops(drive)).worst;
  const PointFigures& figures = worst.points.front();
  return figures.stable && figures.overshoot <= 0.05 && figures.phase_margin >= 50 &&
         worst.unstable_from.value_or(HUGE_VAL) > drive.omega_max.value_or(0);
}

ExistingDrive with_gains_times(ExistingDrive drive, double kp, double ki) {
  drive.gains.kp = {kp * drive.gains.kp.d, kp * drive.gains.kp.q};
  drive.gains.ki = {ki * drive.gains.ki.d, ki * drive.gains.ki.q};
  return drive;
}

double setting_of(const Proposal& proposal) {
  return proposal.drive.gains.bandwidth.value_or(0) / proposal.drive.firmware->bandwidth_unit;
}

TEST(Proposal, KeepsWhatHasNoFinding) {
  for (const auto& [name, setting] : {std::pair{"odrive_hoverboard_hall.json", 100.0},
                                      {"odrive_faster_than_fastest.json", 2000.0},
                                      {"odrive_phantom_speed.json", 1500.0}}) {
    const AuditReport report = audited(drive_case(name));
    EXPECT_EQ(report.headline(), "nothing to change") << name;
    EXPECT_EQ(lines_of(advice_lines(report)), "");
    EXPECT_NEAR(setting_of(proposed(drive_case(name))), setting, 1e-9);
  }
  EXPECT_FALSE(proposed(drive_case("odrive_faster_than_fastest.json"), {"target.bandwidth=highest"})
                   .changes());
}

TEST(Proposal, CuresOvershootAtThePresentBandwidth) {
  const AuditReport report = audited(drive_case("moteus_default.cfg"));
  const Proposal proposal = report.audit.proposal.value_or(Proposal{});
  EXPECT_NEAR(setting_of(proposal), 495, 10);
  EXPECT_EQ(proposal.drive.gains.resistance_feedforward, 0);
  EXPECT_TRUE(near(proposal.figures.standstill().bandwidth,
                   report.audit.present.standstill().bandwidth, 0.01));
  EXPECT_TRUE(contains(lines_of(report.concerns), "from the factory"));

  const Proposal filtered = proposed(drive_fixture("gimbal.json"));
  EXPECT_NEAR(filtered.figures.standstill().bandwidth, 120.5, 1.5);
  EXPECT_TRUE(is_safe(filtered.drive));
  // It keeps most of what the filter is there for.
  EXPECT_GE(filtered.drive.spec.drive.sensing.dq_filter, 8e-4);
}

TEST(Proposal, CuresInstabilityWithTheNearestGains) {
  const Proposal proposal =
      proposed(drive_fixture("scooter.xml", {{"60000", "45000"}}), {"drive.update_delay=100 %"});
  EXPECT_TRUE(proposal.findings.empty());
  EXPECT_EQ(proposal.drive.gains.ki.q, 24);
  EXPECT_FALSE(examine(with_gains_times(proposal.drive, 0.97, 1)).empty());
}

TEST(Proposal, GivesTheFastestGainsOnlyToThoseWhoAsk) {
  for (const char* name : {"scooter.xml", "gantry.json", "gimbal.json"}) {
    SCOPED_TRACE(name);
    const Proposal proposal = proposed(drive_fixture(name), {"target.bandwidth=highest"});
    EXPECT_TRUE(proposal.usable() && is_safe(proposal.drive));
    EXPECT_FALSE(is_safe(with_gains_times(proposal.drive, 1.03, 1.03)));
  }
  // The maker's cap is a thirtieth of the rate.
  EXPECT_NEAR(setting_of(proposed(drive_fixture("knee.cfg"), {"target.bandwidth=highest"})), 1000,
              1e-9);
  EXPECT_FALSE(proposed(drive_fixture("knee.cfg"), {"target.bandwidth=2 kHz"}).meets_targets);
}

TEST(Proposal, RaisesNoGainThatHalfTheInductanceWouldMakeUnstable) {
  // Without any delay but the hold's, a loop gain near 1 is calm, and twice that is unstable.
  const std::string quick =
      R"({"R": 0.01, "L": 1e-3, "tolerance": {"L": 0}, "envelope": {"speed_max": 0},
      "drive": {"sampling_frequency": 1e4, "update_delay": 0}, "gains": {"kp": 1, "ki": 10}})";
  const Proposal proposal = proposed(quick, {"target.bandwidth=highest"});
  EXPECT_NEAR(proposal.drive.gains.kp.q, 10, 0.1);
  EXPECT_TRUE(pi_loops(proposal.drive)({.L = -0.5}, 0).stable());
  EXPECT_TRUE(is_safe(with_gains_times(proposal.drive, 1.03, 1.03)));
}

TEST(Proposal, NeverRaisesTheGainsOfHallsUnasked) {
  const std::string halls =
      drive_fixture("knee.cfg") +
      "motor_position.commutation_source 1\nmotor_position.sources.1.type 4\n";
  const Proposal proposal = proposed(halls);
  EXPECT_NEAR(setting_of(proposal), 200, 1e-9);
  EXPECT_TRUE(is_safe(proposal.drive));
  EXPECT_GT(proposal.drive.gains.resistance_feedforward, 0.4);
  EXPECT_TRUE(contains(audit_summary(audited(halls)), "halls' steps are not in these figures"));
  EXPECT_GT(setting_of(proposed(halls, {"target.bandwidth=800"})), 200);

  const Proposal failing =
      proposed(drive_fixture("scooter.xml", {{"60000", "64000"}}), {"gains.angle_sensor=hall"});
  EXPECT_EQ(failing.reason, Proposal::Reason::hall);
  EXPECT_FALSE(failing.usable());
}

TEST(Proposal, MeetsATargetAndSaysWhenItCannot) {
  for (const char* name : {"gantry.json", "knee.cfg", "gimbal.json"}) {
    const Proposal proposal = proposed(drive_fixture(name), {"target.bandwidth=300 Hz"});
    EXPECT_TRUE(proposal.usable() && is_safe(proposal.drive));
    EXPECT_NEAR(proposal.figures.standstill().bandwidth, 303, 3) << name;
  }
  EXPECT_FALSE(proposed(drive_fixture("gantry.json"), {"target.bandwidth=1.5 kHz"}).meets_targets);
  EXPECT_FALSE(
      proposed(drive_fixture("scooter.xml"), {"envelope.speed_max=160000 erpm"}).covers_envelope);
}

TEST(Proposal, IsNeverWorseThanThePresent) {
  const Proposal slower = proposed(drive_case("best_is_worse.json"));
  EXPECT_FALSE(slower.changes() || slower.covers_envelope);
  const Proposal faster =
      proposed(drive_case("odrive_faster_than_fastest.json"), {"target.bandwidth=900"});
  EXPECT_FALSE(faster.changes() || faster.meets_targets);
}

TEST(Proposal, StatesItsCostInNoiseAndSlew) {
  // A gain of 1 V/A on a winding that hardly answers passes the noise as it is, or filtered.
  const std::string stiff =
      R"({"R": 1e3, "L": 1, "drive": {"sampling_frequency": 1e4}, "gains": {"kp": 1, "ki": 0}})";
  EXPECT_NEAR(noise_gain(existing(stiff).drive).value_or(0), 1, 1e-3);
  EXPECT_NEAR(noise_gain(existing(stiff, {"drive.dq_filter=0.4 ms"}).drive).value_or(0), 1 / 3.0,
              1e-3);

  // The fundamental of a 2 A sine behind a limit of 10000 A/s, sampled at 1 MHz.
  const double omega = two_pi * slew_bandwidth(1e4, 2);
  double limited = 0;
  std::complex<double> sum;
  const int count = static_cast<int>(20 * two_pi / omega * 1e6);
  for (int k = 0; k < 2 * count; ++k) {
    limited += std::clamp(2 * std::sin(omega * k * 1e-6) - limited, -0.01, 0.01);
    if (k >= count) sum += std::polar(2.0 / count, omega * k * 1e-6) * limited;
  }
  EXPECT_NEAR(std::abs(sum), std::sqrt(2), 0.01);

  const std::string screen = audit_summary(audited(drive_case("moteus_default.cfg")));
  EXPECT_TRUE(contains(screen, "2.5 times as much noise") && contains(screen, "96 Hz at 30 A"));
  EXPECT_TRUE(contains(audit_summary(audited(drive_fixture("scooter.xml"))), "The last 20 %"));
}

TEST(Proposal, IsInTheFormThatWasGiven) {
  const std::string motor = R"({"R": 0.5, "L": 5e-4, "envelope": {"speed_max": 0},
      "drive": {"sampling_frequency": 1e4, "update_delay": "100 %"}, "gains": {)";
  for (
      const auto& [gains, key] :
      {std::pair{R"("kp": 3, "ki": 3000)", "gains.ki"},
       {R"("kp": 3, "ki_per_sample": 0.3, "kp_d": 2)", "gains.ki_per_sample"},
       {R"("kp": 3, "series_ki": 0.1, "kp_d": 2)", "gains.series_ki"},
       {R"("kp": 3, "integral_time": "1 ms")", "gains.integral_time"},
       {R"("kp": "768/512", "ki_per_sample": "600/4000", "full_scale_voltage": 20, "full_scale_current": 10)",
        "gains.ki_per_sample"}}) {
    SCOPED_TRACE(gains);
    const std::string text = motor + gains + "}}";
    const ExistingDrive drive = existing(text).drive;
    EXPECT_TRUE(near(drive.gains.kp.q, 3, 1e-12) && near(drive.gains.ki.q, 3000, 1e-12));
    const Proposal proposal = proposed(text);
    const SettingList settings = settings_change(drive, proposal.drive).proposed;
    EXPECT_EQ(settings.at(1).name, key);
    EXPECT_EQ(settings.at(0).value.ends_with("/512"), contains(gains, "/512"));

    Settings pasted;
    for (const Setting& setting : settings) add_to(pasted, "{}={}", setting.name, setting.value);
    const ExistingDrive after = existing(text, pasted).drive;
    EXPECT_TRUE(proposal.changes() && examine(after).empty());
    EXPECT_TRUE(near(after.gains.ki.d, proposal.drive.gains.ki.d, 1e-6));
    EXPECT_TRUE(near(after.gains.kp.q, proposal.drive.gains.kp.q, 1e-6));
  }
}

TEST(Proposal, CarriesGainsToAnotherFirmwareWithoutRaisingThem) {
  const ExistingDrive drive =
      read_for_export({}, any_file(drive_case("odrive_hoverboard_hall.json")), "moteus").drive;
  const Proposal proposal = propose(drive).value_or(Proposal{});
  EXPECT_TRUE(proposal.changes());
  EXPECT_NEAR(setting_of(proposal), 100 / two_pi, 0.1);
}

TEST(Proposal, OfRandomDrivesIsNoWorseAndLeavesNothingToPropose) {
  std::mt19937 random(19);  // NOLINT(cert-msc51-cpp)
  const auto between = [&](double low, double high) {
    return low * std::pow(high / low, static_cast<double>(random() % 1000) / 1000);
  };
  int changed = 0;
  for (std::size_t k = 0; k < 16; ++k) {
    const Firmware& firmware = firmwares.at(k % firmwares.size());
    const double L = between(5e-6, 2e-3);
    const double R = L * between(200, 4000);
    const double omega = between(300, 7000);
    const std::string text = fmt::format(
        R"({{"R": {}, "L": {}, "envelope": {{"speed_max": "{:.0f} erpm"}}, "drive": {{"sampling_frequency": 1e4}},
        "vbus": 24, "gains": {{"firmware": "{}", "full_scale_current": 9, "full_scale_voltage": 9, "bandwidth": "{} rad/s"}}}})",
        R, L, between(5e3, 5e4), firmware.name, omega);
    SCOPED_TRACE(text);
    const ExistingDrive drive = existing(text).drive;
    const Proposal proposal = propose(drive).value_or(Proposal{});
    if (!proposal.changes() || !proposal.usable()) continue;
    ++changed;
    EXPECT_EQ(examine(drive).empty(), proposal.reason == Proposal::Reason::carried);
    const double present = unstable_speed(drive, pi_loops(drive)).value_or(HUGE_VAL);
    EXPECT_GE(proposal.figures.nominal().unstable_from.value_or(HUGE_VAL),
              0.999 * std::min(present, speed_judged(drive)));
    EXPECT_FALSE(propose(proposal.drive).value_or(proposal).changes());
  }
  EXPECT_GE(changed, 5);
}

TEST(OwnController, IsShownOnlyWhereItBeatsThePiAtEqualOvershoot) {
  EXPECT_FALSE(audited(drive_case("ours_is_slower.json")).audit.own.has_value());
  const AuditReport report = audited(drive_fixture("scooter.xml"));
  EXPECT_TRUE(contains(own_controller_text(report.audit), "stays damped at speeds"));

  const Audit ideal = audited(R"({"R": 1, "L": 1e-3, "drive": {"sampling_frequency": 1e4},
      "tolerance": {"L": 0}, "gains": {"kp": 1, "ki": 1000}})")
                          .audit;
  // Its highest gain is K = 1/3, and c = cos Ω solves |z² - z + K|² = 2 K².
  const double K = 1 / 3.0;
  const double c = (1 + K - std::sqrt((1 + K) * (1 + K) - 4 * K * (2 - 2 * K - K * K))) / (4 * K);
  const Assessment own = ideal.own.value_or(OwnController{ideal.present}).figures;
  EXPECT_TRUE(near(own.standstill().bandwidth, std::acos(c) / two_pi * 1e4, 1e-6));
  EXPECT_EQ(own.nominal().unstable_from, std::nullopt);
}

}  // namespace
}  // namespace pmsm_synth::test
