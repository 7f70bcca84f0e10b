#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "pmsm_synth/analysis/conventional.hpp"
#include "pmsm_synth/analysis/current_error.hpp"
#include "pmsm_synth/analysis/hardware.hpp"
#include "pmsm_synth/analysis/joint_analysis.hpp"
#include "pmsm_synth/analysis/resilience.hpp"
#include "pmsm_synth/analysis/verification.hpp"
#include "pmsm_synth/analysis/weakening.hpp"
#include "pmsm_synth/synthesis/pwm.hpp"

namespace pmsm_synth {

/// What one deviation does to a design that was made without tolerances.
struct Sensitivity {
  Deviation deviation;
  CornerFigures figures;
};

/// A hot winding, an inductance that is off, and both.
inline constexpr std::array<Deviation, 5> typical_deviations{
    {{.R = 0.4}, {.L = -0.2}, {.L = 0.2}, {.R = 0.4, .L = -0.2}, {.R = 0.4, .L = 0.2}}};

/// A design and everything that is reported about it.
struct Evaluation {
  Design design;
  Published published;
  double torque_ripple = 0;      ///< of the nominal motor at top speed, over i_max
  double mean_torque_error = 0;  ///< there too, over i_max
  double steady_dc_link = 0;     ///< the DC link that would only just hold the envelope, V
  RippleAdvice ripple_advice;
  std::optional<SupplyReach> supply_reach;  ///< if a supply is given

  /// Both are empty for a design that has failed too far to be simulated.
  std::optional<Coefficients> coefficients;
  std::optional<Verification> verification;
  std::vector<Check> checks;  ///< the design's, then the simulation's

  std::array<Conventional, variants.size()> conventional;
  std::optional<JointAnalysis> joint;
  std::optional<Design> nominal;         ///< with tolerances: the design without them
  std::vector<Sensitivity> sensitivity;  ///< without tolerances

  std::vector<WayOut> ways_out;                      ///< if the design fails
  std::vector<std::string_view> failing_tolerances;  ///< if tolerances are to blame
  /// Changes that pass if all are made: where no single key will do, or where the sampling
  /// frequency has to take the PWM frequency along.
  std::vector<WayOut> ways_out_together;
  std::optional<CurrentError> current_error;  ///< where `has_current_error`
  std::optional<Resilience> resilience;       ///< of a stable loop
  std::optional<OtherLaw> other_law;
  bool ways_out_cut_short = false;     ///< the search gave up early, so there may be more
  std::optional<Weakening> weakening;  ///< with `envelope.i_d_max`, unless no voltage is left
  /// Without it, where the supply cannot hold the envelope: what all of i_max on d would give.
  std::optional<Weakening> weakening_prospect;

  [[nodiscard]] bool passed() const { return passes(verification, checks); }
};

/// The whole job: synthesis, verification by simulation, and the comparisons. A sampling frequency
/// that is left open is raised as far as it takes to pass every check.
Evaluation evaluate(Specification spec);

/// Is told what comes next, in words such as "finding ways out".
using Progress = std::function<void(std::string_view stage)>;

Evaluation evaluate(Specification spec, const Progress& progress);

}  // namespace pmsm_synth
