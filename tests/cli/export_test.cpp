// Each firmware's tool is imitated here: it lays the exported file over the drive's configuration.
// The audit of the result has to show what the export promised.

#include <nlohmann/json.hpp>

#include "support/drives.hpp"
#include "support/sandbox.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

/// Each of these makes the file `after` of the files `before` and `gains`.
constexpr const char* vesc_tool = R"(/usr/bin/python3 -c '
import xml.etree.ElementTree as xml
drive, gains = xml.parse("before"), xml.parse("gains").getroot()
assert gains.tag == "MCConfiguration"
for setting in gains: drive.find(setting.tag).text = setting.text
drive.write("after")')";

constexpr const char* odrivetool = R"(/usr/bin/python3 -c '
import json
def restore(drive, gains):
    for key, value in gains.items():
        assert key in drive
        drive[key] = restore(drive[key], value) if isinstance(value, dict) else value
    return drive
json.dump(restore(json.load(open("before")), json.load(open("gains"))), open("after", "w"))')";

constexpr const char* moteus_tool = R"(/usr/bin/python3 -c '
drive = dict(line.split() for line in open("before") if line[0] != "#")
*settings, last = open("gains")
assert last == "conf write\n"
for line in settings:
    conf, verb, key, value = line.split()
    assert (conf, verb) == ("conf", "set") and key in drive
    drive[key] = value
open("after", "w").writelines(f"{key} {value}\n" for key, value in drive.items())')";

constexpr const char* st_editor = R"(/usr/bin/python3 -c '
import re
text = open("before").read()
for line in open("gains"):
    define, name, value = line.split()
    assert "LOG" in name or 0 < int(value) < 2**15
    text, count = re.subn(f"#define {name} .*\\n", line, text)
    assert (define, count) == ("#define", 1)
open("after", "w").write(text)')";

constexpr const char* simplefoc_sketch = R"sh(cat >sketch.cpp <<'END'
#include <stdio.h>
struct Pid { float P, I; };
struct Filter { float Tf; };
struct { Pid PID_current_q, PID_current_d; Filter LPF_current_q, LPF_current_d; } motor;
int main() {
#include "gains"
  printf("s/\"kp\": 1, \"ki\": 900/\"kp\": %g, \"ki\": %g, \"kp_d\": %g, \"ki_d\": %g/; s/5 ms/%g s/",
         motor.PID_current_q.P, motor.PID_current_q.I, motor.PID_current_d.P, motor.PID_current_d.I,
         motor.LPF_current_q.Tf);
  return motor.LPF_current_q.Tf != motor.LPF_current_d.Tf;
}
END
g++ -Wall -Wconversion -Werror sketch.cpp -o sketch && ./sketch >edit && sed -f edit before >after)sh";

/// What follows `label` in its line of a screen.
std::string line_after(const std::string& screen, const std::string& label) {
  const std::size_t start =
      screen.find_first_not_of(' ', screen.find("\n  " + label + " ") + 3 + label.size());
  return screen.substr(start, screen.find('\n', start) - start);
}

void expect_safe(const nlohmann::json& report) {
  const nlohmann::json& worst = report["audit"]["worst"];
  EXPECT_EQ(report["verdict"], "pass");
  EXPECT_LE(worst["overshoot"], 0.05);
  EXPECT_GE(worst["phase_margin_deg"], 50);
  EXPECT_TRUE(worst["stable_omega_e_rad_s"].is_null() ||
              worst["stable_omega_e_rad_s"] > report["envelope"]["omega_e_max_rad_s"]);
}

/// Returns the export's screen.
std::string expect_round_trip(const std::string& drive, const char* tool,
                              const std::string& options = "", bool is_safe = true) {
  const Sandbox box;
  box.write("before", drive);
  std::string screen = box.expect("pmsm-synth export before -o gains " + options);
  box.expect(tool);
  EXPECT_EQ(line_after(box.expect("pmsm-synth audit after -o - " + options), "Now"),
            line_after(screen, "Exported"));

  const auto report = [&](const std::string& file) {
    return nlohmann::json::parse(
        box.run("pmsm-synth audit --format json " + file + " " + options).out);
  };
  const nlohmann::json promised = report("before")["proposed"];
  const nlohmann::json after = report("after");
  for (const char* figure :
       {"bandwidth_hz", "noise_gain_ohm", "phase_margin_deg", "gain_margin_db"}) {
    EXPECT_TRUE(near(after["audit"][figure], promised[figure], 1e-6)) << figure;
  }
  EXPECT_NEAR(after["audit"]["overshoot"], promised["overshoot"], 1e-6);
  if (is_safe) expect_safe(after);
  return screen;
}

TEST(Export, KeepsItsPromiseOnVesc) {
  const std::string screen = expect_round_trip(drive_fixture("scooter.xml"), vesc_tool);
  EXPECT_TRUE(contains(screen, "vesc_tool --setMcConf gains\n"));
  EXPECT_TRUE(contains(screen, "foc_current_kp = 0.018, foc_current_ki = 24\n"));
  expect_round_trip(
      drive_fixture(
          "scooter.xml",
          vesc_marked_by("l_duty_start", {{"60000", "30000"}, {"decoupling>0", "decoupling>1"}})),
      vesc_tool);
  expect_round_trip(drive_fixture("scooter.xml", {{"60000", "30000"}}), vesc_tool,
                    "--set target.bandwidth=500 --set tolerance.L=0.1");
}

