#pragma once

#include <string>
#include <string_view>
#include <vector>

// Constant expressions of C, once their macros are expanded.
namespace pmsm_synth {

/// Names, numbers and operators. Any other character is a token of its own.
std::vector<std::string> c_tokens(std::string_view text);

bool is_c_name(std::string_view token);

/// The value as C computes it: integers divide to an integer, and a cast cuts off and wraps. It
/// also knows LOG2 of a power of two. Arithmetic itself never wraps. Throws ValueError for
/// anything else.
double evaluate_c(const std::vector<std::string>& tokens);

}  // namespace pmsm_synth
