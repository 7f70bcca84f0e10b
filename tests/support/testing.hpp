#pragma once

#include <gtest/gtest.h>

#include <cmath>
#include <string_view>

#include "support/motors.hpp"

namespace pmsm_synth::test {

inline testing::AssertionResult contains(std::string_view text, std::string_view part) {
  if (text.find(part) != std::string_view::npos) {
    return testing::AssertionSuccess() << "found " << part;
  }
  return testing::AssertionFailure() << "no \"" << part << "\" in:\n" << text;
}

/// Whether `value` is within the relative `tolerance` of `expected`.
inline testing::AssertionResult near(double value, double expected, double tolerance) {
  if (std::abs(value - expected) <= tolerance * std::abs(expected)) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure()
         << value << " is not within " << tolerance << " of " << expected;
}

}  // namespace pmsm_synth::test
