#include <algorithm>
#include <filesystem>
#include <sstream>

#include "pmsm_synth/input/text.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

/// The place in the order of the layers of the folder that `path` starts with.
std::ptrdiff_t layer_of(const std::string& path) {
  static const std::vector<std::string> layers{"numerics", "model",     "firmware",
                                               "control",  "synthesis", "analysis",
                                               "input",    "output",    "cli"};
  const auto layer = std::ranges::find(layers, path.substr(0, path.find('/')));
  EXPECT_NE(layer, layers.end()) << path;
  return layer - layers.begin();
}

TEST(Layout, EachFolderIncludesOnlyThoseBeforeIt) {
  namespace fs = std::filesystem;
  int includes = 0;
  for (const char* root : {SOURCE_FOLDER "/src", SOURCE_FOLDER "/include/pmsm_synth"}) {
    for (const auto& entry : fs::recursive_directory_iterator(root)) {
      const std::string file = entry.path().lexically_relative(root);
      // That header is a released front for two layers, and nothing in the library includes it.
      if (!file.ends_with("pp") || file == "model/linear_loop.hpp") continue;
      std::istringstream text(read_file(entry.path()));
      for (std::string line; std::getline(text, line);) {
        if (!line.starts_with("#include \"")) continue;
        EXPECT_LE(layer_of(replaced(line.substr(10), "pmsm_synth/", "")), layer_of(file))
            << file << ": " << line;
        ++includes;
      }
    }
  }
  EXPECT_GT(includes, 100);
}

/// The sources outside the `allowed` beginnings of paths that hold `text`.
std::string sources_with(const std::string& text, const std::vector<std::string>& allowed) {
  std::string files;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(SOURCE_FOLDER "/src")) {
    const std::string file = entry.path().lexically_relative(SOURCE_FOLDER "/src");
    const auto excuses = [&](const std::string& start) { return file.starts_with(start); };
    if (file.ends_with("pp") && std::ranges::none_of(allowed, excuses) &&
        contains(read_file(entry.path()), text))
      files += file + " ";
  }
  return files;
}

TEST(Layout, OnlyControlKnowsALawByName) {
  EXPECT_NE(sources_with("ControlLaw::", {}), "");
  EXPECT_EQ(sources_with("ControlLaw::", {"control/"}), "");
}

}  // namespace
}  // namespace pmsm_synth::test
