#include "input/drives/readers/drive_files.hpp"

#include "pmsm_synth/input/text.hpp"
#include "support/drives.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

std::string scooter(const Edits& edits = {}) { return drive_fixture("scooter.xml", edits); }
std::string gantry(const Edits& edits = {}) { return drive_fixture("gantry.json", edits); }
std::string knee_dump(const Edits& edits = {}) { return drive_fixture("knee.cfg", edits); }

std::string design_refusal(const std::string& text) {
  try {
    read_for_design({}, any_file(text));
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

TEST(DriveFiles, GiveADCurrentOnlyIfTheyWeakenTheField) {
  const auto vesc = [](const std::string& current) {
    return scooter(
        {{"<l_max_vin>", "<foc_fw_current_max>" + current + "</foc_fw_current_max><l_max_vin>"}});
  };
  const auto odrive = [](const std::string& on) {
    return gantry(odrive_06_edits({{"\"dc_calib", "\"fw_enable\": " + on + ", \"dc_calib"}}));
  };
  const auto moteus = [](const std::string& on) {
    return knee_dump() + "servo.fw.max_current_ratio 0.5\nservo.fw.enable " + on + "\n";
  };
  const std::string st = st_headers() + "#define ID_DEMAG_A -3\n";
  const std::string reference = "#define FW_VOLTAGE_REF 985\n";
  const std::string st_switch = st + reference + "#define FLUX_WEAKENING_ENABLING ";
  const std::vector<std::pair<std::string, double>> cases{
      {vesc("0"), 0},
      {vesc("12"), 12},
      {vesc("500"), 36},  // its i_max
      {odrive("false"), 0},
      {odrive("true"), 25},
      {moteus("0"), 0},
      {moteus("1"), 9},
      {st, 0},
      {st + reference, 3},
      {st_switch + "ENABLE\n", 3},
      {st_switch + "DISABLE\n", 0},
      // The full scale of 32768 counts is 13.2 A.
      {st_headers() + reference + "#define ID_DEMAG -8192\n", 3.3}};
  const MotorReader reader({{"board", R"({"drive": {"sampling_frequency": 8000}})"}}, {});
  for (const auto& [text, current] : cases)
    EXPECT_NEAR(read_for_design(reader, any_file(text)).spec.envelope.i_d_max, current, 1e-6)
        << text;

  const MotorReader without({}, {"envelope.i_d_max=0"});
  EXPECT_FALSE(read_for_design(without, any_file(vesc("12"))).spec.envelope.weakens());
}

TEST(DriveFiles, TakeALimitBeyondAnyMotorForNone) {
  const std::string unlimited = gantry({{"\"vel_limit\": 40.0", "\"vel_limit\": 2e6"},
                                        {"\"dc_calib", "\"fw_enable\": true, \"dc_calib"}});
  // Weakening leaves the speed to the supply.
  EXPECT_TRUE(near(existing(unlimited, {"drive.dc_voltage=12"}).drive.omega_max.value_or(0),
                   12 * 0.8 / std::sqrt(3) / (0.033 / 16.5 - 25 * 2.1e-5), 1e-6));
  EXPECT_TRUE(contains(design_refusal(unlimited), "add --set \"envelope.speed_max="));
  EXPECT_FALSE(existing(replaced(unlimited, "0.033", "0.04")).drive.omega_max);
}

TEST(VescFile, GivesTheMotorAndNotItsDecoys) {
  const MotorFile file =
      read_for_design(MotorReader({}, {"target.torque_ripple=5 %"}), any_file(scooter()));
  const Specification& spec = file.spec;
  EXPECT_EQ(spec.motor.R, 0.024);
  EXPECT_TRUE(near(spec.motor.L_d, 18e-6, 1e-6));
  EXPECT_TRUE(near(spec.motor.L_q, 22e-6, 1e-6));
  EXPECT_EQ(spec.motor.n_p, 5);
  EXPECT_EQ(spec.motor.psi, 0.0031);
  EXPECT_EQ(spec.envelope.i_max, 36);
  EXPECT_TRUE(near(spec.envelope.speed_max, 12000 * rpm, 1e-9));
  EXPECT_EQ(spec.drive.sampling_frequency, 15000);
  EXPECT_EQ(spec.drive.pwm_frequency, 15000);
  EXPECT_EQ(spec.drive.dc_voltage, std::nullopt);
  EXPECT_TRUE(spec.target.highest_bandwidth);
  EXPECT_TRUE(contains(lines_of(file.assumptions), "times 1.11, as VESC 6.00 to 6.02 stores"));
  EXPECT_EQ(lines_of(file.warnings), "");
}

TEST(VescFile, ScalesTheWindingByGenerationAndNeverTheGains) {
  struct Generation {
    const char* key;
    double R;
    double L_q;
    Integrator integrator;
    double cross_L_q;
    bool filtered;
  };
  for (const auto& [key, R, L_q, integrator, cross_L_q, filtered] : std::vector<Generation>{
           {"foc_mag_vd_max", 0.024, 22e-6, Integrator::backward, 19.8e-6, false},
           {"foc_overmod_factor", 0.024, 22e-6, Integrator::backward, 19.8e-6, true},
           {"foc_control_sample_mode", 0.024, 22e-6, Integrator::backward, 19.8e-6, true},
           {"foc_f_zv", 0.024, 24.75e-6, Integrator::forward, 19.8e-6, true},
           {"l_duty_start", 0.036, 54e-6, Integrator::forward, 27e-6, false},
           {"foc_hfi_samples", 0.036, 36e-6, Integrator::forward, 18e-6, false},
           {"foc_f_sw", 0.036, 36e-6, Integrator::forward, 18e-6, false}}) {
    SCOPED_TRACE(key);
    const ExistingDrive drive =
        existing(scooter(vesc_marked_by(key, {{"decoupling>0", "decoupling>3"}}))).drive;
    EXPECT_TRUE(near(drive.spec.motor.R, R, 1e-6));
    EXPECT_TRUE(near(drive.spec.motor.L_q, L_q, 1e-6));
    EXPECT_EQ(drive.doubts_any(doubt::inductance), R > 0.03);
    EXPECT_EQ(drive.gains.kp.q, 0.018);
    EXPECT_EQ(drive.gains.ki.d, 24);
    EXPECT_EQ(drive.gains.integrator, integrator);
    EXPECT_EQ(drive.gains.decoupling, Decoupling::measured);
    EXPECT_TRUE(near(drive.gains.model_L.q, cross_L_q, 1e-6));
    EXPECT_NEAR(drive.gains.decoupling_filter, filtered ? 9 / 15e3 : 0, 1e-9);
    EXPECT_EQ(drive.spec.drive.sensing.dq_filter, 0);
  }
  EXPECT_EQ(existing(scooter({{"decoupling>0", "decoupling>2"}})).drive.gains.decoupling,
            Decoupling::none);
}

TEST(VescFile, TakesDefaultsForWhatWasNeverMeasured) {
  EXPECT_TRUE(contains(audit_refusal(scooter({{"0.024", "0.015"}, {"1.8e-05", "7e-06"}})),
                       "not calibrated"));
  EXPECT_TRUE(contains(audit_refusal(scooter({{"0.024", "0.0118"}, {"1.8e-05", "1.227e-5"}})),
                       "not calibrated"));
  EXPECT_TRUE(contains(audit_refusal(scooter({{"type>2", "type>0"}})), "no current loop"));
  for (const char* flux : {"0", "0.00245", "0.004014"}) {
    const std::string text = scooter({{"0.0031", flux}});
    EXPECT_EQ(existing(text).drive.spec.motor.psi, 0);
    EXPECT_TRUE(contains(design_refusal(text), "never measured; add --set \"flux_linkage="));
  }
  const std::string fourteen = scooter({{"poles>10", "poles>14"}});
  EXPECT_TRUE(contains(lines_of(existing(fourteen).file.warnings), "default 14"));
  EXPECT_EQ(lines_of(existing(fourteen, {"n_p=2"}).file.warnings), "");
}

TEST(VescFile, KeepsItsSpeedElectricalWhateverThePoles) {
  const std::string text = scooter({{"si_motor_poles", "unused"}});
  EXPECT_FALSE(existing(text).drive.knows_poles);
  EXPECT_TRUE(near(existing(text).drive.omega_max.value_or(0), 60000 * rpm, 1e-9));
  EXPECT_TRUE(near(existing(text, {"n_p=21"}).drive.omega_max.value_or(0), 60000 * rpm, 1e-9));
  EXPECT_TRUE(contains(design_refusal(text), "--set \"n_p="));
  EXPECT_TRUE(contains(audit_refusal(text, {"envelope.speed_max=100 rpm"}), "--set \"n_p="));
}

TEST(VescFile, DoubtsTheRateOfSamplingInBothZeroVectors) {
  const std::string text = scooter({{"v0_v7>0", "v0_v7>1"}});
  EXPECT_EQ(existing(text).drive.sampling_frequency(), 30000);
  EXPECT_TRUE(existing(text).drive.doubts_any(doubt::rate));
  EXPECT_FALSE(existing(text, {"drive.sampling_frequency=30 kHz"}).drive.doubts_any(doubt::delay));
  EXPECT_FALSE(existing(text, {"drive.sampling_frequency=15 kHz"}).drive.doubts_any(doubt::rate));
}

TEST(VescFile, ExpandsNoEntityAndKeepsTheLimits) {
  const std::string entity =
      "<!DOCTYPE a [<!ENTITY r SYSTEM \"" SOURCE_FOLDER "/README.md\">]>\n<MC";
  EXPECT_TRUE(contains(audit_refusal(scooter({{"<MC", entity}, {"0.024", "&r;"}})),
                       "\"&r;\" is not a plain number"));
  std::string deep = "x";
  for (int k = 0; k < 40; ++k) deep.insert(0, "<a>").append("</a>");
  EXPECT_TRUE(contains(audit_refusal(scooter({{"A made-up", deep}})), "nested more than 32"));
  EXPECT_TRUE(
      contains(audit_refusal(scooter() + std::string(max_file_bytes, ' ')), "larger than 1 MiB"));
  EXPECT_TRUE(
      contains(audit_refusal(scooter({{"</foc_motor_r>", "</r>"}})), "line 15: broken XML"));
  EXPECT_TRUE(contains(audit_refusal(scooter({{"MCConf", "APPConf"}})), "holds no motor"));
  EXPECT_TRUE(contains(audit_refusal(scooter() + scooter()), "one motor to a file"));
}

TEST(DriveFile, HoldsASpeedLimitInDoubtUnlessItIsMeant) {
  EXPECT_FALSE(existing(scooter()).drive.doubts_any(doubt::speed));
  const std::string untouched = scooter({{"60000", "100000"}});
  EXPECT_TRUE(existing(untouched).drive.doubts_any(doubt::speed));
  EXPECT_FALSE(existing(untouched, {"envelope.speed_max=1e5 erpm"}).drive.doubts_any(doubt::speed));
  // 57 V cannot turn this motor that fast.
  const ExistingDrive hub = existing(scooter({{"60000", "100000"}, {"0.0031", "0.02"}})).drive;
  EXPECT_TRUE(near(hub.omega_max.value_or(0), 0.95 * 57 / std::sqrt(3) / 0.02, 1e-9));
  EXPECT_EQ(existing(gantry({{"40.0", "2e6"}})).drive.omega_max, std::nullopt);
  const ExistingDrive supplied = existing(untouched, {"drive.dc_voltage=24"}).drive;
  EXPECT_TRUE(near(supplied.omega_max.value_or(0), 0.95 * 24 / std::sqrt(3) / 0.0031, 1e-9));
  EXPECT_FALSE(supplied.doubts_any(doubt::speed));
}

TEST(DriveFile, LetsASharedFileReplaceADefaultButNotAValue) {
  const MotorReader reader({{"spec", R"({"R": 9, "envelope": {"speed_max": "1000 rpm"}})"}}, {});
  const ExistingDrive drive =
      read_for_audit(reader, any_file(scooter({{"60000", "100000"}}))).drive;
  EXPECT_EQ(drive.spec.motor.R, 0.024);
  EXPECT_TRUE(near(drive.omega_max.value_or(0), 5000 * rpm, 1e-9));
  EXPECT_TRUE(near(read_for_audit(reader, any_file(scooter())).drive.omega_max.value_or(0),
                   60000 * rpm, 1e-9));
}

TEST(DriveFile, ConcedesTheRippleOfItsHardwareUnlessOneIsStated) {
  // Turning by 1/10 of a turn in a period alone leaves (1 - cos 18°) / 2.
  const std::string fast = scooter({{"60000", "90000"}, {"0.0031", "1e-5"}});
  const MotorFile file = read_for_design({}, any_file(fast));
  EXPECT_TRUE(near(file.spec.target.torque_ripple, 0.0245, 0.03));
  EXPECT_TRUE(contains(lines_of(file.warnings), "whatever the gains"));
  const MotorReader strict({}, {"target.torque_ripple=1 %"});
  EXPECT_EQ(read_for_design(strict, any_file(fast)).spec.target.torque_ripple, 0.01);
}

TEST(DriveFile, IsReadInAnyEncoding) {
  for (const std::string& text : {scooter(), gantry(), knee_dump()}) {
    std::string wide = "\xff\xfe";
    for (const char c : text) wide += c == '\n' ? std::string("\r\0\n\0", 4) : std::string{c, '\0'};
    EXPECT_EQ(existing(wide).drive.gains.kp.q, existing(text).drive.gains.kp.q);
  }
}

TEST(DriveFile, IsNotAMotorFileThatQuotesOne) {
  const std::string text = R"(// servo.pid_dq_hz 100
    {"R": 1, "L": 1e-3, "n_p": 2, "Kv": 9, "winding_resistance": 2, "pid_dq_kp": 1, /*
    motor.resistance_ohm 1
    */ "envelope": {"i_max": 1, "speed_max": 0}})";
  EXPECT_FALSE(is_drive_file({"motor", text}));
  EXPECT_FALSE(is_drive_file({"motor", R"({"R": 1, "axis0.motor.config.pole_pairs": 7})"}));
  EXPECT_EQ(read_for_design({}, any_file(text)).spec.motor.R, 1);
}

TEST(OdriveFile, MakesItsGainsOfTheStoredWinding) {
  const ExistingDrive drive = existing(gantry(), {"L=40 uH"}).drive;
  EXPECT_TRUE(near(drive.gains.kp.q, 5000 * 21e-6, 1e-12));
  EXPECT_TRUE(near(drive.gains.ki.q, 5000 * 0.052, 1e-12));
  EXPECT_TRUE(near(drive.spec.motor.psi, 0.002, 1e-12));
  EXPECT_TRUE(near(drive.omega_max.value_or(0), 40 * two_pi * 11, 1e-9));
  EXPECT_EQ(drive.sampling_frequency(), 8000);
  EXPECT_EQ(drive.gains.angle_advance, 1.5);
  EXPECT_EQ(drive.doubts, 0U);
  EXPECT_TRUE(
      near(existing(gantry(), {"gains.bandwidth=800 rad/s"}).drive.gains.ki.d, 800 * 0.052, 1e-12));
  EXPECT_EQ(existing(gantry({{"FF_enable\": false", "FF_enable\": true"}}))
                .drive.gains.resistance_feedforward,
            1);
}

TEST(OdriveFile, WarnsOfABandwidthWithoutItsUnit) {
  EXPECT_TRUE(
      contains(lines_of(existing(gantry(), {"gains.bandwidth=800"}).file.warnings), "800 rad/s"));
  EXPECT_EQ(lines_of(existing(gantry(), {"gains.bandwidth=800 Hz"}).file.warnings), "");
}

TEST(OdriveFile, ReadsFlatKeysAndEncoderCounts) {
  const ExistingDrive drive = existing(R"({"axis1.motor.config.pole_pairs": 4,
    "axis1.motor.config.phase_resistance": 0.3, "axis1.motor.config.phase_inductance": 1e-4,
    "axis1.motor.config.current_control_bandwidth": 900, "axis1.encoder.config.cpr": 4000,
    "axis1.controller.config.vel_limit": 60000,
    "axis1.sensorless_estimator.config.pm_flux_linkage": 0.005})")
                                  .drive;
  EXPECT_TRUE(near(drive.omega_max.value_or(0), 15 * two_pi * 4, 1e-9));
  EXPECT_EQ(drive.spec.motor.psi, 0.005);
  EXPECT_EQ(drive.address, 1);
}

