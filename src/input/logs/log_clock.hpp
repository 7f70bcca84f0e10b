#pragma once

#include <cstddef>
#include <optional>

#include "input/logs/log_rows.hpp"

namespace pmsm_synth {

struct LogClock {
  double rate = 0;              ///< of the rows, Hz
  std::optional<double> start;  ///< the time of the first, s
  std::size_t dropped = 0;
};

/// Finds the rate of `rows` from their time, or else takes the `stated` one. Fills in the rows that
/// were dropped, and adds to the `breaks` where the time or the segment jumps. Throws InputError.
LogClock put_on_clock(LogRows& rows, std::optional<double> stated);

}  // namespace pmsm_synth
