#pragma once

#include <string>

namespace pmsm_synth::test {

struct Outcome {
  int code = 0;
  std::string out;
  std::string err;
};

/// A temporary folder to run shell commands in. They find pmsm-synth on the PATH, the repository
/// at $SOURCE and the catalog at $MOTORS.
class Sandbox {
 public:
  Sandbox();
  Sandbox(const Sandbox&) = delete;
  Sandbox& operator=(const Sandbox&) = delete;
  ~Sandbox();

  [[nodiscard]] Outcome run(const std::string& command) const;
  /// The standard output of a command. The test fails unless the command succeeds.
  std::string expect(const std::string& command) const;  // NOLINT(modernize-use-nodiscard)

  void write(const std::string& name, const std::string& content) const;
  [[nodiscard]] std::string read(const std::string& name) const;
  [[nodiscard]] bool has(const std::string& name) const;

 private:
  std::string root_;
};

}  // namespace pmsm_synth::test