TEST(OdriveFile, DoubtsWhatItsVersionLeavesOpen) {
  const ExistingDrive old = existing(gantry({{"torque_constant", "unused"}})).drive;
  EXPECT_EQ(old.gains.angle_advance, 0);
  EXPECT_TRUE(old.doubts_any(doubt::advance));

  const std::string closed = drive_case("odrive06_r_feedforward.json");
  const Settings rate{"drive.sampling_frequency=8 kHz"};
  EXPECT_EQ(existing(closed, rate).drive.gains.resistance_feedforward, 1);
  EXPECT_TRUE(existing(closed, rate).drive.doubts_any(doubt::feedforward));
  EXPECT_FALSE(existing(closed, {rate[0], "gains.resistance_feedforward=1"})
                   .drive.doubts_any(doubt::feedforward));
  EXPECT_EQ(existing(replaced(closed, "wL_FF", "R_wL_FF"), rate).drive.gains.resistance_feedforward,
            0);
  EXPECT_EQ(existing(replaced(closed, "motor.motor_type\":0", "commutation_encoder\":8"), rate)
                .drive.sensor,
            AngleSensor::hall);
}

TEST(OdriveFile, RefusesWhatHasNoLoopAndInventsNothing) {
  EXPECT_TRUE(contains(audit_refusal(gantry({{"0.052", "0.0"}})), "axis 0 is not calibrated"));
  EXPECT_TRUE(contains(audit_refusal(gantry({{"type\": 0", "type\": 2"}})), "no current loop"));
  EXPECT_THROW(any_file(gantry(), 1), InputError);
  EXPECT_THROW(any_file(gantry(), 2), InputError);
  EXPECT_THROW(any_file(scooter(), 1), InputError);
  for (const char* constant : {"0.03999999910593033", "1.0"}) {
    EXPECT_TRUE(contains(design_refusal(gantry({{"0.033", constant}})), "--set \"flux_linkage="));
  }
  const std::string closed = gantry(odrive_06_edits());
  EXPECT_TRUE(contains(audit_refusal(closed), "--set \"drive.sampling_frequency="));
  EXPECT_TRUE(existing(closed, {"drive.sampling_frequency=8 kHz"}).drive.doubts_any(doubt::law));
  EXPECT_TRUE(contains(audit_refusal(gantry(odrive_06_edits(
                           {{"\"torque_lim\": Infinity", "\"phase_inductance_valid\": false"}}))),
                       "not calibrated"));
  EXPECT_TRUE(
      contains(audit_refusal(R"({"endpoints": {"axis0.config.motor.pole_pairs": {"id": 1}}})"),
               "backup-config"));
}

