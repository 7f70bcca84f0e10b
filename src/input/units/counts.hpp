#pragma once

#include <optional>
#include <string_view>

namespace pmsm_synth {

/// The number that `key` takes from a count in words: "12N14P" or "14 poles" for n_p and poles,
/// "3-phase" for phases. Empty if `text` is none. Throws ValueError if it is unclear or impossible.
std::optional<double> count_in_words(std::string_view key, std::string_view text);

}  // namespace pmsm_synth
