#include "input/reading.hpp"
#include "support/sandbox.hpp"

namespace pmsm_synth::test {
namespace {

constexpr const char* in_other_names = R"({
  "phase_resistance": 0.36, "Ld": "200 uH", "Lq": "250 uH", "Pole Pairs": 4, "Kt": 0.038,
  "Jm": "10 gcm2", "vbus": 24, "phases": "3-phase", "connection": "Y",
  "envelope": { "Imax": 7, "maxSpeed": "3000 rpm" }, "tolerance": { "Rs": 0.1 }
})";

TEST(KeyNames, UsualNamesAreReadAndEchoed) {
  const MotorFile file = read(in_other_names);
  const Motor& motor = file.spec.motor;
  EXPECT_EQ(motor.R, 0.36);
  EXPECT_EQ(motor.L_d, 2e-4);
  EXPECT_EQ(motor.L_q, 2.5e-4);
  EXPECT_EQ(motor.n_p, 4);
  EXPECT_TRUE(near(motor.k_t(), 0.038, 1e-15));
  EXPECT_EQ(motor.J, 1e-6);
  EXPECT_EQ(file.spec.envelope.i_max, 7);
  EXPECT_EQ(file.spec.drive.dc_voltage, 24);
  EXPECT_EQ(one_to_a_line(file.warnings), "");
  for (const char* echo : {"R = 360 mΩ, from phase_resistance", "n_p = 4, from Pole Pairs",
                           "drive.dc_voltage = 24 V, from vbus", "tolerance.R = ±10 %, from Rs"}) {
    EXPECT_TRUE(contains(one_to_a_line(file.assumptions), echo));
  }
}

TEST(KeyNames, OtherNameBesideTheOwnOneChangesNothing) {
  const Motor expected = read(clean).spec.motor;
  for (const char* note :
       {R"("Kt": 0.05)", R"("Kt": "see table")", R"("resistance": 9)",
        R"("line_to_line_resistance": 9)", R"("number_of_poles": 7)", R"("bemf": "sinusoidal")",
        R"("bemf": "9 V/krpm")", R"("Jm": [1, 2])", R"("phases": ["U", "V", "W"])", R"("phase": 2)",
        R"("winding": "B")", R"("Jm": 1, "J_rotor": 2)", R"("Kv_rpm_per_V": 9)", R"("J_oz_in2": 9)",
        R"("tolerance": {"k_t": 0.05, "torque_constant": 0.1})"}) {
    const MotorFile file = read(with_keys(note));
    EXPECT_EQ(file.spec.motor.R, expected.R) << note;
    EXPECT_EQ(file.spec.motor.psi, expected.psi) << note;
    EXPECT_EQ(file.spec.motor.n_p, expected.n_p) << note;
    EXPECT_FALSE(file.spec.motor.J) << note;
    EXPECT_FALSE(file.warnings.empty()) << note;
  }
}

TEST(KeyNames, DoubtAboutANeededValueIsAFault) {
  const auto for_R = [](const char* keys) { return faults_of(edited("\"R\": 0.0755", keys)); };
  EXPECT_TRUE(contains(for_R(R"("Rs": 1, "R_phase": 2)"), "as Rs on line 3 and as R_phase"));
  EXPECT_TRUE(contains(for_R(R"("Rs": 1, "R_ll": 2)"), "contradicts R"));
  EXPECT_TRUE(contains(for_R(R"("Rs": "1 V")"), "knee.json: Rs: \"1 V\" is a DC voltage"));
  EXPECT_TRUE(contains(for_R(R"("R_ph": "1 V")"), "knee.json: R_ph: \"1 V\" is a DC voltage"));
  EXPECT_TRUE(contains(for_R(R"("R_ph": 1, "R_tt": 1)"), "differently"));
  EXPECT_TRUE(contains(for_R(R"("resistance": 1)"), "\"R_ll\" for the second"));
  EXPECT_TRUE(contains(faults_of(with_keys(R"("drive": {"vdc": "3S"})")), "lowest voltage"));
  EXPECT_TRUE(contains(faults_of(clean, {"vbus=3S"}), "lowest voltage"));
  EXPECT_TRUE(contains(faults_of(clean, {"envelope.speed_max_rpm=1"}), "unit then goes into"));
}

TEST(KeyNames, IgnoredKeysOfTheSectionsAreListed) {
  const Source shared{"shared.json", R"({"Joint": {"backlash": 1}, "drive": {"shunt": 2}})"};
  const std::string keys = R"("mass": 1, "notes": {"a": 1}, "a.b": 1, "target.jerk\n": 1,
      "drive": {"shunt": 1, "vbus": "3S", "dead_time": 0})";
  const MotorFile file = MotorReader({shared}, {}).read({"", with_keys(keys)});
  EXPECT_EQ(one_to_a_line(file.ignored_keys),
            "drive.shunt\ndrive.vbus\njoint.backlash\ntarget.jerk");
  EXPECT_TRUE(contains(one_to_a_line(file.warnings), "lowest voltage"));
  EXPECT_TRUE(read(with_keys(R"("mass": 1)")).ignored_keys.empty());
}

TEST(KeyNames, SchemaTakesWhatTheReaderTakes) {
  const Sandbox box;
  box.write("schema", motor_schema());
  const auto validates = [&](const std::vector<std::string>& files) {
    std::string command = "/usr/bin/python3 -m jsonschema schema";
    for (std::size_t k = 0; k < files.size(); ++k) {
      box.write(std::to_string(k), files[k]);
      command += fmt::format(" -i {}", k);
    }
    return box.run(command + " --output pretty").out;
  };
  const std::vector<std::string> good{
      in_other_names,
      "{}",
      R"({"drive": {"dc_voltage": 48}, "joint": {"stiffness": 9000}, "envelope": {}})",
      R"({"L_d": 1e-4, "poles": "12N14P", "Kv": "KV215", "Ke": "4.64 mVmin"})",
      edited("\"k_t\"", "\"mass\": 1, \"K_T\""),
      edited("\"1 kHz\"", R"(null, "response": "No Peak", "voltage_sizing": null)"),
      with_keys(
          R"("R_ll": null, "Ke": null, "source": null, "drive": null, "tolerance": {"L": null})")};
  for (const std::string& file : good) EXPECT_NO_THROW(MotorReader({{"", file}}, {})) << file;
  EXPECT_EQ(std::ranges::count(validates(good), '\n'), good.size());

  const std::vector<std::string> bad{edited("\"R\"", "\"X\""), edited("0.0755", "-1"),
                                     with_keys("\"R_ll\": 1"), with_keys("\"phases\": 2"),
                                     with_keys(R"("drive": {"modulation": "foc"})")};
  for (const std::string& file : bad) EXPECT_THROW(read(file), InputError) << file;
  EXPECT_FALSE(contains(validates(bad), "SUCCESS"));
}

}  // namespace
}  // namespace pmsm_synth::test
