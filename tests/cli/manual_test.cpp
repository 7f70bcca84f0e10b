// Runs each command in the manual's console listings. A line "..." stands for lines left out.
// A listing whose first line is a comment with a file's name is saved as that file.

#include <sstream>

#include "pmsm_synth/input/text.hpp"
#include "support/sandbox.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

class Manual : public testing::TestWithParam<const char*> {};

TEST_P(Manual, ShowsWhatTheProgramPrints) {
  const Sandbox box;
  box.expect(R"(cp -r "$SOURCE"/drives "$SOURCE"/logs "$MOTORS" .)");
  std::istringstream page(source_file(GetParam()));
  std::string output;
  int lines = 0;
  for (std::string line; std::getline(page, line);) {
    if (!line.starts_with("```")) continue;
    const bool console = line == "```console";
    std::string listing;
    while (std::getline(page, line) && line != "```") {
      listing += line + "\n";
      if (!console || trimmed(line) == "...") continue;
      if (line.starts_with("$ ")) {
        output = "\n" +
                 box.run("exec 2>&1; " + replaced(line.substr(2), "scripts/run", "pmsm-synth")).out;
      } else {
        EXPECT_TRUE(contains(output, "\n" + line + "\n"));
        ++lines;
      }
    }
    if (listing.starts_with("// ")) box.write(listing.substr(3, listing.find('\n') - 3), listing);
  }
  EXPECT_GT(lines, 0);
}

INSTANTIATE_TEST_SUITE_P(Pages, Manual,
                         testing::Values("README.md", "docs/tutorial.md", "docs/audit.md",
                                         "docs/catalogs.md", "docs/conventional.md",
                                         "docs/hardware.md", "docs/identify.md", "docs/joint.md",
                                         "docs/laws.md", "docs/real-drive.md",
                                         "docs/weakening.md"));

}  // namespace
}  // namespace pmsm_synth::test
