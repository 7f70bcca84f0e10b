#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "analysis/identify/loop_fit.hpp"
#include "model/existing_drive.hpp"
#include "pmsm_synth/synthesis/design.hpp"

// Holds a log against the drive that a file describes.
namespace pmsm_synth {

struct StatedDrive {
  Specification spec;
  std::optional<double> sampling_frequency;  ///< Hz; there is one if there is a controller
  /// The controller as its firmware has it, at a setting's speed. Empty if only the winding and the
  /// delay are to be compared.
  std::function<ControllerForm(const LoopSetting&)> controller;
  bool is_design = false;  ///< the controller is one of this program's
  /// Whether its firmware may also load the duties after half a period, which its file cannot tell.
  bool may_load_early = false;
  double slew_limit = 0;  ///< A/s; 0 for none
};

StatedDrive stated_drive(const ExistingDrive& drive);
StatedDrive stated_drive(const Design& design);

/// One value of the file beside the log's.
struct Difference {
  enum class Of { L_d, L_q, R, delay };

  Of what = Of::R;
  double stated = 0;  ///< SI; the delay in periods
  Estimate measured;
  double allowed = 0;  ///< the difference that still counts as agreement, on the measured side

  [[nodiscard]] double size() const { return std::abs(measured.value - stated); }
  [[nodiscard]] bool counts() const {
    return size() > allowed && size() > 1.5 * measured.half_width;
  }
};

/// The winding and the delay, per phase and in SI units, or empty where the log cannot tell.
struct Identified {
  std::optional<Estimate> R;
  std::optional<Estimate> L_d;
  std::optional<Estimate> L_q;
  std::optional<Estimate> delay;  ///< periods
};

struct Comparison {
  enum class Outcome {
    agrees,
    differs,      ///< by the values that count
    vague,        ///< the response is another, but the log cannot tell for which value
    unexplained,  ///< no winding and no delay makes this controller answer so
    other_rate,   ///< the log's loop does not run at the file's sampling frequency
    undecided,
  };

  Outcome outcome = Outcome::undecided;
  std::vector<Difference> values;
  // The rest is for a closed loop.
  StepFigures predicted;  ///< empty if the file's loop is unstable
  std::optional<LoopModel> as_stated;
  std::optional<LoopModel> adjusted;  ///< with the winding and the delay that fit best
  Identified identified;
  std::optional<LoopDoubt> motion;  ///< the rotor's, which only the known controller reveals
  bool hides_dead_time = false;     ///< the current changes its sign, so a dead time may pass for R
};

/// The `measured` delay is the update delay alone, in such periods.
Comparison compare_values(const Identified& measured, const StatedDrive& drive, double period);

/// Fits R, L and the delay under the file's controller, if the rows are `loop_samples`. Otherwise
/// it compares the response alone.
Comparison compare_loop(const LoopFit& fit, const StatedDrive& drive, bool loop_samples);

}  // namespace pmsm_synth
