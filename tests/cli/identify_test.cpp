#include <nlohmann/json.hpp>

#include "support/logged_drive.hpp"
#include "support/sandbox.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

/// It holds loop.csv, of a drive whose inductance is 70 µH, and pi.json, which says 100 µH.
struct LogSandbox : Sandbox {
  LogSandbox() {
    drive.motor.L_d = drive.motor.L_q = 70e-6;
    write("loop.csv", csv_of(drive.run(square_wave(400, 80, 1, 4))));
    write("pi.json", R"({"name": "<b>&", "R": 0.1, "L": "100 uH", "gains": {"kp": 0.45, "ki": 450},
                         "drive": {"sampling_frequency": "20 kHz"}})");
  }

  LoggedDrive drive{.noise = 0.01};
};

TEST(IdentifyCommand, TakesEitherDelayThatAFirmwareMayHaveAndNamesItsSlewLimit) {
  const LogSandbox box;
  box.write("early.csv",
            csv_of(LoggedDrive{.delay = 0.5, .noise = 0.01}.run(square_wave(400, 80, 1, 4))));
  const std::string against = " --against pi.json -o - --set gains.firmware=vesc";
  EXPECT_TRUE(contains(box.expect("pmsm-synth identify early.csv" + against), "AGREES"));
  EXPECT_EQ(box.run("pmsm-synth identify early.csv --set drive.update_delay=100%" + against).code,
            1);
  for (const std::string limit : {"1e4", "10000A/s", "10A/ms", "10kA/s"}) {
    const std::string command = "pmsm-synth identify loop.csv --set gains.slew_limit=" + limit;
    EXPECT_TRUE(contains(box.run(command + against).out, "slew limit of 10000 A/s")) << limit;
  }
}

TEST(IdentifyCommand, MeasuresALoopAndHoldsItAgainstAFile) {
  const LogSandbox box;
  const auto alone =
      nlohmann::json::parse(box.expect("pmsm-synth identify - --format json <loop.csv"));
  EXPECT_FALSE(box.has("out"));
  EXPECT_TRUE(near(alone["measured"]["bandwidth_hz"], true_response(box.drive).bandwidth, 0.01));
  EXPECT_NEAR(alone["identified"]["update_delay_periods"], 1,
              alone["uncertainty"]["update_delay_periods"]);
  EXPECT_TRUE(alone["identified"]["resistance_ohm"].is_null());
  EXPECT_TRUE(near(alone["fit"]["rms_a"], 0.011, 0.15));

  const Outcome held = box.run("pmsm-synth identify loop.csv --against pi.json");
  EXPECT_EQ(held.code, 1);
  EXPECT_TRUE(contains(held.out, "loop: DIFFERS from <b>&: L_q is 30 % lower\n"));
  const std::string page = box.read("out/loop.identify.report.html");
  EXPECT_TRUE(contains(page, "predicted by the file"));
  EXPECT_TRUE(contains(page, "Left over"));
  EXPECT_FALSE(contains(page, "<b>"));

  // The settings that it prints make the file agree.
  const std::size_t settings = held.out.find("--set");
  const std::string again = "pmsm-synth identify loop.csv --against pi.json -o mended " +
                            held.out.substr(settings, held.out.find('\n', settings) - settings);
  EXPECT_TRUE(contains(box.expect(again), "loop: AGREES with"));
  box.expect(R"(pmsm-synth schema identify >schema
                /usr/bin/python3 -m jsonschema -i{out,mended}/loop.identify.report.json schema)");
}

TEST(IdentifyCommand, TakesTheRateOfALogWithoutTimesFromTheFile) {
  const LogSandbox box;
  box.expect(
      "cut -d, -f3 loop.csv | tail -n +2 >iq.txt; cut -d, -f2 loop.csv | tail -n +2 | paste -sd, "
      ">set.txt");
  const Outcome without = box.run("pmsm-synth identify iq.txt --reference set.txt");
  EXPECT_EQ(without.code, 2);
  EXPECT_TRUE(contains(without.err, "iq.txt: it has no column of times"));
  EXPECT_TRUE(contains(
      box.expect("pmsm-synth identify iq.txt --reference set.txt --against pi.json --set L=70uH"),
      "AGREES"));
}