TEST(Export, KeepsItsPromiseOnOdrive) {
  EXPECT_TRUE(contains(expect_round_trip(drive_fixture("gantry.json"), odrivetool),
                       "current_control_bandwidth = 5000\n"));
  EXPECT_TRUE(contains(
      expect_round_trip(drive_fixture("gantry.json", {{"FF_enable\": false", "FF_enable\": true"}}),
                        odrivetool),
      "R_wL_FF_enable = false"));
  // Its feedforward cannot be switched off, and so stays in the figures.
  const std::string closed =
      expect_round_trip(drive_fixture("gantry.json", odrive_06_edits()), odrivetool,
                        "--set drive.sampling_frequency=8k", false);
  EXPECT_TRUE(contains(closed, "is closed") && contains(closed, "may overshoot") &&
              contains(closed, "reboots"));
  const std::string both = drive_fixture(
      "gantry.json",
      {{"resistance\": 0.0,", "resistance\": 0.2,"}, {"inductance\": 0.0", "inductance\": 1e-4"}});
  expect_round_trip(both, odrivetool, "--axis 1 --set envelope.speed_max=900rpm");
}

TEST(Export, KeepsItsPromiseOnMoteus) {
  const std::string screen = expect_round_trip(drive_fixture("knee.cfg"), moteus_tool);
  EXPECT_TRUE(contains(screen, "-t 3 --write-config gains\n"));
  EXPECT_TRUE(contains(screen, "servo.pid_dq_hz = 200, servo.current_feedforward = 1\n"));
  // The file has no L, which would then be inferred from the new gains.
  expect_round_trip(drive_fixture("knee.cfg", moteus_kp_edits()), moteus_tool, "--set L=32uH");
  EXPECT_TRUE(contains(expect_round_trip(drive_case("moteus_default.cfg"), moteus_tool,
                                         "--set target.bandwidth=highest"),
                       "-t 3 --can-prefix 5 --write-config"));
}

TEST(Export, KeepsItsPromiseOnSimpleFoc) {
  EXPECT_TRUE(
      contains(expect_round_trip(drive_fixture("gimbal.json"), simplefoc_sketch), "Tf = 0.005f"));
  expect_round_trip(drive_fixture("gimbal.json"), simplefoc_sketch, "--set target.bandwidth=100");
}

TEST(Export, KeepsItsPromiseOnSt) {
  const std::string screen = expect_round_trip(st_headers(), st_editor);
  EXPECT_TRUE(contains(screen, "drive_parameters.h") && !contains(screen, "TF_KPDIV"));
  // Over these divisors, the one gain would not fit and the other would be too coarse.
  EXPECT_TRUE(contains(
      expect_round_trip(
          st_headers({{"0.025", "0.002"}, {"1024", "16384"}, {"8192", "2"}, {"2271", "1"}}),
          st_editor, "--set target.bandwidth=highest"),
      "TF_KPDIV = 1024"));
}

TEST(Export, WritesThePresentValuesOfASoundDrive) {
  const std::string screen =
      expect_round_trip(drive_case("odrive_hoverboard_hall.json"), odrivetool, "--strict");
  EXPECT_TRUE(contains(screen, "no change") && contains(screen, "bandwidth = 100\n"));
  EXPECT_TRUE(contains(expect_round_trip(drive_case("vesc_hub_field_weakening.xml"), vesc_tool),
                       "foc_current_kp = 0.15, foc_current_ki = 70\n"));
}

TEST(Export, TakesAMotorFileToTheLawOfTheFirmware) {
  const Sandbox box;
  box.write("before", drive_fixture("scooter.xml"));
  box.write(
      "own.json",
      R"({"R": 0.024, "L_d": 18e-6, "L_q": 22e-6, "n_p": 5, "envelope": {"speed_max": "12000 rpm"},
      "drive": {"sampling_frequency": 15000}, "gains": {"kp": 0.018, "ki": 24, "angle_advance": 1.5}})");
  const Outcome outcome = box.run("pmsm-synth export own.json --to vesc");
  EXPECT_EQ(outcome.out, box.run("pmsm-synth export before").out);
  EXPECT_TRUE(contains(outcome.err, "foc_current_kp = 0.018, foc_current_ki = 24\n"));
  EXPECT_TRUE(contains(box.run("pmsm-synth export own.json").err, "--to: missing"));
}

TEST(Export, WritesNothingUnlessItIsSafe) {
  const Sandbox box;
  box.write("drive", drive_fixture("scooter.xml"));
  for (const std::string options :
       {"--set target.bandwidth=5k", "--set envelope.speed_max=160000erpm",
        "--strict --set target.bandwidth=highest"}) {
    const Outcome outcome = box.run("pmsm-synth export drive -o gains " + options);
    EXPECT_EQ(outcome.code, 1) << options;
    EXPECT_EQ(outcome.out + box.run("pmsm-synth export drive " + options).out, "");
    EXPECT_TRUE(contains(outcome.err, "NO SETTINGS"));
    EXPECT_FALSE(box.has("gains"));
  }
  EXPECT_EQ(box.run("pmsm-synth export drive -o drive").code, 2);
  EXPECT_EQ(box.read("drive"), drive_fixture("scooter.xml"));
}

TEST(Export, GivesACommandThatAShellTakesAsItIs) {
  const Sandbox box;
  box.write("name", "it's  $(touch hit) `touch hit`");
  box.expect(R"sh(pmsm-synth export "$SOURCE/drives/gantry.json" -o "$(cat name)" >screen
    odrivetool() { [ $# = 2 ] && [ -s "$2" ]; }
    eval "$(sed -n 's/^  Apply *//p' screen | grep odrivetool || echo false)")sh");
  EXPECT_FALSE(box.has("hit"));
}

}  // namespace
}  // namespace pmsm_synth::test
