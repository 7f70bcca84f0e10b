// What a script or a CI job relies on: redirections, empty variables, signals and the JUnit file.

#include "support/sandbox.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

class Scripts : public testing::Test {
 protected:
  Scripts() {
    box.write("m2.json", source_file("motors/m2.json"));
    box.write("noted.json", R"({"colour": "red",)" + source_file("motors/m2.json").substr(1));
  }

  /// The numbers of test cases, failures and errors.
  [[nodiscard]] std::string junit_counts() const {
    return box.expect(
        "xmllint --xpath 'concat(count(//testcase), count(//failure), count(//error))' junit.xml");
  }

  Sandbox box;
};

TEST_F(Scripts, NamesOfOpenDescriptorsAppendToALog) {
  const std::string header = box.expect("ln -s /dev/stdout link && pmsm-synth header m2.json");
  for (const std::string output : {"- >>log", "/dev/stdout >>log", "/dev/stderr 2>>log",
                                   "/dev/fd/7 7>>log", "/proc/self/fd/1 >>log", "link >>log"}) {
    box.expect("echo before >log; pmsm-synth header m2.json -o " + output + "; echo after >>log");
    EXPECT_EQ(box.read("log"), "before\n" + header + "after\n") << output;
  }
  box.expect("{ echo before; pmsm-synth header m2.json -o /dev/stdout; echo after; } >log");
  EXPECT_EQ(box.read("log"), "before\n" + header + "after\n");
  EXPECT_EQ(box.expect("pmsm-synth init /dev/stdout"), box.expect("pmsm-synth init"));
  EXPECT_EQ(box.run("pmsm-synth header m2.json -o /dev/fd/7").code, 2);
}

TEST_F(Scripts, JunitOnStandardOutputStandsAlone) {
  const std::string table = box.expect("pmsm-synth batch m2.json --junit junit.xml");
  for (const std::string name : {"-", "/dev/stdout"}) {
    const Outcome outcome =
        box.run("echo before >log; pmsm-synth batch m2.json >>log --junit " + name);
    EXPECT_EQ(outcome.code, 0);
    EXPECT_EQ(box.read("log"), "before\n" + box.read("junit.xml"));
    EXPECT_EQ(outcome.err, table);
  }
}

TEST_F(Scripts, ADashForTheFolderWritesNoFiles) {
  EXPECT_TRUE(contains(box.expect("pmsm-synth synthesize m2.json -o -"), "M2: PASS"));
  EXPECT_TRUE(contains(box.expect("pmsm-synth batch m2.json -o -"), "1 motor: 1 pass"));
  EXPECT_EQ(box.expect("pmsm-synth synthesize m2.json -o - --format markdown"),
            box.expect("pmsm-synth synthesize m2.json --format markdown"));
  EXPECT_EQ(box.run("pmsm-synth batch m2.json -o - --check").code, 2);
  EXPECT_EQ(box.expect("ls -A | xargs"), "m2.json noted.json\n");
}

TEST_F(Scripts, AnEmptyVariableIsNoValue) {
  for (const std::string arguments :
       {"batch m2.json --junit $unset --check", "batch m2.json --junit \"$unset\" --check",
        "batch --junit=$unset noted.json m2.json", "batch m2.json -o $unset -j2",
        "batch m2.json -o \"$unset\"", "batch m2.json --junit $unset --chek",
        "header m2.json -o $unset --check", "synthesize m2.json -o $unset --format=json",
        "synthesize m2.json --spec $unset --strict", "synthesize m2.json -o $unset"}) {
    const Outcome outcome = box.run("pmsm-synth " + arguments);
    EXPECT_EQ(outcome.code, 2) << arguments;
    EXPECT_TRUE(contains(outcome.err, ": its value (")) << arguments;
  }
  EXPECT_EQ(box.expect("ls -A | xargs"), "m2.json noted.json\n");
  box.expect("pmsm-synth batch m2.json --junit=--check -o -dir");
  EXPECT_TRUE(box.has("--check") && box.has("-dir/m2.h"));
}

TEST_F(Scripts, OperandsAreTakenAsTyped) {
  box.write("old/wrong.json", "{}");
  for (const std::string name : {"[old]", "[a,b]", "[]", "++", "%%", "{}", "header"}) {
    box.write(name + "/right.json", source_file("motors/m2.json"));
    EXPECT_TRUE(contains(box.expect("pmsm-synth batch -o - '" + name + "'"), "\nright ")) << name;
  }
  box.write("--odd.json", source_file("motors/m2.json"));
  EXPECT_TRUE(contains(box.expect("pmsm-synth batch m2.json -- --odd.json"), "2 motors: 2 pass"));
  EXPECT_TRUE(contains(box.expect("pmsm-synth header -- --odd.json"), "odd_step("));
}

