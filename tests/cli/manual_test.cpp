// Runs each command in the manual's console listings. A line "..." stands for lines left out.

#include <sstream>

#include "pmsm_synth/input/text.hpp"
#include "support/sandbox.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

class Manual : public testing::TestWithParam<const char*> {};

TEST_P(Manual, ShowsWhatTheProgramPrints) {
  const Sandbox box;
  box.expect(R"(cp -r "$SOURCE"/drives "$MOTORS" .)");
  std::istringstream page(source_file(GetParam()));
  std::string output;
  int lines = 0;
  bool in_listing = false;
  for (std::string line; std::getline(page, line);) {
    if (line.starts_with("```")) {
      in_listing = line == "```console";
    } else if (in_listing && line.starts_with("$ ")) {
      output =
          "\n" + box.run("exec 2>&1; " + replaced(line.substr(2), "scripts/run", "pmsm-synth")).out;
    } else if (in_listing && trimmed(line) != "...") {
      EXPECT_TRUE(contains(output, "\n" + line + "\n"));
      ++lines;
    }
  }
  EXPECT_GT(lines, 0);
}

INSTANTIATE_TEST_SUITE_P(Pages, Manual,
                         testing::Values("README.md", "docs/audit.md", "docs/conventional.md",
                                         "docs/hardware.md", "docs/laws.md", "docs/real-drive.md"));

}  // namespace
}  // namespace pmsm_synth::test
