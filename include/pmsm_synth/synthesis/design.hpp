#pragma once

#include <optional>
#include <string>
#include <vector>

#include "pmsm_synth/model/check.hpp"
#include "pmsm_synth/model/specification.hpp"
#include "pmsm_synth/synthesis/gain.hpp"
#include "pmsm_synth/synthesis/robustness.hpp"
#include "pmsm_synth/synthesis/sampling.hpp"
#include "pmsm_synth/synthesis/timing.hpp"
#include "pmsm_synth/synthesis/voltage.hpp"

namespace pmsm_synth {

/// The worst cases of a design with tolerances.
struct Robustness {
  CornerFigures response;
  WorstCase ripple;
  WorstCase voltage;  ///< phase peak, V
};

/// The nominal motor's loop on a drive that is not ideal, each figure at its worst speed.
struct TrueLoop {
  CornerFigures response;
  WorstCase overshoot;
  WorstCase step_coupling;  ///< the largest |i_d| in a unit step
  int settling = 0;         ///< samples
};

/// What the synthesis chose. A design that misses its target is complete all the same: it is
/// worked out at the hardware given, or without the bound that cannot be met, and `checks` tells.
struct Design {
  Specification spec;                     ///< as given, but with the bandwidth that counts
  std::optional<double> joint_bandwidth;  ///< what the joint needs, Hz; empty if nothing will do
  std::vector<Bound> bounds;
  Timing timing;
  Gains gains;
  VoltageNeed voltage;
  double dc_link = 0;     ///< the least that delivers the target, V
  double pwm_ripple = 0;  ///< at the PWM frequency, A peak to peak
  std::optional<Robustness> robustness;
  std::vector<Check> checks;  ///< those that need no simulation
  /// With a `verification` bound: the names of the checks that fail without it.
  std::vector<std::string> raised_by;
  WorstCase exact_voltage;  ///< the phase peak that `dc_link` is sized for, V
  std::optional<TrueLoop> true_loop;

  [[nodiscard]] double sampling_frequency() const { return timing.sampling_frequency; }
  [[nodiscard]] double period() const { return 1 / timing.sampling_frequency; }
  /// The DC link that gives `phase_voltage` on this drive.
  [[nodiscard]] double link_for(double phase_voltage) const {
    return dc_link_for(phase_voltage, spec.drive, timing.pwm_frequency);
  }
  /// The DC link by the paper's bound.
  [[nodiscard]] double bound_dc_link() const {
    return link_for(voltage.sized(spec.target.voltage_sizing));
  }
  /// The DC link that the drive runs on: the one given, or else the one needed.
  [[nodiscard]] double supply() const { return spec.drive.dc_voltage.value_or(dc_link); }
};

/// Runs the steps in turn: joint, bounds, timing, gain, voltage and PWM. It simulates nothing, so
/// `evaluate` may yet have to raise the sampling frequency.
Design synthesize(const Specification& spec);

/// What the paper's formulas give as they are printed, for its readers. Nothing is sized from it.
struct Published {
  double sampling_frequency = 0;  ///< from its three bounds, Hz
  double dc_link = 0;             ///< with its SVPWM factor 2/√3, at the chosen frequency, V
};

Published published_figures(const Design& design);

}  // namespace pmsm_synth
