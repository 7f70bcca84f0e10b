#include "support/sandbox.hpp"

#include <gtest/gtest.h>
#include <sys/wait.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "support/motors.hpp"

namespace pmsm_synth::test {

namespace fs = std::filesystem;

Sandbox::Sandbox() : root_(fs::temp_directory_path() / "pmsm-synth-test-XXXXXX") {
  if (mkdtemp(root_.data()) == nullptr) throw std::runtime_error("cannot make " + root_);
  fs::create_directory(root_ + "/work");
}

Sandbox::~Sandbox() {
  std::error_code ignored;
  fs::remove_all(root_, ignored);
}

Outcome Sandbox::run(const std::string& command) const {
  std::ofstream(root_ + "/script")
      << "export PATH='" PROGRAM_FOLDER "':$PATH SOURCE='" SOURCE_FOLDER "'\n"
      << "MOTORS=$SOURCE/motors\ncd work\n"
      << command << '\n';
  const int status =
      std::system(("cd '" + root_ + "' && bash script </dev/null >out 2>err").c_str());
  return {WEXITSTATUS(status), read_file(root_ + "/out"), read_file(root_ + "/err")};
}

std::string Sandbox::expect(const std::string& command) const {
  const Outcome outcome = run("set -e -o pipefail\n" + command);
  EXPECT_EQ(outcome.code, 0) << command << '\n' << outcome.out << outcome.err;
  return outcome.out;
}

void Sandbox::write(const std::string& name, const std::string& content) const {
  const fs::path path = root_ + "/work/" + name;
  fs::create_directories(path.parent_path());
  std::ofstream(path, std::ios::binary) << content;
}

std::string Sandbox::read(const std::string& name) const {
  return read_file(root_ + "/work/" + name);
}

bool Sandbox::has(const std::string& name) const { return fs::exists(root_ + "/work/" + name); }

}  // namespace pmsm_synth::test
