// The program tells its own outputs from the user's files.

#include "support/sandbox.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

class Ownership : public testing::Test {
 protected:
  Ownership() {
    box.write("motors/m2.json", source_file("motors/m2.json"));
    box.write("motors/arm/hip.v2.json", source_file("motors/m2-joint.json"));
  }
  Sandbox box;
};

TEST_F(Ownership, AForeignHeaderIsKeptAndNoBackupIsReplaced) {
  int number = 0;
  for (const std::string command : {"synthesize motors/m2.json -o inc", "batch motors -o inc",
                                    "header motors/m2.json -o inc/m2.h"}) {
    const std::string backup =
        ++number == 1 ? "inc/m2.h.bak" : "inc/m2.h." + std::to_string(number) + ".bak";
    box.write("inc/m2.h", "// " + command);
    const Outcome outcome = box.run("pmsm-synth " + command);
    EXPECT_EQ(outcome.code, 0);
    EXPECT_TRUE(
        contains(outcome.err, "inc/m2.h was not written by pmsm-synth; it is kept as " + backup));
    EXPECT_EQ(box.read(backup), "// " + command);
    EXPECT_TRUE(contains(box.read("inc/m2.h"), "m2_step("));
  }
  EXPECT_EQ(box.read("inc/m2.h.bak"), "// synthesize motors/m2.json -o inc");
}

TEST_F(Ownership, EveryKindOfOutputIsKnownAgain) {
  const std::string batch = "pmsm-synth batch motors --plots --junit out/junit.xml";
  const std::string backups = "find out -name '*.bak' | wc -l";
  const std::string outputs = box.expect(batch + " >/dev/null; find out -type f | wc -l");
  // As a checkout on Windows leaves them.
  box.expect("find out -type f | xargs sed -i 's/$/\\r/'; : >out/m2.h; " + batch);
  EXPECT_EQ(box.expect(backups), "0\n");
  box.expect("for file in $(find out -type f); do echo mine >$file; done; " + batch);
  EXPECT_EQ(box.expect(backups), outputs);
}

TEST_F(Ownership, AForeignHeaderStaysWhereNoneIsWritten) {
  box.write("out/m2.h", "// mine");
  for (const std::string command :
       {"pmsm-synth synthesize motors/m2.json --set drive.dc_voltage=24",
        "pmsm-synth batch motors --check", "ulimit -f 4; pmsm-synth synthesize motors/m2.json"}) {
    const Outcome outcome = box.run(command);
    EXPECT_NE(outcome.code, 0);
    EXPECT_FALSE(contains(outcome.err, "earlier run"));
    EXPECT_EQ(box.expect("cat out/m2.h*"), "// mine");
  }
}

TEST_F(Ownership, CheckWarnsOfOutputsWhoseMotorIsGone) {
  box.write("out/board.h", "// mine");
  box.expect(R"(
    pmsm-synth batch motors --plots
    pmsm-synth batch motors -o out/another
    pmsm-synth batch motors --plots --check --strict
    rm -r motors/arm
    pmsm-synth batch motors --plots)");
  const Outcome outcome = box.run("pmsm-synth batch motors -o out/ --plots --check");
  EXPECT_EQ(outcome.code, 0);
  EXPECT_TRUE(outcome.err.starts_with("out/arm/hip.v2: warning: No motor")) << outcome.err;
  EXPECT_TRUE(contains(outcome.err, "hip.v2.h, hip.v2.joint.svg, hip.v2.report.html"));
  EXPECT_EQ(outcome.err.find('\n'), outcome.err.size() - 1);
  EXPECT_TRUE(box.has("out/arm/hip.v2.h"));

  EXPECT_EQ(box.run("pmsm-synth batch motors --plots --check --strict --junit junit.xml").code, 1);
  EXPECT_EQ(box.expect("xmllint --xpath 'string(//testcase[failure]/@name)' junit.xml"),
            "arm/hip.v2\n");
}

}  // namespace
}  // namespace pmsm_synth::test
