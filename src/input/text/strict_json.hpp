#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace pmsm_synth {

/// The most levels that any input may have.
inline constexpr int max_nesting = 32;

/// Text made ready for a strict JSON parser, with every line still where it was.
struct StrictJson {
  std::string text;
  std::vector<int> key_lines;  ///< the line of each key, in order
};

/// Blanks out comments (//, /* */ and #), trailing commas and unusual spaces. Numbers that JSON
/// lacks, such as NaN or 1e999, are put in quotes, so that the fault is reported under its key with
/// all the others.
/// Throws InputError for an open comment and for nesting beyond 32 levels.
StrictJson to_strict_json(std::string_view text, std::string_view origin);

}  // namespace pmsm_synth
