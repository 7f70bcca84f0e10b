// Whatever goes wrong around the program, it leaves no half-written file.

#include "support/sandbox.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

class Faults : public testing::Test {
 protected:
  Faults() {
    box.expect(R"(cp "$MOTORS"/m2.json . && pmsm-synth synthesize m2.json && cp -r out before)");
  }

  void expect_clean_error(const std::string& command, const std::string& cause) const {
    const Outcome outcome = box.run(command);
    EXPECT_EQ(outcome.code, 2) << command;
    EXPECT_TRUE(contains(outcome.err, cause));
    box.expect("chmod u+w out && diff -r out before");
  }

  Sandbox box;
};

TEST_F(Faults, FullDisk) {
  // The limit lets the first files of the set through, and stops the HTML report.
  expect_clean_error("ulimit -f 24; pmsm-synth synthesize m2.json --set R=0.08",
                     "m2.report.html: cannot write: File too large");
  expect_clean_error("pmsm-synth header m2.json -o /dev/full", "No space left on device");
  expect_clean_error("pmsm-synth schema motor >/dev/full",
                     "standard output: cannot write: No space left");
}

TEST_F(Faults, ReadOnlyFolder) {
  // Root has to give up its right to ignore permissions.
  expect_clean_error(R"(
    chmod a-w out
    if [ "$EUID" = 0 ]; then as_user="setpriv --inh-caps=-dac_override --bounding-set=-dac_override"; fi
    $as_user pmsm-synth synthesize m2.json --set R=0.08)",
                     "Permission denied");
  expect_clean_error("pmsm-synth synthesize m2.json -o m2.json/out", "Not a directory");
}

TEST_F(Faults, ClosedPipe) {
  expect_clean_error("mkfifo pipe; exec 3<>pipe 4>pipe 3<&-; pmsm-synth header m2.json >&4",
                     "Broken pipe");
}

TEST_F(Faults, SymlinkLoop) {
  box.expect("ln -s loop.json loop.json && mkdir tree && cp m2.json tree && ln -s . tree/again");
  expect_clean_error("pmsm-synth synthesize loop.json", "Too many levels of symbolic links");
  expect_clean_error("pmsm-synth header m2.json -o loop.json", "Too many levels of symbolic links");
  expect_clean_error("pmsm-synth batch tree -o other", "symbolic link loop");
  EXPECT_TRUE(box.has("other/m2.h"));
}

TEST_F(Faults, InterruptInTheMiddleOfABatch) {
  for (const std::string signal : {"INT", "TERM"}) {
    const Outcome outcome = box.run(R"(
      rm -rf many cut; mkdir many; text=$(<m2.json)
      for k in {1000..3999}; do echo "$text" >many/$k.json; done
      set -m
      pmsm-synth batch many -o cut &
      while [ ! -e cut/1003.h ] && kill -0 $!; do sleep 0.01; done
      kill -)" + signal + " $!; set +m; wait $!");
    EXPECT_EQ(outcome.code, signal == "INT" ? 130 : 143);
    EXPECT_FALSE(box.has("cut/summary.json"));
    box.expect(R"(
      [ $(ls -A cut | wc -l) = $((3 * $(ls cut/*.h | wc -l))) ]
      for header in cut/*.h; do
        cmp "${header%.h}.report.json" before/m2.report.json
        tail -n 1 "$header" | grep -qx "#endif"
      done)");
  }
}

}  // namespace
}  // namespace pmsm_synth::test
