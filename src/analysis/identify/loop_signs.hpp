#pragma once

#include <optional>
#include <vector>

#include "analysis/identify/loop_model.hpp"
#include "model/current_log.hpp"

// Signs that a log is not that of a linear loop around a motor at standstill.
namespace pmsm_synth {

/// The reading at which the current's sensor sticks while the reference goes on, if it does.
std::optional<double> clipped_reading(const Trace& trace);

/// The value at which a logged voltage sticks while the current moves, if it does.
std::optional<double> voltage_ceiling(const Trace& trace, const std::vector<double>& voltage);

/// A PI loop whose voltage is limited.
struct LimitedFit {
  double cost = HUGE_VAL;
  double share = 1;  ///< the limit over the most that the loop asks for
};

/// It starts from what the best of the linear `models` shows.
LimitedFit fit_limited(const Trace& trace, const std::vector<LoopModel>& models);

/// The largest swing that the `fitted` current causes on the `other` axis, over the reference's; 0
/// if there is none beyond chance.
double cross_coupling(const Trace& trace, const std::vector<double>& fitted, const AxisLog& other);

struct Tone {
  double frequency = 0;  ///< rad/row
  double amplitude = 0;
  double share = 0;  ///< of the power of all
};

/// The largest sine in `errors`.
Tone strongest_tone(const Trace& trace, const std::vector<double>& errors);

}  // namespace pmsm_synth