TEST(OdriveFile, SaysWhenThereIsASecondMotor) {
  const std::string both = gantry(
      {{"resistance\": 0.0,", "resistance\": 0.2,"}, {"inductance\": 0.0", "inductance\": 1e-4"}});
  EXPECT_EQ(drive_axes({"drive", both}), (std::vector{0, 1}));
  EXPECT_TRUE(contains(lines_of(existing(both).file.warnings), "--axis 1"));
  EXPECT_EQ(read_for_audit({}, any_file(both, 1)).drive.spec.motor.R, 0.2);
  EXPECT_TRUE(drive_axes({"drive", gantry()}).empty());
  EXPECT_TRUE(drive_axes({"drive", gantry({{"0.052", "\"n/a\""}})}).empty());
}

TEST(MoteusFile, GivesEachAxisItsGainAndGearsTheSpeed) {
  const ExistingDrive drive = existing(knee_dump()).drive;
  EXPECT_TRUE(near(drive.gains.kp.d, two_pi * 200 * 31e-6, 1e-12));
  EXPECT_TRUE(near(drive.gains.kp.q, two_pi * 200 * 42e-6, 1e-12));
  EXPECT_TRUE(near(drive.gains.ki.q, two_pi * 200 * 0.064, 1e-12));
  EXPECT_TRUE(near(drive.omega_max.value_or(0), 80 * two_pi * 7, 1e-9));
  EXPECT_TRUE(near(drive.spec.motor.Kv(), 290, 1e-12));
  EXPECT_EQ(drive.gains.resistance_feedforward, 1);
  EXPECT_EQ(drive.gains.decoupling, Decoupling::reference);
  EXPECT_EQ(existing(knee_dump({{"30000", "50000"}})).drive.sampling_frequency(), 25000);
  EXPECT_EQ(existing(knee_dump({{"servo.current_f", "#"}})).drive.gains.resistance_feedforward, 0);
  const MotorFile board = read_for_design({}, any_file(knee_dump({{"A 18", "A 100"}})));
  EXPECT_TRUE(contains(lines_of(board.warnings), "board's default"));
}

