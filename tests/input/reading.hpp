#pragma once

#include <fmt/format.h>

#include "pmsm_synth/input/text.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {

inline constexpr const char* clean = R"({
  "name": "Gelenk µ",
  "R": 0.0755, "L": "59.5 µH", "n_p": 10, "k_t": 0.031,
  "envelope": { "i_max": 10, "speed_max": "6850 rpm" },
  "target": { "bandwidth": "1 kHz" }
}
)";

inline std::string edited(std::string_view from, std::string_view to) {
  EXPECT_TRUE(contains(clean, from));
  return replaced(clean, from, to);
}

/// The clean file with further keys.
inline std::string with_keys(const std::string& keys) { return edited("\"R\"", keys + ", \"R\""); }

inline MotorFile read(const std::string& bytes, const Settings& settings = {}) {
  return MotorReader({}, settings).read({"knee.json", bytes});
}

inline std::string faults_of(const std::string& bytes, const Settings& settings = {}) {
  try {
    return "accepted " + read(bytes, settings).name;
  } catch (const InputError& error) {
    return error.what();
  }
}

inline std::string one_to_a_line(const std::vector<std::string>& texts) {
  return fmt::to_string(fmt::join(texts, "\n"));
}

/// The assumptions of the clean file with `settings`.
inline std::string echo_of(const Settings& settings) {
  return one_to_a_line(read(clean, settings).assumptions);
}

}  // namespace pmsm_synth::test
