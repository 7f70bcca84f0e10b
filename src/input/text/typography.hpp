#pragma once

#include <string>
#include <string_view>

namespace pmsm_synth {

/// A value as copied from a datasheet, in one spelling for each sign: ASCII for dashes, spaces and
/// full-width letters, "^-4" for superscripts, and "±", "°" and "·" for their look-alikes.
std::string plain_typography(std::string_view text);

}  // namespace pmsm_synth