TEST(MoteusFile, InfersTheInductanceOnlyFromCalibratedGains) {
  const DriveInput input = existing(knee_dump(moteus_kp_edits({{"Kv 290", "v_per_hz 0.109"}})));
  EXPECT_TRUE(near(input.drive.spec.motor.L_q, 32e-6, 1e-9));
  EXPECT_TRUE(near(input.drive.spec.motor.Kv(), 300, 1e-9));
  EXPECT_TRUE(contains(lines_of(input.file.warnings), "by construction"));
  const std::string factory =
      knee_dump(moteus_kp_edits({{"kp 0.04", "kp 0.005000"}, {"ki 80", "ki 30"}}));
  EXPECT_TRUE(contains(audit_refusal(factory), "--set \"L="));
  EXPECT_EQ(existing(factory, {"L=30 uH"}).drive.gains.kp.q, 0.005);
}

TEST(MoteusFile, RefusesWhatHasNoLoop) {
  EXPECT_TRUE(contains(audit_refusal(knee_dump({{"control 0", "control 1"}})), "no current loop"));
  for (const char* value : {"0.064", "290"}) {
    EXPECT_TRUE(contains(audit_refusal(knee_dump({{value, "0"}})), "not calibrated"));
  }
  EXPECT_TRUE(contains(audit_refusal(knee_dump() + "id.id 4\n"), "several drives"));
  EXPECT_TRUE(contains(audit_refusal("conf set servo.pid_dq_hz 400\n"), "whole configuration"));
}

