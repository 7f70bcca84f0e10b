#include "support/sandbox.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

class Commands : public testing::Test {
 protected:
  Commands() { box.write("m2.json", source_file("motors/m2.json")); }
  Sandbox box;
};

TEST_F(Commands, SynthesizePrintsWhatTheReadmeShowsAndWritesItsFiles) {
  const Outcome outcome = box.run("pmsm-synth synthesize m2.json");
  EXPECT_EQ(outcome.code, 0);
  EXPECT_EQ(outcome.err, "");
  for (const char* figure : {"18.4 kHz, the lowest", "kp = 0.2241", "30.81 V"}) {
    EXPECT_TRUE(contains(outcome.out, figure));
  }
  EXPECT_EQ(box.expect("LC_ALL=C ls -A out | xargs"),
            "m2.bode.svg m2.disturbance.svg m2.h m2.report.html m2.report.json m2.report.md "
            "m2.sampling.svg "
            "m2.step.svg m2.voltage.svg\n");
  EXPECT_TRUE(contains(box.read("out/m2.report.md"), "](m2.step.svg)"));
  EXPECT_EQ(box.read("out/m2.step.svg"), source_file("docs/m2.step.svg"));
  EXPECT_EQ(box.expect("pmsm-synth header m2.json"), box.read("out/m2.h"));
}

TEST_F(Commands, FormatPrintsOneReportAndWritesOnlyIfAsked) {
  const std::string json = box.expect("pmsm-synth synthesize - --format json <m2.json");
  EXPECT_FALSE(contains(box.expect("pmsm-synth synthesize m2.json --format markdown"), ".svg"));
  EXPECT_FALSE(box.has("out"));
  const std::string markdown = box.expect("pmsm-synth synthesize m2.json --format markdown -o a/b");
  EXPECT_EQ(box.read("a/b/m2.report.md"), markdown);
  EXPECT_EQ(box.read("a/b/m2.report.json"), json);
}

TEST_F(Commands, OnlyChangedFilesAreTouched) {
  box.expect("pmsm-synth synthesize m2.json && touch -d 2001-01-01 out/* && chmod 600 out/m2.h");
  EXPECT_TRUE(contains(box.expect("pmsm-synth synthesize m2.json"), "Unchanged"));
  EXPECT_EQ(box.expect("find out -type f -newermt 2002-01-01"), "");
  box.expect("pmsm-synth synthesize m2.json --set target.bandwidth=900");
  EXPECT_EQ(box.expect("find out -name m2.h -newermt 2002-01-01 -perm 600"), "out/m2.h\n");
}

TEST_F(Commands, FailingDesignWritesReportsAndFlagsTheOldHeader) {
  const std::string failing = "pmsm-synth synthesize m2.json --set drive.dc_voltage=24";
  EXPECT_EQ(box.run(failing).code, 1);
  EXPECT_TRUE(contains(box.read("out/m2.report.json"), "\"status\": \"fail\""));
  EXPECT_TRUE(contains(box.read("out/m2.report.md"), "--set envelope.speed_max="));
  EXPECT_FALSE(box.has("out/m2.h"));
  box.expect("pmsm-synth synthesize m2.json");
  EXPECT_TRUE(contains(box.run(failing).err, "out/m2.h is from an earlier run and out of date"));
  const Outcome header = box.run("pmsm-synth header m2.json --set drive.dc_voltage=24");
  EXPECT_EQ(header.code, 1);
  EXPECT_EQ(header.out, "");
  EXPECT_TRUE(contains(header.err, "30.81 V"));
}

TEST_F(Commands, VerboseAddsTheComparisonsAndTheAssumptions) {
  for (const auto& [command, added] : {std::pair{"synthesize m2.json", "drive.dead_time = 0 s"},
                                       {"synthesize m2.json", "plain PI"},
                                       {"audit \"$SOURCE\"/drives/knee.cfg", "Our controller"}}) {
    const std::string run = std::string("pmsm-synth ") + command + " -o -";
    EXPECT_FALSE(contains(box.expect(run), added));
    EXPECT_TRUE(contains(box.expect(run + " --verbose"), added));
  }
}

TEST_F(Commands, HeaderCheckComparesWithoutWriting) {
  const std::string command = "pmsm-synth header m2.json --prefix knee -o knee.h";
  EXPECT_EQ(box.run(command + " --check").code, 1);
  EXPECT_FALSE(box.has("knee.h"));
  box.expect(command + " && " + command + " --check");
  const std::string header = box.read("knee.h");
  EXPECT_TRUE(contains(header, "knee_step_accelerating("));
  EXPECT_EQ(box.run(command + " --check --set R=0.08").code, 1);
  EXPECT_EQ(box.read("knee.h"), header);
}

