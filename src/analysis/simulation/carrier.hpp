#pragma once

#include <optional>

#include "pmsm_synth/synthesis/design.hpp"

// Where samples and loads lie on the centre-aligned carrier, which turns twice in a PWM period.
namespace pmsm_synth {

/// Two for each PWM period, or one with double update.
long long half_periods_per_sample(const Timing& timing);

/// How long after a turn of the carrier the sample is taken, s. That is 0, unless the duties would
/// then load between two turns and waiting for the `current_delay` puts them on one.
double sample_offset(const Design& design);

/// The repetition count of a timer that loads its duties at every (count + 1)th turn, as STM32's
/// do: the largest with which both samples and loads lie on such a turn. For a delay of whole
/// samples that is 2N - 1, with N periods to a sample. Empty if the duties load between two turns,
/// or at once.
std::optional<long long> repetition_count(const Design& design);

/// The timer's last load before the one that is meant, s after the sample. Duties that are written
/// before it act too soon. It is 0 if there is no such load.
double earliest_write(const Design& design);

}  // namespace pmsm_synth