TEST(MoteusFile, TakesFromALogTheGainsThatRun) {
  const Settings rate{"drive.sampling_frequency=30 kHz"};
  EXPECT_TRUE(
      contains(audit_refusal(drive_fixture("knee.log")), "--set \"drive.sampling_frequency="));
  const ExistingDrive recent = existing(drive_fixture("knee.log"), rate).drive;
  EXPECT_TRUE(near(recent.gains.kp.q, two_pi * 200 * 42e-6, 1e-12));
  EXPECT_EQ(recent.omega_max, std::nullopt);
  const ExistingDrive old =
      existing(drive_fixture("knee.log", {{"\"abi_version\": 65536", "\"v_per_hz\": 0.109"}}), rate)
          .drive;
  EXPECT_EQ(old.gains.kp.q, 0.0377);
  EXPECT_TRUE(near(old.spec.motor.Kv(), 300, 1e-9));
}

TEST(GainsBlock, IsNeverSilentlyIgnoredAndNeverStopsADesign) {
  for (const char* block : {R"("gains": {"kp": 1, "ki": 2})", R"("kp": 1, "ki": 2)",
                            R"("gains": [1, 2])", R"("gains": {"kp": "high", "integrater": 1})"}) {
    const std::string text = R"({"R": 1, "L": 1e-3, "n_p": 2, "Kv": 99, "firmware": "v2", "gain": 3,
        "envelope": {"i_max": 1, "speed_max": 0}, )" +
                             std::string(block) + "}";
    EXPECT_TRUE(
        contains(lines_of(MotorReader().read({"motor", text}).warnings), "pmsm-synth audit"))
        << block;
  }
}

