#include <nlohmann/json.hpp>
#include "support/drives.hpp"
#include "support/sandbox.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

class DriveCommands : public testing::Test {
 protected:
  DriveCommands() { box.expect("cp -r \"$SOURCE/drives\" ."); }

  [[nodiscard]] nlohmann::json report(const std::string& arguments) const {
    return nlohmann::json::parse(box.run("pmsm-synth " + arguments + " --format json").out);
  }

  static std::string two_axes() {
    return drive_fixture("gantry.json", {{"resistance\": 0.0,", "resistance\": 0.2,"},
                                         {"inductance\": 0.0", "inductance\": 1e-4"}});
  }

  Sandbox box;
};

TEST_F(DriveCommands, ADelayBeyondTheModelIsRefusedAndNotCalledUnstable) {
  const Outcome outcome = box.run("pmsm-synth audit drives/knee.cfg --set drive.update_delay=1ms");
  EXPECT_EQ(outcome.code, 2);
  EXPECT_TRUE(contains(outcome.err, "spans 30.0 periods"));
}

TEST_F(DriveCommands, AuditWritesItsReportsBesideADesigns) {
  box.expect("pmsm-synth synthesize drives/knee.cfg && pmsm-synth audit drives/knee.cfg");
  EXPECT_EQ(
      box.expect("cd out && LC_ALL=C ls knee.audit.* knee.h | xargs"),
      "knee.audit.bode.svg knee.audit.report.html knee.audit.report.json knee.audit.report.md "
      "knee.audit.stability.svg knee.audit.step.svg knee.h\n");
  EXPECT_TRUE(contains(box.read("out/knee.audit.report.md"), "](knee.audit.stability.svg)"));
  EXPECT_EQ(box.run("pmsm-synth audit drives/knee.cfg --format json").out,
            box.read("out/knee.audit.report.json"));
  box.expect("pmsm-synth audit drives/knee.cfg --set gains.bandwidth=300");
  EXPECT_EQ(box.expect("find out -name '*.bak'"), "");
}

TEST_F(DriveCommands, AuditExitsWithItsVerdict) {
  box.write("raw", drive_fixture("gantry.json", {{"0.052", "0.0"}}));
  box.write("default", drive_fixture("scooter.xml", {{"60000", "100000"}}));
  for (const auto& [arguments, code] :
       std::vector<std::pair<std::string, int>>{{"drives/scooter.xml", 1},
                                                {"drives/scooter.xml --set drive.dc_voltage=12", 0},
                                                {"default", 0},
                                                {"default --strict", 1},
                                                {"- <drives/knee.cfg", 0},
                                                {"drives/knee.cfg --set target.bandwidth=1k", 1},
                                                {"drives/knee.log", 2},
                                                {"drives/gantry.json --axis 1", 2},
                                                {"raw", 2},
                                                {"$MOTORS/m2.json", 2}}) {
    EXPECT_EQ(box.run("pmsm-synth audit -o - " + arguments).code, code) << arguments;
  }
  EXPECT_TRUE(contains(box.run("pmsm-synth audit drives/gimbal.json --spec drives/scooter.xml").err,
                       "pmsm-synth import"));
  EXPECT_FALSE(box.has("out"));
}

