#include <fmt/format.h>

#include "input/reading.hpp"
#include "pmsm_synth/input/text.hpp"
#include "support/sandbox.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

std::string result_of(const std::string& bytes) {
  const MotorFile file = read(bytes);
  return json_report(make_report(file, evaluate(file.spec)));
}

std::string warnings_of(const Settings& settings) {
  return fmt::to_string(fmt::join(report_of("m2", settings).warnings, "\n"));
}

TEST(Reader, HoweverAFileWasSavedItGivesTheSameReport) {
  const Sandbox box;
  box.write("plain", clean);
  box.write("marked", "\uFEFF" + std::string(clean));
  const std::string expected = result_of(clean);
  for (const std::string encoding : {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"}) {
    EXPECT_EQ(result_of(box.expect("iconv -f UTF-8 -t " + encoding + " plain")), expected)
        << encoding;
    EXPECT_EQ(result_of(box.expect("iconv -f UTF-8 -t " + encoding + " marked")), expected)
        << encoding;
  }
  EXPECT_EQ(result_of(box.expect("iconv -f UTF-8 -t WINDOWS-1252 plain")), expected);
}

TEST(Reader, StrayByteSpoilsNothingAndAnotherCodePageIsFlagged) {
  EXPECT_EQ(result_of(edited("µH", "\xB5H")), result_of(clean));
  EXPECT_TRUE(
      contains(read(edited("Gelenk", "\xCC\xEE\xF2\xEE\xF0")).warnings.at(0), "Save it as UTF-8"));
  EXPECT_EQ(as_utf8("\xED\xA0\x80\xC0\xAF"), "í\u00A0€À¯");
}

TEST(Reader, EastAsianNamesSurviveTheirBackslashBytes) {
  const Sandbox box;
  const auto saved_as = [&](const std::string& encoding, const std::string& name) {
    box.write("plain", replaced(edited("Gelenk µ", name), "µH", "μH"));
    return read(box.expect("iconv -f UTF-8 -t " + encoding + " plain"));
  };
  for (const std::string name : {"高性能", "ソフト関節モータ", "表"}) {
    const MotorFile file = saved_as("SHIFT_JIS", name);
    EXPECT_EQ(file.name, name);
    EXPECT_EQ(file.spec.motor.L_q, 5.95e-5);
    EXPECT_TRUE(contains(file.warnings.at(0), "Shift-JIS"));
  }
  const std::string in_ascii = edited("µH", "uH");
  EXPECT_EQ(read(replaced(in_ascii, "Gelenk µ", "\x95\x5C")).name, "表");
  EXPECT_TRUE(contains(read(replaced(in_ascii, "Gelenk µ", "\xB1\x5C")).warnings.at(0), "GBK"));
  // The same bytes as Western punctuation before an escape.
  EXPECT_EQ(read(replaced(in_ascii, "Gelenk µ", "\x93x\x94\x85\\\"")).name, "“x”…\"");
}

TEST(Reader, HoweverAFileWasTypedItGivesTheSameReport) {
  const std::string expected = result_of(clean);
  for (const auto& [from, to] : std::initializer_list<std::pair<const char*, const char*>>{
           {"\n", "\r\n"},
           {"\n", " // a \"note\" {\r"},
           {"\n", " # note\n"},
           {", ", ",\u00A0/* x: */"},
           {"\"R\"", "\" r \""},
           {"\"target\"", "\"TARGET\""},
           {"i_max", "I_Max"},
           {" }", ", /* last */ }"},
           {"}\n}", "},\n}"},
           {"0.0755", "\" 0,0755 \""},
           {"0.0755", ".0755"},
           {"\"n_p\": 10", "\"poles\": \"20.0\""},
           {"\"R\": 0.0755", "\"R_ll\": \"151 mΩ\""},
           {"\"L\": \"59.5", "\"L_ll\": \"119"},
           {"\"Gelenk µ\"", "\" Gelenk µ \", \"J\": null, \"$schema\": \"x\""},
           {R"("target": { "bandwidth": "1 kHz" })", R"("target.bandwidth": 1e3)"}}) {
    EXPECT_EQ(result_of(edited(from, to)), expected) << to;
  }
}

TEST(Reader, MagnetConstantsAreEquivalentAndRanked) {
  const double psi = 0.031 / 15;
  for (const char* magnet :
       {R"("Kv": 266.77)", R"("Ke": "3.7485 V/krpm")", R"("Ke": "2.6506 Vrms/krpm")",
        R"("flux_linkage": "0.012985 V/Hz")", R"("k_t": "43.841 mNm/Arms")"}) {
    EXPECT_TRUE(near(read(edited("\"k_t\": 0.031", magnet)).spec.motor.psi, psi, 1e-4)) << magnet;
  }
  const MotorFile both = read(edited("\"k_t\": 0.031", R"("k_t": 0.0358, "Kv": 266.77)"));
  EXPECT_TRUE(near(both.spec.motor.psi, psi, 1e-4));
  EXPECT_TRUE(contains(both.warnings.at(0), "9.55 / Kv"));
  EXPECT_TRUE(read(edited("\"k_t\": 0.031", R"("k_t": 0.032, "Kv": 266.77)")).warnings.empty());
}

TEST(Reader, EachFaultNamesItsPlaceCauseAndCure) {
  struct Case {
    const char* from;
    const char* to;
    const char* message;
  };
  for (const Case& c : std::initializer_list<Case>{
           {"0.031,", "0.031", "line 4: broken JSON: a comma"},
           {"kHz\" }", "kHz\",, }", "line 5: broken JSON: a comma stands before"},
           {"\"R\": 0.0755,", "", "R: missing; add \"R\""},
           {"\"n_p\": 10", "\"n_p\": 10,\n\"N_P\": 10", "n_p: duplicate key, on lines 3 and 4"},
           {"\"target\"", "\"envelope\": {}, \"target\"", "envelope: duplicate key"},
           {"\"n_p\": 10", "\"n_p\": 10, \"poles\": 10", "poles: contradicts n_p"},
           {"\"n_p\": 10", "\"n_p\": 10, \"L_q\": 1e-4", "L_q: contradicts L"},
           {"\"L\"", "\"L_d\"", "L_q: missing"},
           {"bandwidth", "bandwith",
            "target.bandwith: unknown key; did you mean \"target.bandwidth\"?"},
           {"bandwidth", "bandwidth_hz", "target.bandwidth_hz: unknown key; did you mean"},
           {"\"target\"", "\"targets\"", "targets: unknown key; did you mean \"target\"?"},
           {"\"target\"", "\"drive\"",
            "drive.bandwidth: unknown key; did you mean \"target.bandwidth\"?"},
           {"\"R\"", "\"resistance\"", "resistance: may be per phase or between terminals"},
           {"59.5 µH", "59.5 V", "L: \"59.5 V\" is a DC voltage, but an inductance is needed"},
           {"0.0755", "NaN", "R: \"NaN\" is not a finite number"},
           {"0.0755", "-1", "R: -1 is out of range; give"},
           {"0.0755", "true", "R: true is the wrong kind of value"},
           {"\"n_p\": 10", "\"poles\": 7", "poles: 7 is odd"},
           {"\"n_p\": 10", "\"n_p\": 3.5", "n_p: 3.5 is not a whole number"},
           {"1 kHz", "1,000 Hz", "target.bandwidth: \"1,000 Hz\" is ambiguous"},
           {"\"1 kHz\"", "1000, \"response\": \"fast\"",
            "target.response: \"fast\" is not one of the choices"},
           {"\"1 kHz\"", "1000, \"signal_current\": 11",
            "target.signal_current: 11 A is more than"},
           {"{ \"bandwidth\": \"1 kHz\" }", "5", "target: 5 is not an object"}}) {
    const std::string faults = faults_of(edited(c.from, c.to));
    EXPECT_TRUE(contains(faults, "knee.json: " + std::string(c.message)));
    EXPECT_FALSE(contains(faults, "\n")) << faults;
  }
}

TEST(Reader, ReportsAllFaultsAtOnce) {
  const std::string faults =
      faults_of(R"({"R": 1e999, "L": "3 rpm", "poles": 5, "envelope": {"i_mx": 3},
      "tolerance": {"R": 20, "L": [0.2, -0.2]}, "joint": {"stiffness": 1, "link_inertia": 1, "shaped_inertia": 1},
      "drive": {"sampling_frequency": "20 kHz", "pwm_frequency": "30 kHz", "delay_samples": 5}})");
  for (const std::string key :
       {"R", "L", "poles", "k_t", "envelope.i_mx", "envelope.speed_max", "tolerance.R",
        "tolerance.L", "joint.motor_inertia", "drive.pwm_frequency", "drive.delay_samples"}) {
    EXPECT_TRUE(contains(faults, "knee.json: " + key + ": "));
  }
}

