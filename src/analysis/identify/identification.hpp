#pragma once

#include <optional>

#include "analysis/identify/comparison.hpp"

namespace pmsm_synth {

/// All that one log tells.
struct Identification {
  enum class Rows {
    loop_samples,
    slower,  ///< than the loop: only every few samples were logged
    faster,  ///< as from an oscilloscope
  };

  CurrentLog log;
  Rows rows = Rows::loop_samples;
  std::optional<double> stated_rate;  ///< of the loop, apart from the log, Hz
  /// Hz; empty if the rows are not its samples and none is stated.
  std::optional<double> loop_rate;
  std::optional<WindingFit> winding;  ///< if the log has a voltage
  std::optional<LoopFit> loop;        ///< if it has a reference
  std::optional<StatedDrive> stated;
  std::optional<Comparison> comparison;  ///< with that
  /// From whichever of the three tells best. The delay includes the lag of any filter that is not
  /// stated.
  Identified identified;

  /// Whether the log tells what it was made for: the response of a loop, or else a winding's
  /// inductance or time constant.
  [[nodiscard]] bool decided() const;
  /// The rows by which the current's column lags the reference's. Empty unless a closed loop tells
  /// that from its delay.
  [[nodiscard]] std::optional<int> shift() const;
  [[nodiscard]] bool passed() const {
    return decided() && (!comparison || comparison->outcome == Comparison::Outcome::agrees);
  }
};

/// Whether a channel of references is there, and is ever other than zero.
bool has_reference(const CurrentLog& log);

/// `loop_rate` is the sampling frequency of the drive, if that is known apart from the log. A
/// `stated` drive needs its controller if the log `has_reference`.
Identification identify(CurrentLog log, std::optional<double> loop_rate,
                        std::optional<StatedDrive> stated);

}  // namespace pmsm_synth
