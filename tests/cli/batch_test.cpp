#include "support/sandbox.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

class Batch : public testing::Test {
 protected:
  Batch() {
    box.write("catalog/left/knee.json", source_file("motors/m1.json"));
    box.write("catalog/right/knee.json", source_file("motors/m2.json"));
  }
  Sandbox box;
};

TEST_F(Batch, GivesTheSameBytesForAnyJobsAndAnyPlace) {
  box.expect(R"(
    cp -r "$MOTORS" moved
    pmsm-synth batch "$MOTORS" -o one --jobs 1 --plots --junit one/junit.xml >one.txt
    pmsm-synth batch moved -o many --jobs 7 --plots --junit many/junit.xml >many.txt
    diff -r one many
    diff one.txt many.txt)");
  EXPECT_FALSE(contains(box.read("one.txt"), "\r"));
  EXPECT_TRUE(contains(box.read("one.txt"), "18 motors: 18 pass"));
  EXPECT_TRUE(contains(box.read("one/index.html"), "href=\"m2.report.html\""));
}

TEST_F(Batch, KeepsEqualStemsApart) {
  for (const std::string paths :
       {"catalog", "catalog/left catalog/right", "catalog/*/knee.json catalog/left"}) {
    box.expect("rm -rf out && pmsm-synth batch " + paths);
    EXPECT_TRUE(contains(box.read("out/left/knee.h"), "\"M1\""));
    EXPECT_TRUE(contains(box.read("out/right/knee.h"), "\"M2\""));
    EXPECT_EQ(box.expect("find out -type f | wc -l"), "9\n");
  }
  box.expect(
      "cp catalog/right/knee.json catalog/left/knee.JSON && pmsm-synth batch catalog/left -o same");
  EXPECT_TRUE(box.has("same/knee.h") && box.has("same/knee-2.h"));
}

TEST_F(Batch, SkipsItsOwnOutputsButNotAMotorCalledSummary) {
  box.write("catalog/left/summary.json", source_file("motors/m1.json"));
  box.write("catalog/.vscode/settings.json", "{}");
  box.write("catalog/shared.json", R"({"drive": {"modulation": "spwm"}})");
  for (int run = 0; run < 2; ++run) {
    EXPECT_TRUE(
        contains(box.expect("pmsm-synth batch catalog -o catalog --spec catalog/shared.json"),
                 "3 motors: 3 pass"));
  }
  EXPECT_TRUE(contains(box.read("catalog/right/knee.report.json"), "\"modulation\": \"spwm\""));
  EXPECT_EQ(box.run("pmsm-synth batch catalog/left -o catalog/left").code, 2);
  EXPECT_EQ(box.read("catalog/left/summary.json"), source_file("motors/m1.json"));
}

TEST_F(Batch, GoesOnPastFailuresAndExitsWithTheWorst) {
  const std::string command =
      "pmsm-synth batch catalog --set drive.sampling_frequency=12000 --junit junit.xml";
  EXPECT_EQ(box.run(command).code, 1);
  box.write("catalog/broken.json", "{\n\"R\": }");
  const Outcome outcome = box.run(command);
  EXPECT_EQ(outcome.code, 2);
  EXPECT_TRUE(contains(outcome.err, "catalog/broken.json: line 2"));
  EXPECT_TRUE(contains(outcome.out, "3 motors: 1 pass, 1 fail, 1 in error"));
  EXPECT_TRUE(box.has("out/left/knee.h") && box.has("out/right/knee.report.md") &&
              !box.has("out/right/knee.h"));
  EXPECT_EQ(box.expect("xmllint --xpath 'concat(count(//testcase), count(//failure), "
                       "count(//error))' junit.xml"),
            "311\n");
  EXPECT_TRUE(contains(box.read("out/summary.csv"), "\nright/knee,M2,fail,exact_ripple,12000,"));
  EXPECT_EQ(box.run("mkdir empty && pmsm-synth batch empty").code, 2);
}

TEST_F(Batch, CheckFindsDifferencesAndWritesOnlyJunit) {
  EXPECT_EQ(box.run("pmsm-synth batch catalog --check").code, 1);
  EXPECT_FALSE(box.has("out"));
  box.expect(
      "pmsm-synth batch catalog && pmsm-synth batch catalog --check && echo >>out/left/knee.h && "
      "cp -r out before");
  const Outcome outcome = box.run("pmsm-synth batch catalog --check --junit junit.xml");
  EXPECT_EQ(outcome.code, 1);
  EXPECT_EQ(outcome.err, "out/left/knee.h is missing or out of date.\n");
  EXPECT_TRUE(contains(box.read("junit.xml"), "failures=\"1\""));
  box.expect("diff -r out before");
}

}  // namespace
}  // namespace pmsm_synth::test
