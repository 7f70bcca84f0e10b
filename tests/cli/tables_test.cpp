// CSV tables in a batch.

#include "support/sandbox.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

class Tables : public testing::Test {
 protected:
  Tables() {
    box.write("m2.json", source_file("motors/m2.json"));
    box.write("motors.csv", "name,R [mΩ]\nknee,80\nhip,70\n");
  }

  /// The stems in the summary, in its order.
  [[nodiscard]] std::string stems() const {
    return box.expect(R"(grep -oP '"file": ?"\K[^"]*' out/summary.json | paste -sd ' ')");
  }

  Sandbox box;
};

TEST_F(Tables, TheManualsExampleGivesTheOutputsOfMotorFiles) {
  box.expect(R"(
    sed -n '/^```csv/,/^```$/p' "$SOURCE/docs/catalogs.md" | grep -v '^```' >manual.csv
    pmsm-synth batch manual.csv --set "target.bandwidth=1 kHz" --strict
    pmsm-synth batch manual.csv --set "target.bandwidth=1 kHz" --strict --check
    echo '{"name": "knee", "R_ll": 0.151, "L_ll": "0.119 mH", "poles": 20, "Kv": 267,
           "envelope": {"i_max": 10, "speed_max": "6850 rpm"}}' >knee.json
    pmsm-synth batch knee.json --set "target.bandwidth=1 kHz" -o files
    for file in files/knee.*; do cmp "$file" "out/${file#files/}"; done)");
  EXPECT_EQ(stems(), "knee hip-2\n");
}

TEST_F(Tables, ABadRowStopsNothingAndTheTablesWarningIsSaidOnce) {
  box.write("shop.csv", "Our motors\nname,R,price\na,0.08,1\nb,much,2\nc,3,3\nd,0.07,4\n");
  const Outcome outcome = box.run(
      "pmsm-synth batch \"$PWD/shop.csv\" --spec m2.json --set drive.dc_voltage=48 --junit j.xml");
  EXPECT_EQ(outcome.code, 2);
  EXPECT_TRUE(contains(outcome.out, "4 motors: 2 pass, 1 fail, 1 in error"));
  EXPECT_TRUE(contains(outcome.err, "/shop.csv: row 4: R: \"much\""));
  EXPECT_TRUE(contains(outcome.err, "/shop.csv: row 5: fails: "));
  EXPECT_TRUE(contains(outcome.err, "/shop.csv: warning: Columns that were ignored: \"price\""));
  EXPECT_EQ(outcome.err.find("price"), outcome.err.rfind("price"));
  EXPECT_TRUE(contains(box.read("out/d.report.json"), "price"));
  EXPECT_TRUE(contains(box.read("j.xml"), "message=\"shop.csv: row 4: R: "));
  EXPECT_EQ(box.expect("echo out/*.h"), "out/a.h out/d.h\n");
}

TEST_F(Tables, NamesStayInTheFolderAndApart) {
  box.write("names.csv",
            "name,R\n../../up,1\n/abs/path,1\n..,1\n.hidden,1\n-rf *,1\nA,1\na,1\na-2,1\n,1\n"
            "summary,1\n\"Größe\n\x1b 2\",1\n" +
                std::string(300, 'n') + ",1\n");
  box.expect("pmsm-synth batch names.csv --spec m2.json --set name=null");
  EXPECT_EQ(stems(), "up abs-path motor hidden rf A a-3 a-2 motor-9 summary Größe-2 " +
                         std::string(100, 'n') + "\n");
  EXPECT_EQ(box.expect("ls -A | xargs; ls out/*.h | wc -l; find out -mindepth 1 -type d"),
            "m2.json motors.csv names.csv out\n12\n");
  EXPECT_TRUE(contains(box.read("out/a-3.h"), "a_3_step("));
}

TEST_F(Tables, EqualNamesFromSeveralPlacesGetFolders) {
  box.write("new/knee.json", source_file("motors/m2.json"));
  box.write("new/spares.tsv", "name\tR\nknee\t0.09\n");
  box.expect("pmsm-synth batch motors.csv new/spares.tsv new motors.csv --spec m2.json");
  EXPECT_EQ(stems(), "new/knee motors/knee hip spares/knee\n");
}

TEST_F(Tables, ATableCountsOnlyWhenItIsNamed) {
  EXPECT_TRUE(contains(box.expect("pmsm-synth batch ."), "1 motor: 1 pass"));
  box.expect("cp motors.csv motors.txt; cp m2.json json.csv");
  for (const std::string input : {"motors.txt", "- <motors.csv", "<(cat motors.csv)"}) {
    box.expect("pmsm-synth batch --spec m2.json " + input);
    EXPECT_EQ(stems(), "knee hip\n") << input;
  }
  box.expect("pmsm-synth batch json.csv - <m2.json; pmsm-synth header json.csv");
  EXPECT_EQ(stems(), "json motor\n");
  EXPECT_TRUE(contains(box.run("pmsm-synth synthesize motors.csv").err, "\"pmsm-synth batch\""));
  EXPECT_TRUE(contains(box.run("echo '{\"R\": }' | pmsm-synth batch -").err, "broken JSON"));
}

TEST_F(Tables, ATableIsNeverOverwritten) {
  box.expect("cp motors.csv summary.csv");
  for (const std::string arguments :
       {"summary.csv -o .", "summary.csv --junit summary.csv --column wrong"}) {
    const Outcome outcome = box.run("pmsm-synth batch --spec m2.json " + arguments);
    EXPECT_EQ(outcome.code, 2);
    EXPECT_TRUE(contains(outcome.err, "will not be overwritten"));
    EXPECT_EQ(box.read("summary.csv"), box.read("motors.csv"));
  }
}

TEST_F(Tables, RowsAreGoneOnlyIfTheTableCanBeRead) {
  const std::string command = "pmsm-synth batch motors.csv --spec m2.json";
  box.expect(command);
  box.write("motors.csv", "name,R [mΩ]\nknee,80\n");
  EXPECT_TRUE(contains(box.run(command + " --check").err, "out/hip: warning: No motor"));
  box.write("motors.csv", "name,R [m?]\nknee,80\nhip,70\n");
  const Outcome outcome = box.run(command + " --check");
  EXPECT_EQ(outcome.code, 2);
  EXPECT_FALSE(contains(outcome.err, "No motor"));
}

TEST_F(Tables, AColumnRuleHasToFitSomeTable) {
  box.write("foreign.csv", "Part;Widerstand\nX1;0,16\n");
  const std::string command =
      "pmsm-synth batch motors.csv foreign.csv --spec m2.json --column Part=name --column ";
  box.expect(command + "Widerstand=R_ll --strict");
  EXPECT_TRUE(contains(box.read("out/X1.h"), " 0.08f "));
  const Outcome outcome = box.run(command + "Wiederstand=R_ll");
  EXPECT_EQ(outcome.code, 2);
  EXPECT_TRUE(contains(outcome.err, "--column: no table has the heading \"Wiederstand\""));
}

}  // namespace
}  // namespace pmsm_synth::test