TEST_F(Scripts, ASignalEndsAWaitForAnotherProcess) {
  // Descriptor 3 holds a pipe open that is empty, and 4 one that is full. Nobody opens "lonely".
  const std::string pipes = R"(
    rm -rf out empty full lonely; mkdir out; mkfifo empty full lonely out/m2.step.svg
    exec 3<>empty 4<>full
    dd if=/dev/zero of=full bs=4096 oflag=nonblock 2>/dev/null
    set -m
    pmsm-synth )";
  // The mask tells when the program has begun to catch SIGTERM.
  const std::string until_guarded = R"sh( &
    until grep -Pzq '(?s)^Name:\tpmsm-synth.*SigCgt:\t\w*[4-7c-f]\w{3}\n' /proc/$!/status; do
      kill -0 $! || exit
      sleep 0.01
    done
    kill -)sh";
  for (const char* arguments :
       {"header m2.json -o lonely", "header m2.json -o full", "header m2.json >&4",
        "synthesize m2.json", "batch - <&3", "batch m2.json lonely noted.json -j3",
        "batch m2.json --spec - <&3", "batch m2.json --junit lonely", "batch m2.json >&4 2>&4"}) {
    for (const std::string signal : {"INT", "TERM"}) {
      std::string script = pipes;
      script.append(arguments).append(until_guarded).append(signal).append(" $!; set +m; wait $!");
      EXPECT_EQ(box.run(script).code, signal == "INT" ? 130 : 143) << arguments;
      EXPECT_EQ(box.expect("find . -name '*.tmp'"), "") << arguments;
    }
  }
}

TEST_F(Scripts, PipesCarryWholeFiles) {
  const std::string header = box.expect("pmsm-synth header m2.json");
  EXPECT_EQ(box.expect("mkfifo in out; cat m2.json >in & pmsm-synth header in --prefix m2 -o out & "
                       "cat out; wait $!"),
            header);
  EXPECT_EQ(box.expect("pmsm-synth header <(cat m2.json) --prefix m2 -o >(cat); wait $!"), header);
}

TEST_F(Scripts, WhatStopsABatchIsInItsJunitFile) {
  box.write("shared/broken.json", "{");
  box.expect("mkdir empty");
  for (const std::string arguments :
       {"m2.json --spec \"$PWD/shared/broken.json\"", "m2.json --spec none.json",
        "m2.json --set R=much", "empty"}) {
    box.expect("pmsm-synth batch m2.json --junit junit.xml");
    EXPECT_EQ(box.run("pmsm-synth batch --junit junit.xml " + arguments).code, 2);
    EXPECT_EQ(junit_counts(), "101\n") << arguments;
    EXPECT_FALSE(contains(box.read("junit.xml"), "/work/"));
  }
  EXPECT_EQ(box.run("pmsm-synth batch m2.json --junit junit.xml >/dev/full").code, 2);
  EXPECT_EQ(junit_counts(), "201\n");
  EXPECT_EQ(box.run("pmsm-synth batch m2.json --spec shared/broken.json --junit m2.json").code, 2);
  EXPECT_EQ(box.read("m2.json"), source_file("motors/m2.json"));
}

TEST_F(Scripts, SummariesNameFilesWithoutTheirFolders) {
  box.write("shared/board.json",
            R"({"drive": {"pwm_frequency": "20 kHz", "sampling_frequency": "13 kHz"}})");
  const Outcome outcome = box.run(R"(pmsm-synth batch m2.json --spec "$PWD/shared/board.json")");
  EXPECT_TRUE(contains(outcome.err, "/work/shared/board.json: drive."));
  EXPECT_TRUE(contains(box.read("out/summary.csv"), "\"board.json: drive."));
  EXPECT_EQ(box.run(R"(mkdir -p b/m2.h; pmsm-synth batch m2.json -o "$PWD/b")").code, 2);
  EXPECT_TRUE(contains(box.read("b/summary.csv"), ",m2.h: cannot write"));
  EXPECT_EQ(box.run("grep -r /work/ out b").code, 1);
}

TEST_F(Scripts, StrictFailsOnAWarningAndGivesNoHeader) {
  for (const std::string command :
       {"synthesize", "synthesize --format json", "header", "header -o out/noted.h", "batch"}) {
    box.expect("rm -rf out; pmsm-synth " + command + " m2.json --strict; rm -rf out");
    const Outcome outcome = box.run("pmsm-synth " + command + " noted.json --strict");
    EXPECT_EQ(outcome.code, 1) << command;
    EXPECT_TRUE(contains(outcome.out + outcome.err, "colour"));
    EXPECT_TRUE(contains(outcome.err, "noted.json: fails: --strict allows no warning"));
    EXPECT_FALSE(box.has("out/noted.h") || contains(outcome.out, "#define")) << command;
    box.expect("pmsm-synth " + command + " noted.json");
  }
  EXPECT_FALSE(contains(box.run("pmsm-synth batch noted.json --strict").err, "out of date"));
  EXPECT_TRUE(contains(box.run("pmsm-synth batch noted.json --strict --set R=0.08").err,
                       "out/noted.h is from an earlier run"));
}

TEST_F(Scripts, StrictShowsInTheJunitFileAndLeavesTheSummaries) {
  box.expect("pmsm-synth batch m2.json noted.json --junit junit.xml");
  EXPECT_EQ(junit_counts(), "200\n");
  const Outcome outcome =
      box.run("pmsm-synth batch m2.json noted.json --junit junit.xml --strict --check");
  EXPECT_EQ(outcome.code, 1);
  EXPECT_EQ(junit_counts(), "210\n");
  EXPECT_TRUE(contains(box.read("junit.xml"), "colour"));
  EXPECT_FALSE(contains(outcome.err, "out of date"));
}

}  // namespace
}  // namespace pmsm_synth::test
