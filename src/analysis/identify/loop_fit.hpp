#pragma once

#include <optional>
#include <vector>

#include "analysis/identify/loop_model.hpp"
#include "model/current_log.hpp"

// The response and the delay of a closed loop, from a log of its reference and its current.
namespace pmsm_synth {

enum class LoopDoubt {
  // With one of these, the log tells nothing.
  no_excitation,  ///< the reference never changes
  no_answer,      ///< the current does not follow the reference at all
  other_scale,    ///< figure: the current at rest over its reference
  clipped,        ///< figure: the reading at which the sensor sticks
  saturated,      ///< figure: the voltage that there is over that asked for; 0 if it is not known
  turning,        ///< figure: the swing on the other axis over the reference's; 0 if none is logged
  speeding_up,    ///< the current stays short of its reference, as against a rising back-EMF
  oscillating,    ///< figure: the frequency, Hz; 0 if it only rings on after each step
  too_slow,       ///< the current settles within a row or two
  too_noisy,      ///< figure: the noise's rms
  too_narrow,     ///< the reference is clean, but too slow or too brief to show the bandwidth
  unexplained,    ///< figure: the misfit over the loop's own error
  // These leave the response good.
  hidden_delay,  ///< the shape shows none, as when a controller predicts over it
  slow_filter,   ///< figure: the delay and the filter's time constant together, periods
  vague_delay,
  no_pi,            ///< so the delay cannot be told from the controller
  other_rate,       ///< the rows are not the loop's samples, so they show no delay
  off_level,        ///< figure: the current at rest over its reference
  dead_time,        ///< it shows, and is allowed for
  maybe_dead_time,  ///< figure: by how much the bandwidth would be higher without it
  maybe_saturated,
  ripple,    ///< figure: its frequency, Hz
  outliers,  ///< figure: how many samples were left out
  uneven,    ///< figure: the misfit of the whole log over that of the stretches that were fitted
};

struct LoopDiagnosis {
  LoopDoubt doubt = LoopDoubt::no_excitation;
  double figure = 0;

  [[nodiscard]] bool is_fatal() const { return doubt <= LoopDoubt::unexplained; }
};

/// Of the logged current, for a small step. Each is empty if the log cannot tell it.
struct StepFigures {
  std::optional<Estimate> bandwidth;  ///< -3 dB, Hz
  std::optional<Estimate> rise_time;  ///< from 10 to 90 %, s
  std::optional<Estimate> overshoot;
};

struct LoopFit {
  int axis = 1;                    ///< 0 for d, 1 for q
  double period = 0;               ///< of the trace's rows, s
  Trace trace;                     ///< without stretches if there was nothing to fit
  std::optional<LoopModel> model;  ///< the simplest that explains the log
  double least_cost = HUGE_VAL;    ///< of any model
  Evidence evidence;
  std::optional<double> rms;  ///< of the current less the model's

  StepFigures response;
  /// From a sample until its voltage acts, with the lag of a fast filter, periods.
  std::optional<Estimate> delay;
  std::optional<Estimate> gain_over_L;   ///< kp / L of a PI, 1/s
  std::vector<LoopDiagnosis> diagnoses;  ///< a fatal one is first

  [[nodiscard]] bool decided() const { return diagnoses.empty() || !diagnoses.front().is_fatal(); }
  /// The rows over which a step's figures are taken: no more than the log has.
  [[nodiscard]] std::size_t horizon() const;
  /// Takes back all figures.
  void give_up(LoopDiagnosis why);
};

/// Fits the axis whose reference swings most. The delay is sought only if the rows are
/// `loop_samples`, one to each period of the loop.
LoopFit fit_loop(const CurrentLog& log, bool loop_samples);

/// Widens the intervals of a log that is slower than its loop, whose rows miss a part of each rise.
void allow_for_skipped_samples(LoopFit& fit);

/// The figures of the first of `models`, with intervals over all.
StepFigures step_figures(const LoopFit& fit, const std::vector<WeighedModel>& models);

}  // namespace pmsm_synth