TEST(GainsBlock, NamesWhatIsWrongOrMissing) {
  const auto refusal = [](const Edits& edits) {
    return audit_refusal(drive_fixture("gimbal.json", edits));
  };
  EXPECT_EQ(refusal({{"900", "\"900 V/(A·s)\""}, {"\"kp\": 1", "\"kp\": \"1 V/A\""}}), "");
  EXPECT_TRUE(contains(refusal({{"900", "-1"}}), "gains.ki: -1 is out of range"));
  EXPECT_TRUE(contains(refusal({{", \"ki\": 900", ""}}), "gains.ki: missing"));
  EXPECT_TRUE(contains(refusal({{"\"firmware", "\"firmwear"}}), "did you mean \"gains.firmware\""));
  EXPECT_TRUE(contains(refusal({{"900", "900, \"bandwidth\": 99"}}), "contradicts"));
  EXPECT_TRUE(contains(refusal({{"900", "900, \"series_ki\": 0.1"}}), "states the same gain"));
  EXPECT_TRUE(contains(refusal({{"900", "\"900/0\""}}), "needs a divisor above 0"));
  EXPECT_TRUE(contains(refusal({{"900", "900, \"full_scale_current\": 8"}}),
                       "gains.full_scale_voltage: missing"));
  EXPECT_TRUE(contains(refusal({{"900", "900, \"unconfirmed\": \"R\""}}), "cannot be in doubt"));
  EXPECT_TRUE(contains(refusal({{"erpm", "rpm"}}), "n_p: missing"));
  EXPECT_TRUE(contains(refusal({{"\"sampling_frequency\": \"10 kHz\", ", ""}}),
                       "drive.sampling_frequency: missing"));
}

}  // namespace
}  // namespace pmsm_synth::test
