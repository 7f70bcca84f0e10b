#pragma once

#include <string>
#include <string_view>

#include "input/logs/log_rows.hpp"

// The text that the probe sends. Both functions throw InputError for a log that is not whole.
namespace pmsm_synth {

/// Reads the "# key = number" lines of the last whole log in a terminal's `capture`. Returns the
/// capture with all lines emptied but that log's heading and rows.
std::string take_probe_head(std::string_view capture, LogRows& rows);

/// The rows have to be as many as the head states, and numbered without a gap.
void check_probe_rows(LogRows& rows);

}  // namespace pmsm_synth
