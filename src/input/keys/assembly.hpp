#pragma once

#include <string>
#include <string_view>

#include "input/keys/statements.hpp"

namespace pmsm_synth {

/// Turns statements into a specification: converts conventions, applies defaults, and finds what is
/// missing or contradictory. Throws InputError with those faults and the statements' own.
MotorFile assemble(const Statements& statements, const std::string& origin,
                   std::string_view default_name);

/// The flux linkage that a statement of flux_linkage, Ke, Kv or k_t stands for, Wb.
double flux_linkage_of(const Statement& magnet, int n_p);

}  // namespace pmsm_synth
