#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// Parts a column's heading into its name and its unit, for tables of motors and for logs.
namespace pmsm_synth {

inline constexpr std::size_t longest_heading = 200;

/// A heading cut in two.
struct HeadingParts {
  std::string name;
  std::string unit;
};

std::string unbracketed(std::string_view text);

/// `text` in plain signs and with one space between its words, as it may be wrapped in its cell.
std::string single_spaced(std::string_view text);

/// Cuts off the brackets that end `heading`, as in "Ke (V/(rad/s))".
std::optional<HeadingParts> cut_at_brackets(std::string_view heading);

/// Each way to read `heading` as "L / mH", "L, mH", "L in mH" or "L_mH", the longest unit first.
std::vector<HeadingParts> cuts_at_separators(std::string_view heading);

}  // namespace pmsm_synth
