#pragma once

#include <string>
#include <string_view>

#include "output/render/document.hpp"

namespace pmsm_synth {

/// The table in aligned columns for a terminal, with `indent` before each line.
std::string to_text(Table table, std::string_view indent = {});

}  // namespace pmsm_synth
