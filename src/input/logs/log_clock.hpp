#pragma once

#include <cstddef>
#include <functional>
#include <optional>

#include "input/logs/log_rows.hpp"

namespace pmsm_synth {

/// Gives the loop's sampling frequency in Hz, if that is known apart from the log. It may take a
/// design to find out, so it is asked only if the log does not tell.
using StatedRate = std::function<std::optional<double>()>;

struct LogClock {
  double rate = 0;              ///< of the rows, Hz
  std::optional<double> start;  ///< the time of the first, s
  std::size_t dropped = 0;
};

/// Finds the rate of `rows` from their time, or else takes the stated one. Fills in the rows that
/// were dropped, and adds to the `breaks` where the time or the segment jumps. Throws InputError.
LogClock put_on_clock(LogRows& rows, const StatedRate& stated_rate);

}  // namespace pmsm_synth