TEST_F(DriveCommands, ReportsMatchTheSchemasAndKeepTextAsText) {
  box.expect(R"sh(
    pmsm-synth schema audit >audit.schema
    pmsm-synth schema motor >motor.schema
    name='name=<script>&"|'
    pmsm-synth batch --audit --plots drives --set drive.sampling_frequency=10k --set "$name" --junit j.xml || [ $? = 1 ]
    pmsm-synth audit drives/gantry.json --set gains.bandwidth=9k -o wild || [ $? = 1 ]
    for file in drives/*; do pmsm-synth import $file -o $(basename $file).motor --set tolerance.L=0.1; done
    validate() { schema=$1; shift; /usr/bin/python3 -m jsonschema "${@/#/-i}" "$schema"; }
    validate audit.schema out/*.report.json wild/*.report.json
    validate motor.schema *.motor
    xmllint --noout j.xml out/*.svg wild/*.svg)sh");
  EXPECT_EQ(box.run("grep -l '<script>' out/*.html out/*.md j.xml").out, "");
  EXPECT_EQ(box.run("grep -ilwE 'nan|inf' wild/*").out, "");
}

TEST_F(DriveCommands, ImportGivesAFileThatIsJudgedAndDesignedAlike) {
  box.write("old",
            drive_fixture("scooter.xml", vesc_marked_by("l_duty_start", {{"60000", "100000"}})));
  box.write("hall", drive_case("odrive_hoverboard_hall.json"));
  box.write("hub", drive_case("vesc_hub_field_weakening.xml"));
  for (const std::string file : {"old", "hall", "hub", "drives/scooter.xml", "drives/gantry.json",
                                 "drives/pump", "drives/knee.cfg"}) {
    SCOPED_TRACE(file);
    box.expect("pmsm-synth import " + file + " >motor.json");
    const nlohmann::json direct = report("audit " + file);
    const nlohmann::json imported = report("audit motor.json");
    for (const char* part : {"verdict", "motor", "gains", "audit", "proposed"}) {
      EXPECT_EQ(direct[part], imported[part]) << part;
    }
    const nlohmann::json design = report("synthesize motor.json");
    EXPECT_EQ(design["input_hash"], report("synthesize " + file)["input_hash"]);
    EXPECT_TRUE(contains(design["warnings"].dump(), "pmsm-synth audit"));
  }
  EXPECT_TRUE(contains(box.read("motor.json"), R"("R": "motor.resistance_ohm")"));
  EXPECT_TRUE(
      contains(box.run("pmsm-synth import drives/knee.log").err, "--set \"envelope.i_max="));
}

TEST_F(DriveCommands, ImportCarriesTheWeakeningCurrentOver) {
  box.write("hub", drive_case("vesc_hub_field_weakening.xml"));
  const nlohmann::json motor = nlohmann::json::parse(box.run("pmsm-synth import hub").out);
  EXPECT_EQ(motor["envelope"]["i_d_max"], 30);
  EXPECT_EQ(motor["provenance"]["envelope.i_d_max"], "foc_fw_current_max");
  EXPECT_FALSE(motor["gains"].contains("weakening_current"));
  EXPECT_TRUE(contains(box.run("pmsm-synth export hub").out, "<foc_current_kp>0.15<"));

  // Files that have the current among their gains are judged alike.
  nlohmann::json among_gains = motor;
  among_gains["envelope"].erase("i_d_max");
  among_gains["gains"]["weakening_current"] = 30;
  box.write("a.json", motor.dump());
  box.write("b.json", among_gains.dump());
  EXPECT_EQ(report("audit a.json"), report("audit b.json"));

  for (const std::string file : {"scooter.xml", "gantry.json", "knee.cfg", "pump"})
    EXPECT_FALSE(contains(box.run("pmsm-synth import drives/" + file).out, "i_d_max")) << file;
}

// The hub's limit of 100,000 erpm gives 544 V of back-EMF, and its drive trips at 95 V.
TEST_F(DriveCommands, ADesignWarnsOfASpeedLimitThatTheDriveCannotReach) {
  box.write("hub", drive_case("vesc_hub_field_weakening.xml"));
  box.expect("pmsm-synth import hub >hub.json");
  const auto warnings = [&](const std::string& arguments) {
    return report("synthesize " + arguments)["warnings"].dump();
  };
  for (const std::string file : {"hub", "hub.json"}) {
    SCOPED_TRACE(file);
    EXPECT_TRUE(contains(warnings(file), "speed limit"));
    EXPECT_TRUE(contains(warnings(file), "trips at 95"));
    EXPECT_TRUE(contains(warnings(file + " --set drive.dc_voltage=800"), "board is rated"));

    const std::string real = warnings(file +
                                      " --set envelope.speed_max=300rpm "
                                      "--set target.signal_current=5");
    EXPECT_FALSE(contains(real, "speed limit") || contains(real, "trips")) << real;

    // 544 V over 2π would fit the battery, but a VESC's flux linkage is in Wb.
    const std::string screen =
        box.run("pmsm-synth synthesize --set drive.dc_voltage=84 " + file).out;
    EXPECT_TRUE(contains(screen, "FAIL"));
    EXPECT_FALSE(contains(screen, "V/Hz") || contains(screen, "trips")) << screen;
  }
  EXPECT_FALSE(contains(warnings("drives/scooter.xml"), "trips"));
}

TEST_F(DriveCommands, SynthesizeFindsTheHighestBandwidthOfTheDrive) {
  // Without a peak, one sample of delay allows a twelfth of the loop's rate.
  for (const auto& [file, rate] :
       {std::pair{"scooter.xml", 15e3}, {"gantry.json", 8e3}, {"knee.cfg", 30e3}}) {
    const nlohmann::json design = report(std::string("synthesize drives/") + file);
    EXPECT_EQ(design["status"], "pass") << file;
    EXPECT_TRUE(near(design["controller"]["bandwidth_hz"], rate / 12, 1e-3)) << file;
  }
  // The name of a file says nothing.
  EXPECT_TRUE(
      contains(box.expect("cp drives/knee.cfg k.csv && pmsm-synth header k.csv"), "k_step("));
}

TEST_F(DriveCommands, BatchAuditsAFleet) {
  box.write("drives/gantry.json", two_axes());
  box.write("drives/notes.txt", "The knee was calibrated in May.\n");
  box.write("table.csv", "name,R,L,fs,kp,ki\ngood,1,1e-3,10k,2,2000\nwild,1,1e-3,10k,20,2000\n");
  const std::string command = "pmsm-synth batch --audit drives table.csv --junit j.xml";
  const Outcome outcome = box.run(command);
  EXPECT_EQ(outcome.code, 2);
  EXPECT_TRUE(contains(outcome.out, "9 motors: 6 pass, 2 fail, 1 in error"));
  EXPECT_EQ(
      box.expect(
          "xmllint --xpath 'concat(count(//testcase), count(//failure), count(//error))' j.xml"),
      "921\n");
  EXPECT_EQ(nlohmann::json::parse(
                box.read("out/gantry-axis1.audit.report.json"))["motor"]["resistance_ohm"],
            0.2);
  EXPECT_TRUE(contains(box.read("out/summary.csv"), "\nscooter,scooter,fail,fail,vesc,15000,"));
  EXPECT_TRUE(contains(box.read("out/summary.md"), "](scooter.audit.report.md)"));
  EXPECT_EQ(nlohmann::json::parse(box.read("out/summary.json"))["motors"][4]["status"], "error");

  const std::string checked = box.run(command + " --check").err;
  EXPECT_FALSE(contains(checked, "out of date") || contains(checked, "No motor of this batch"));
  EXPECT_TRUE(contains(box.run("rm drives/scooter.xml; " + command + " --check").err,
                       "delete scooter.audit.report.json"));
}

TEST_F(DriveCommands, AnStProjectIsItsFolderOrAnyOfItsHeaders) {
  box.write("drives/pump/pump.ioc", "Mcu.Name=X\r\nMotorControl.M1_LDLQ_RATIO=0.75\r\n");
  const nlohmann::json whole = report("audit drives/pump/");
  EXPECT_EQ(whole["name"], "pump");
  EXPECT_TRUE(near(whole["motor"]["inductance_d_h"], 285e-6, 1e-9));
  for (const char* part :
       {"Inc", "Inc/drive_parameters.h", "Inc/power_stage_parameters.h", "pump.ioc"})
    EXPECT_EQ(report(std::string("audit drives/pump/") + part)["audit"], whole["audit"]) << part;
  EXPECT_TRUE(
      contains(box.expect("cd drives/pump/Inc && pmsm-synth audit -v drive_parameters.h -o -"),
               "285 µH on d"));
  box.expect("cd drives/pump/Inc && sed s/2568/1284/ drive_parameters.h >trial.h");
  EXPECT_TRUE(near(report("audit drives/pump/Inc/trial.h")["gains"]["kp"],
                   whole["gains"]["kp"].get<double>() / 2, 1e-12));
  EXPECT_TRUE(contains(box.expect("pmsm-synth header drives/pump"), "pump_step("));

  const std::string header = box.read("drives/pump/Inc/drive_parameters.h");
  EXPECT_EQ(box.run("pmsm-synth export drives/pump -o drives/pump/Inc/drive_parameters.h").code, 2);
  EXPECT_EQ(box.read("drives/pump/Inc/drive_parameters.h"), header);
  EXPECT_TRUE(contains(
      box.run("cp drives/pump/Inc/drive_parameters.h . && pmsm-synth audit drive_parameters.h").err,
      "RS: missing; it belongs in pmsm_motor_parameters.h"));
}

TEST_F(DriveCommands, BatchTakesAnStProjectOnceAndNotItsToolsFiles) {
  box.write("drives/pump/CMakePresets.json", R"({"version": 3})");
  EXPECT_TRUE(contains(box.expect("pmsm-synth batch --audit drives/pump drives/pump/Inc/*.h"),
                       "1 motor: 1 pass"));
  EXPECT_TRUE(contains(box.expect("pmsm-synth batch drives/pump"), "1 motor: 1 pass"));
  EXPECT_TRUE(box.has("out/pump.h"));
  const Outcome own =
      box.run("cp $MOTORS/m2.json drives/pump && pmsm-synth batch drives/pump -o -");
  EXPECT_TRUE(contains(own.out, "\nm2 ") && contains(own.out, "1 motor:") &&
              contains(own.err, "passed over"));
}

TEST_F(DriveCommands, ALogIsCalledALogAndItsValuesAreNotLostInSilence) {
  box.expect(
      "cp \"$SOURCE/logs/m2-probe.csv\" \"$SOURCE/logs/m2-steps.csv\" . && pmsm-synth identify "
      "m2-probe.csv");
  for (const char* command : {"synthesize m2-probe.csv", "audit m2-steps.csv", "batch m2-steps.csv",
                              "header $MOTORS/m2.json --spec m2-probe.csv"}) {
    const Outcome outcome = box.run(std::string("pmsm-synth ") + command);
    EXPECT_EQ(outcome.code, 2) << command;
    EXPECT_TRUE(contains(outcome.err, "is a log of currents"));
  }
  for (const char* command : {"synthesize $MOTORS/m2.json", "audit drives/knee.cfg"}) {
    EXPECT_TRUE(contains(
        report(std::string(command) + " --spec out/m2-probe.measured.json")["warnings"].dump(),
        "states its own: L_d, L_q, R"));
  }
  EXPECT_TRUE(contains(box.expect("cp $MOTORS/m2.json out && pmsm-synth batch out -o -"),
                       "1 motor: 1 pass"));
}

TEST_F(DriveCommands, BatchDesignsADriveInAFolderOnlyIfItIsJson) {
  box.expect("mkdir m && cp $MOTORS/m2.json m/knee.json && cp drives/knee.cfg m");
  const Outcome outcome = box.run("pmsm-synth batch m drives/scooter.xml");
  EXPECT_EQ(outcome.code, 0);
  EXPECT_TRUE(contains(outcome.err, "m/knee.cfg is a drive's configuration, and is passed over"));
  EXPECT_TRUE(contains(box.read("out/knee.h"), "18400.0f"));
  EXPECT_TRUE(box.has("out/scooter.h"));
}

}  // namespace
}  // namespace pmsm_synth::test
