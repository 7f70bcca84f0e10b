#pragma once

#include <algorithm>
#include <string>
#include <vector>

namespace pmsm_synth {

/// One figure held against its limit. A value that is not a number never passes.
struct Check {
  enum class Kind { at_most, at_least };

  std::string name;     ///< stable identifier, as in the JSON report
  std::string meaning;  ///< what the value is, in a few words
  double value = 0;
  Kind kind = Kind::at_most;
  double limit = 0;
  std::string unit;  ///< an SI symbol, "dB", "ratio", or empty for a pure number

  [[nodiscard]] bool passed() const {
    return kind == Kind::at_most ? value <= limit : value >= limit;
  }
};

inline constexpr Check::Kind at_most = Check::Kind::at_most;
inline constexpr Check::Kind at_least = Check::Kind::at_least;

inline bool all_pass(const std::vector<Check>& checks) {
  return std::all_of(checks.begin(), checks.end(), [](const Check& c) { return c.passed(); });
}

}  // namespace pmsm_synth