TEST_F(Commands, HeaderMacrosReadBackAsTheDesignsFloats) {
  const Design design = design_of("m2", {"drive.timer_clock=170 MHz"});
  box.write("m.c", R"(#include <stdio.h>
#include "m2.h"
int main(void) { printf("%d %d %a", M2_TIMER_PERIOD, M2_PWM_PERIODS_PER_SAMPLE, M2_KI); })");
  const std::string out = box.expect(
      "pmsm-synth header m2.json -o m2.h --set drive.timer_clock=170MHz && gcc m.c -o m && ./m");
  ASSERT_TRUE(out.starts_with("4623 1 ")) << out;
  EXPECT_EQ(std::stof(out.substr(7)), static_cast<float>(design.gains.q.ki));
}

TEST_F(Commands, AnUnknownCommandIsNamed) {
  EXPECT_TRUE(contains(box.run("pmsm-synth synthesise m2.json").err,
                       R"("synthesise" is not a command; did you mean "synthesize"?)"));
  EXPECT_TRUE(contains(box.run("pmsm-synth m2.json").err, "pmsm-synth synthesize FILE"));
  EXPECT_TRUE(contains(box.expect("pmsm-synth design --help"), "Subcommands"));
}

TEST_F(Commands, BadUsageAndBadInputExitWith2AndWriteNothing) {
  box.write("bad.json", "{}");
  for (const std::string arguments :
       {"", "frobnicate", "synthesize", "synthesize none.json", "synthesize .",
        "synthesize bad.json", "synthesize /dev/zero", "synthesize m2.json --format xml",
        "synthesize m2.json --spec none.json", "synthesize - --spec -",
        "header m2.json --prefix 2x", "header m2.json --check", "batch m2.json --jobs 0",
        "schema other"}) {
    const Outcome outcome = box.run("pmsm-synth " + arguments);
    EXPECT_EQ(outcome.code, 2) << arguments;
    EXPECT_EQ(outcome.out, "") << arguments;
    EXPECT_NE(outcome.err, "") << arguments;
  }
  EXPECT_FALSE(box.has("out"));
  EXPECT_TRUE(contains(box.expect("pmsm-synth batch --help"), "--junit"));
}

TEST_F(Commands, ManualPageHoldsAllOfTheHelp) {
  const std::string missing = box.expect(R"sh(
    pmsm-synth --manual | sed 's/\\&//g; s/\\-/-/g' >page
    for command in "" $(pmsm-synth --help | sed -n '/^Subcommands/,/^$/s/^  \([a-z]*\) .*/\1/p'); do
      pmsm-synth $command --help | grep -oP -- '--[a-z]+|(?<=  )[A-Z][a-z]* .*' >>phrases
    done
    while read -r phrase; do grep -qF -- "$phrase" page || echo "$phrase"; done <phrases)sh");
  EXPECT_EQ(missing, "");
  EXPECT_TRUE(contains(box.read("phrases"), "--junit\n"));
  EXPECT_TRUE(box.read("page").starts_with(".TH PMSM-SYNTH 1"));
}

TEST_F(Commands, InputsAreNeverOverwritten) {
  box.expect("ln -s m2.json link.h && mkdir out && echo '{}' >out/m2.report.json");
  for (const std::string arguments :
       {"header m2.json -o m2.json", "header m2.json -o link.h", "header - -o m2.json <m2.json",
        "synthesize m2.json --spec out/m2.report.json", "batch m2.json -o b --junit m2.json",
        "init m2.json"}) {
    const Outcome outcome = box.run("pmsm-synth " + arguments);
    EXPECT_EQ(outcome.code, 2) << arguments;
    EXPECT_TRUE(contains(outcome.err, "will not be overwritten"));
  }
  EXPECT_EQ(box.read("m2.json"), source_file("motors/m2.json"));
  EXPECT_EQ(box.expect("ls -A out"), "m2.report.json\n");
}

TEST_F(Commands, StarterCatalogAndReportsMatchTheSchemas) {
  box.expect(R"(
    pmsm-synth init new.json
    pmsm-synth schema motor >motor.schema
    pmsm-synth schema report >report.schema
    pmsm-synth batch "$MOTORS" new.json
    pmsm-synth batch "$MOTORS"/m2*.json -o out/other --set target.controller=predictive
    fails() { code=0; "$@" || code=$?; [ $code = 1 ]; }
    fails pmsm-synth batch "$MOTORS"/m2*.json -o out/low --set drive.sampling_frequency=500 --set drive.dc_voltage=9
    fails pmsm-synth batch "$MOTORS"/m2*.json -o out/late --set drive.communication_delay=1 --set target.max_delay=1 \
        --set drive.dead_time=1e-4 --set tolerance.L=0.1
    validate() { schema=$1; shift; /usr/bin/python3 -m jsonschema "${@/#/-i}" "$schema"; }
    validate motor.schema new.json "$MOTORS"/*.json
    validate report.schema out/*.report.json out/{low,late,other}/*.report.json
    validate report.schema "$SOURCE"/tests/data/released/*.report.json
    sed 's/"loop_gain": [0-9.]*/"loop_gain": "high"/' out/m2.report.json >wrong.report
    sed 's/"R":/"X":/' m2.json >wrong.motor
    fails validate report.schema wrong.report
    fails validate motor.schema wrong.motor)");
}

}  // namespace
}  // namespace pmsm_synth::test
