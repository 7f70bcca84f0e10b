#pragma once

#include <optional>
#include <vector>

#include "model/current_log.hpp"

// A winding's resistance, inductances and delay, from a log of its voltage and current.
namespace pmsm_synth {

/// A value, and the half-width of its 95 % interval.
struct Estimate {
  double value = 0;
  double half_width = 0;
};

/// Why a fit tells less than it could, or has to be read with care.
enum class WindingDoubt {
  no_excitation,  ///< the voltage never changes, or there are too few rows
  too_noisy,      ///< figure: the residual's rms over that of the fitted current's changes
  too_slow,       ///< the current settles within a sample. Figure: L/R in periods, at most
  too_short,      ///< the current never nears its end, so R is open. Figure: the log's length, s
  clipped,        ///< the current's reading sticks at an end. Figure: that reading
  turning,        ///< a back-EMF that changes, or axes that drive each other
  reversed,       ///< the current goes against the voltage. Figure: 0 on d, 1 on q, 2 on both
  unexplained,    ///< no winding answers like this. Figure: the rms of what is left beyond the
                  ///< noise, over that of the fitted current's changes
  saturated,      ///< the inverter gave less than the logged voltage. Figure: the most that it gave
  // The rest leave the values good.
  from_zero,    ///< the current comes to zero in a way that leaves any dead time's loss in R
  not_aligned,  ///< the smaller inductance was taken as L_d. Figure: its axis' angle from d, rad
  outliers,     ///< figure: how many samples were left out, as they lie far from the rest
};

struct WindingDiagnosis {
  WindingDoubt doubt;
  double figure = 0;
};

/// Each value is per phase and in SI units, and empty if the log cannot tell it.
struct WindingFit {
  std::optional<Estimate> R;
  std::optional<Estimate> L_d;
  std::optional<Estimate> L_q;
  /// L/R, s. A log in counts gives these too.
  std::optional<Estimate> time_constant_d;
  std::optional<Estimate> time_constant_q;
  /// From a sample until its voltage acts, in periods, with the lag of any filter.
  std::optional<Estimate> delay;
  /// What the dead time and the switches take from each leg's voltage, V.
  std::optional<Estimate> dead_time_voltage;
  /// That over the DC link, which is the dead time times the PWM frequency. Only from the probe.
  std::optional<Estimate> dead_time_duty;
  /// The rms noise of one phase's single reading, in the log's unit of current.
  std::optional<Estimate> noise;

  /// The model's current at each row of the log; empty for an axis that was not fitted. It is
  /// NaN at a row that was left out, such as the first few, which answer an unknown voltage.
  std::vector<double> fitted_d;
  std::vector<double> fitted_q;
  std::optional<double> rms;                ///< of the logged current less the fitted one
  std::vector<WindingDiagnosis> diagnoses;  ///< the weightiest first
};

/// Fits the simulated current of a motor at standstill to each axis that has both a voltage and a
/// current. The voltage may come from a closed loop. Any log gives a result, if only an empty one.
WindingFit fit_winding(const CurrentLog& log);

}  // namespace pmsm_synth