TEST(Reader, RefusesWhatIsNoMotorFile) {
  EXPECT_TRUE(contains(faults_of(""), "empty"));
  EXPECT_TRUE(contains(faults_of("[1]"), "not a JSON object"));
  EXPECT_TRUE(contains(faults_of(std::string(clean) + clean), "one motor to a file"));
  EXPECT_TRUE(contains(faults_of(std::string(clean) + '\0' + "x"), "zero byte"));
  EXPECT_TRUE(contains(faults_of("{ /* "), "never ends"));
  EXPECT_TRUE(contains(faults_of(clean + std::string(max_file_bytes, ' ')), "larger than 1 MiB"));
  const auto nested = [](std::size_t depth) {
    return edited("\"R\"", "\"notes\": " + std::string(depth - 1, '[') +
                               std::string(depth - 1, ']') + ", \"R\"");
  };
  EXPECT_TRUE(contains(faults_of(nested(32)), "accepted"));
  EXPECT_TRUE(contains(faults_of(nested(33)), "more than 32 levels"));
}

TEST(Reader, UnrelatedKeysAreOnlyWarnings) {
  const MotorFile file =
      read(edited("\"R\"", R"("mass": 0.3, "notes": {"R": 5, "more": [{"L": 1}]}, "R")"));
  EXPECT_EQ(file.spec.motor.R, 0.0755);
  ASSERT_EQ(file.warnings.size(), 2U);
  EXPECT_TRUE(contains(file.warnings[0], "\"mass\""));
}

