#pragma once

#include "analysis/simulation/error_bench.hpp"

namespace pmsm_synth {

/// A slower tracker smooths more and lags more, so the best is the fastest that is smooth enough.
/// It is only advised if the design passes with it. `error` has its points and its beat.
TrackingAdvice tracking_advice(const Design& design, const ErrorBench& bench,
                               const CurrentError& error);

}  // namespace pmsm_synth
