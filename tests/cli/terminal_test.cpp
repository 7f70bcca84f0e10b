// The progress line, under the pseudo-terminal that script(1) provides.

#include "support/sandbox.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

class Terminal : public testing::Test {
 protected:
  Terminal() { box.write("m2.json", source_file("motors/m2.json")); }

  /// What a terminal is sent by `command`, which reads slow.json. That is a FIFO, and is given the
  /// `motor` only once the terminal shows a time.
  [[nodiscard]] std::string sent_by(const std::string& command, const std::string& motor) const {
    return box
        .run("rm -f slow.json; mkfifo slow.json; : >sent; script -qec '" + command +
             "' /dev/null >sent &\n"
             "until grep -q ', [0-9]* s' sent; do kill -0 $! || exit; sleep 0.05; done\n"
             "cat " +
             motor + " >slow.json; wait; tr -d '\\n' <sent")
        .out;
  }

  static constexpr std::string_view erase = "\r\033[K";
  Sandbox box;
};

TEST_F(Terminal, ASlowCommandShowsItsStagesAndClearsThemBeforeItsOutput) {
  const std::string sent = sent_by("pmsm-synth synthesize slow.json", "m2.json");
  EXPECT_TRUE(sent.starts_with("\rreading the motor, ")) << sent;
  EXPECT_TRUE(contains(sent, "\rcomparing designs, "));
  EXPECT_TRUE(contains(sent, "\rdrawing the plots, "));
  const std::size_t output = sent.find(erase) + erase.size();
  EXPECT_EQ(sent.find("M2: PASS"), output) << sent;
  EXPECT_FALSE(contains(sent.substr(output), "\033"));
}

TEST_F(Terminal, ProgressIsClearedBeforeAnErrorAndStaysOutOfTheOutput) {
  EXPECT_TRUE(contains(sent_by("pmsm-synth header slow.json", "/dev/null"),
                       std::string(erase) + "slow.json: "));
  EXPECT_TRUE(sent_by("pmsm-synth header slow.json --prefix m2 >m2.h", "m2.json").ends_with(erase));
  EXPECT_EQ(box.read("m2.h"), box.expect("pmsm-synth header m2.json"));
}

TEST_F(Terminal, ABatchCountsItsMotorsAndKeepsMessagesClearOfTheCount) {
  box.write("bad.json", "{");
  const std::string sent = box.run("script -qec 'pmsm-synth batch bad.json m2.json' /dev/null").out;
  EXPECT_TRUE(contains(sent, "\r2 of 2 motors"));
  EXPECT_TRUE(contains(sent, std::string(erase) + "bad.json: "));
  EXPECT_TRUE(contains(sent, std::string(erase) + "File "));
}

}  // namespace
}  // namespace pmsm_synth::test
