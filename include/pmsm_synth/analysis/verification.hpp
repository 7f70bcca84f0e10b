#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "pmsm_synth/analysis/current_error.hpp"
#include "pmsm_synth/analysis/experiments.hpp"

namespace pmsm_synth {

/// The header's tracker and `update` on the sensor's steps, through the envelope at half of i_max.
struct WholeDrive {
  double acceleration = 0;  ///< mechanical, rad/s²; 0 if none is known
  double lost = 0;          ///< the share of the samples without lock, or beyond the speed range
  double lag = 0;           ///< the most by which the tracked angle trails, electrical rad
  double peak_current = 0;  ///< A
  std::int64_t samples = 0;
};

/// The header's `reference` and `update` through steps of the torque, each figure at its worst.
struct Manoeuvres {
  WorstCase torque_loss;     ///< the share of the most allowed torque that the nominal motor misses
  WorstCase lasting_error;   ///< of the current, over i_max
  WorstCase peak_current;    ///< A
  WorstCase corner_current;  ///< the same in the file's tolerance corners
  WorstCase braking;         ///< after a release at top speed, over the full torque
  WorstCase start_current;   ///< the peak of a start on a turning motor, A
  int saturated_samples = 0;
  std::int64_t samples = 0;
};

struct Verification {
  std::vector<SpeedFigures> speeds;  ///< nine, from minus to plus top speed
  ReversalFigures reversal;
  std::vector<Check> checks;
  std::int64_t samples = 0;            ///< calls of the controller, in all experiments together
  double worst_reference_voltage = 0;  ///< to hold against `Design::exact_voltage`, V
  /// With `target.max_current_error`: the runs that were held against it, one for each point.
  std::vector<ErrorFigures> error_runs;
  std::optional<WholeDrive> whole_drive;  ///< with an angle sensor or a tracker
  std::optional<Manoeuvres> manoeuvres;   ///< with field weakening; they replace the reversal

  /// At standstill, where it is measured on a bench, s.
  [[nodiscard]] double rise_time() const { return speeds.at(speeds.size() / 2).rise_time; }
};

/// The error that full acceleration may cause with an exact angle, over i_max.
inline constexpr double sweep_limit = 5e-3;

/// No verification takes more: it is made of at most 79 stretches of about 200,000 samples.
inline constexpr std::int64_t most_verification_samples = 16'000'000;

/// Whether a simulation would mean anything and end soon. It would not for a design that has
/// failed by far: no voltage range, an aliased rotation, or extreme over- or undersampling.
bool can_simulate(const Design& design);

/// Runs `controller` through all experiments on the design's motor, and holds the results against
/// what the design promises.
Verification verify(const Design& design, const ControllerFactory& controller);

/// The supply below which the back-EMF drives more current than the reference asks for, somewhere
/// in the envelope and the tolerances, V.
double least_controlling_supply(const Design& design);

/// The one meaning of "passes": the design was simulated, and all `checks` hold, which are the
/// design's own and the simulation's.
inline bool passes(const std::optional<Verification>& verification,
                   const std::vector<Check>& checks) {
  return verification && all_pass(checks);
}

}  // namespace pmsm_synth
