#pragma once

#include <cstddef>
#include <functional>
#include <string>

namespace pmsm_synth::cli {

/// Calls `work` for each motor's index below `count`, until it is interrupted, and counts them on a
/// terminal. It takes up to `jobs` threads, or for 0 one to a core. The messages that `work`
/// returns go to standard error in the order of the indices, whichever thread is first.
void for_each_motor(std::size_t count, unsigned jobs,
                    const std::function<std::string(std::size_t)>& work);

}  // namespace pmsm_synth::cli
