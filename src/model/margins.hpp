#pragma once

#include <optional>

#include "pmsm_synth/model/loop.hpp"

// How far a loop is from ringing and from instability. The two margins are those of the
// controller's gain, changed alike on both axes; at standstill that is the worse axis's ordinary
// margin.
namespace pmsm_synth {

/// Of i_q over its reference in a small step of a stable loop; 0 if it stays below.
double step_overshoot(const LinearLoop& loop);
/// The same of the reading, after any filters.
double reading_overshoot(const LinearLoop& loop);

/// The least phase shift that makes a stable loop unstable, in degrees; 180 if none does.
double phase_margin_of(const LinearLoop& loop);

/// The rise in gain that makes a stable loop unstable, dB.
double gain_margin_of(const LinearLoop& loop);

struct GainRange {
  double low = 0;
  double high = 0;
};

/// The changes of gain within ±`span` dB that leave `loop` stable, in dB: the stretch around 0 dB,
/// or else the one nearest to it. Empty if there is none.
std::optional<GainRange> stable_gains(const LinearLoop& loop, double span);

}  // namespace pmsm_synth