TEST(IdentifyCommand, GivesNoValuesIfItCannotTellOrStrictFindsAWarning) {
  const LogSandbox box;
  box.expect("sed -i '50s/$/x/' loop.csv");
  const Outcome strict = box.run("pmsm-synth identify loop.csv --strict");
  EXPECT_EQ(strict.code, 1);
  EXPECT_TRUE(contains(strict.out, "One row is left out: line 50"));
  EXPECT_FALSE(box.has("out/loop.measured.json"));
  box.expect("pmsm-synth identify loop.csv");

  box.write(
      "loop.csv",
      csv_of(LoggedDrive{.voltage_limit = 1, .noise = 0.01}.run(square_wave(400, 80, -3, 3))));
  const Outcome saturated = box.run("pmsm-synth identify loop.csv");
  EXPECT_EQ(saturated.code, 1);
  EXPECT_TRUE(contains(saturated.out, "loop: CANNOT TELL: the voltage is saturated"));
  EXPECT_TRUE(contains(saturated.out, "Log smaller steps"));
  EXPECT_TRUE(contains(saturated.err, "out/loop.measured.json is from an earlier run"));
  EXPECT_TRUE(
      nlohmann::json::parse(box.read("out/loop.identify.report.json"))["measured"]["bandwidth_hz"]
          .is_null());
}

TEST(IdentifyCommand, TheProbesValuesGoStraightIntoADesign) {
  const Sandbox box;
  box.write("new.json",
            R"({"n_p": 10, "k_t": 0.031, "envelope": {"i_max": 10, "speed_max": 300}})");
  box.expect(R"(pmsm-synth identify "$SOURCE"/logs/m2-probe.csv --against "$MOTORS"/m2.json)");
  const auto report = nlohmann::json::parse(
      box.expect("pmsm-synth synthesize new.json --spec out/m2-probe.measured.json --format json"));
  EXPECT_TRUE(near(report["motor"]["resistance_ohm"], 0.0755, 0.01));
  EXPECT_TRUE(near(report["motor"]["inductance_q_h"], 59.5e-6, 0.01));
  EXPECT_EQ(report["sampling"]["frequency_hz"], 20e3);
  EXPECT_EQ(report["warnings"].size(), 0U);
  // A batch that writes to the same folder does not take those files for leftovers of its own.
  box.expect(R"(pmsm-synth batch "$MOTORS"/m1.json)");
  EXPECT_FALSE(
      contains(box.run(R"(pmsm-synth batch "$MOTORS"/m1.json --check 2>&1)").out, "m2-probe"));
}

TEST(IdentifyCommand, TheNextCommandCanBePastedWhateverThePath) {
  const Sandbox box;
  box.write("MOTOR.json",
            R"({"n_p": 10, "k_t": 0.031, "envelope": {"i_max": 10, "speed_max": 300}})");
  for (const std::string folder : {"'bench logs'", R"("Ann's \$HOME")", "'run(2)'"}) {
    const std::string summary =
        box.expect(R"(pmsm-synth identify "$SOURCE"/logs/m2-probe.csv -o )" + folder);
    const std::string next = summary.substr(summary.find("pmsm-synth synthesize"));
    EXPECT_TRUE(contains(box.expect(next.substr(0, next.find('\n'))), "MOTOR: PASS")) << folder;
  }
}

TEST(IdentifyCommand, TheCureForAWrongScaleNamesTheLoggedAxis) {
  const Sandbox box;
  box.expect(R"(sed '2,$s/$/e2/' "$SOURCE"/logs/m2-steps.csv >scaled.csv)");
  EXPECT_TRUE(contains(box.run("pmsm-synth identify scaled.csv").out, "HEADING=i_d [0.01 A]"));
  box.expect(R"(pmsm-synth identify scaled.csv --column "i_d=i_d [0.01 A]")");
}

TEST(IdentifyCommand, RefusesMoreThanTenMillionRows) {
  const Outcome outcome =
      Sandbox().run("yes 1,2 | head -n 10002000 >long.csv; pmsm-synth identify long.csv");
  EXPECT_EQ(outcome.code, 2);
  EXPECT_TRUE(contains(outcome.err, "long.csv: the log has more than ten million rows"));
}

}  // namespace
}  // namespace pmsm_synth::test