TEST(Reader, ImplausibleValuesAreWarnings) {
  EXPECT_TRUE(contains(warnings_of({"envelope.speed_max=6850"}), "write \"6850 rpm\""));
  EXPECT_TRUE(contains(warnings_of({"L=59.5"}), "microhenries"));
  EXPECT_TRUE(contains(warnings_of({"R=75.5"}), "mOhm"));
  EXPECT_TRUE(contains(warnings_of({"target.bandwidth=6283"}), "rad/s"));
  EXPECT_TRUE(contains(warnings_of({"L=20 mH"}), "target.signal_current or a lower bandwidth"));
  EXPECT_EQ(warnings_of({"envelope.speed_max=717"}), "");
}

TEST(Reader, ListsTheDefaultsThatItUsedAndNoOthers) {
  const MotorFile file = read(edited("\"1 kHz\"", "1000, \"response\": \"Monotonic\""));
  const std::string assumed = fmt::to_string(fmt::join(file.assumptions, "\n"));
  EXPECT_TRUE(contains(assumed, "target.torque_ripple = 1 %"));
  EXPECT_TRUE(contains(assumed, "drive.delay_samples = 1"));
  EXPECT_FALSE(contains(assumed, "target.response"));
  EXPECT_FALSE(contains(assumed, "target.bandwidth"));
  const MotorFile geared =
      catalog_motor("m2-joint", {"joint.motor_inertia=null", "joint.gear_ratio=100"});
  EXPECT_TRUE(near(geared.spec.joint.value().motor_inertia, 0.134, 1e-12));
}

TEST(Reader, SettingsBeatTheFileAndTheFileBeatsTheSharedOne) {
  const Source shared{
      "shared.json",
      R"({"R_ll": 9, "Kv": 1, "target": {"bandwidth": 300, "torque_ripple": 0.02}})"};
  const Specification spec =
      MotorReader({shared}, {"L_ll=200 uH", "envelope.i_max=1", "Envelope.I_max = 7 A"})
          .read({"", clean})
          .spec;
  EXPECT_EQ(spec.motor.R, 0.0755);
  EXPECT_TRUE(near(spec.motor.k_t(), 0.031, 1e-12));
  EXPECT_EQ(spec.motor.L_q, 1e-4);
  EXPECT_EQ(spec.envelope.i_max, 7);
  EXPECT_EQ(spec.target.bandwidth, 1000);
  EXPECT_EQ(spec.target.torque_ripple, 0.02);
  // The file's flux_linkage outranks k_t, but not a k_t that is set.
  EXPECT_TRUE(near(spec_of("mini-cheetah", {"k_t=0.1"}).motor.k_t(), 0.1, 1e-12));
  EXPECT_TRUE(contains(faults_of(clean, {"mass=1"}), "--set: mass: unknown key"));
  EXPECT_TRUE(contains(faults_of(clean, {"R"}), "KEY=VALUE"));
}

TEST(Reader, SettingReplacesAValueThatIsBadInAFile) {
  const std::string bad = edited("0.0755", "\"tbd\", \"J\": -1");
  EXPECT_EQ(read(bad, {"R=0.2", "J=null"}).spec.motor.R, 0.2);
  EXPECT_EQ(read(bad, {"R_ll=0.2", "J=1e-5"}).spec.motor.R, 0.1);
  const std::string faults = faults_of(bad, {"R=0.2"});
  EXPECT_TRUE(contains(faults, "knee.json: J: -1"));
  EXPECT_FALSE(contains(faults, "tbd"));
  EXPECT_TRUE(contains(faults_of(clean, {"R=tbd", "R=0.2"}), "--set: R: \"tbd\""));

  const Source shared{"shared.json", R"({"drive": {"dc_voltage": "6S"}})"};
  EXPECT_EQ(MotorReader({shared}, {"vbus=19"}).read({"", clean}).spec.drive.dc_voltage, 19);
  EXPECT_THROW(MotorReader({shared}, {"R=1"}), InputError);
}

}  // namespace
}  // namespace pmsm_synth::test
