#include <sstream>

#include "pmsm_synth/input/text.hpp"
#include "support/sandbox.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

std::vector<double> numbers_in(const std::string& text) {
  std::vector<double> numbers;
  std::istringstream words(text);
  for (std::string word; words >> word;) {
    if (word.find_first_not_of("-.0123456789") == std::string::npos) {
      numbers.push_back(std::stod(word));
    }
  }
  return numbers;
}

TEST(Header, WholeCatalogCompilesInOneUnitWithoutWarnings) {
  const Sandbox box;
  std::string source;
  for (const std::string& stem : catalog_stems()) {
    const std::string prefix = identifier_from(stem);
    box.write(prefix + ".h", c_header(report_of(stem), prefix));
    source += replaced(R"(#include "@.h"
#include "@.h"
float use_@(@_state* s, @_dq i) {
  @_reset(s);
  return @_step(s, i, i, i.d, i.q).d + @_step_accelerating(s, i, i, i.d, i.d, i.q).q;
}
)",
                       "@", prefix);
  }
  box.write("all.c", source);
  box.expect(R"(
    strict="-Wall -Wextra -pedantic -Wdouble-promotion -Wconversion -Wshadow -Werror"
    m4="-mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16"
    for compiler in "gcc -std=c99" "g++ -x c++ -std=c++11" "clang -std=c99" "clang++ -x c++ -std=c++20" \
        "arm-none-eabi-gcc -std=c99 $m4"; do
      for level in -O0 -Os -O2; do $compiler $strict $level -c all.c -o all.o; done
    done
    clang -x c -std=c99 $strict -fsyntax-only m2.h)");
  // On the target nothing lies in RAM. The one library call is sqrtf, and the documented flags
  // remove that too.
  const std::string foreign_symbols =
      R"(arm-none-eabi-nm all.o | awk '$(NF-1) !~ /^[TtRr]$/ {print $NF}')";
  EXPECT_EQ(box.expect(foreign_symbols), "sqrtf\n");
  box.expect(
      "arm-none-eabi-gcc -std=c99 -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16 -O2 "
      "-fno-math-errno -c all.c");
  EXPECT_EQ(box.expect(foreign_symbols), "");
}

TEST(Target, ClosedLoopUnderQemuAgreesWithTheHost) {
  for (const std::string job : {"m2.json", "mj5208.json --set drive.delay_samples=2"}) {
    const Sandbox box;
    box.expect("pmsm-synth header \"$MOTORS\"/" + job + " --prefix motor -o motor.h");
    const std::vector<double> target =
        numbers_in(box.expect(R"("$SOURCE"/scripts/on-target run .)"));
    const std::vector<double> host = numbers_in(box.expect(
        R"(gcc -std=c99 -O2 -I. "$SOURCE"/tests/firmware/target/{board,closed_loop}.c -lm -o host && ./host)"));
    ASSERT_EQ(target.size(), 1200U);
    ASSERT_EQ(host.size(), 1200U);
    for (std::size_t k = 0; k < host.size(); ++k) {
      ASSERT_NEAR(target[k], host[k], k % 3 == 2 ? 0 : 20) << job << k;
    }
    EXPECT_NEAR(target[3 * 199 + 1], -1e6, 5e3);
    EXPECT_EQ(target[3 * 200 + 2], 1);  // saturated
    EXPECT_EQ(target[3 * 350 + 2], 4);  // bad input
    EXPECT_NEAR(target[3 * 399 + 1], 1e6, 5e3);
  }
}

TEST(Target, StepFitsItsInstructionAndSizeBudget) {
  for (const auto& [stem, budget] : {std::pair{"m2", 100}, {"mj5208", 160}, {"be8108", 160}}) {
    const Sandbox box;
    box.write("motor.h", c_header(report_of(stem), "motor"));
    const std::vector<double> counts =
        numbers_in(box.expect(R"("$SOURCE"/scripts/on-target count .)"));
    ASSERT_EQ(counts.size(), 4U);
    EXPECT_LE(counts[0], 1024) << stem;
    EXPECT_LE(counts[1], budget) << stem;
    EXPECT_GT(counts[1], counts[3]) << stem;
    EXPECT_GT(counts[3], 20) << stem;
  }
}

TEST(Docs, InterruptRoutineControlsTheMotor) {
  const std::string page = source_file("docs/firmware.md");
  const std::size_t start = page.find("#include <math.h>");
  ASSERT_NE(start, std::string::npos);
  const Sandbox box;
  box.write("routine.c", page.substr(start, page.find("```", start) - start));
  const std::vector<double> currents = numbers_in(box.expect(R"(
    pmsm-synth header "$MOTORS"/m2.json -o m2.h
    gcc -std=c99 -O2 -Wall -Wextra -pedantic -Wdouble-promotion -Werror -c routine.c
    gcc -std=c99 -I. routine.o "$SOURCE"/tests/firmware/target/interrupt_board.c -lm -o board && ./board)"));
  // The first line is from the start routine. The torque command is beyond i_max, which limits it.
  ASSERT_EQ(currents.size(), 802U);
  const std::vector<double> ideal = ideal_step(design_of("m2").gains.K, 1, 100);
  for (std::size_t k = 0; k < ideal.size(); ++k) {
    EXPECT_NEAR(currents[602 + 2 * k], 0, 0.01);
    EXPECT_NEAR(currents[603 + 2 * k], 10 * ideal[k], 0.01);
  }
}

}  // namespace
}  // namespace pmsm_synth::test
