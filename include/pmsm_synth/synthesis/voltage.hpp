#pragma once

#include <functional>

#include "pmsm_synth/model/specification.hpp"

// Step 3: the phase voltage that the loop asks for, and the DC link that gives it.
namespace pmsm_synth {

/// Volts per amp of reference: the sizes of the transfer function G.
struct VoltageGains {
  double steady = 0;  ///< |G(1)|
  double peak = 0;    ///< G_max
  double summed = 0;  ///< Σ|g[k]|
};

/// Phase peak voltages. The last two are the paper's bounds: they add the sizes of voltages that
/// point different ways, so they lie above the need that `exact_voltage` gives.
struct VoltageNeed {
  double g_max = 0;        ///< Ω
  double feedforward = 0;  ///< against the back-EMF alone
  double steady = 0;       ///< holds the envelope's current
  double sinusoidal = 0;   ///< follows any sine of the signal current's amplitude
  double worst_case = 0;   ///< follows any reference within that amplitude

  [[nodiscard]] double sized(VoltageSizing sizing) const {
    return sizing == VoltageSizing::sinusoidal ? sinusoidal : worst_case;
  }
};

/// The need of `motor` at the electrical speed `omega`, in a loop with these `gains`.
VoltageNeed voltage_need(const Specification& spec, const Motor& motor, double omega, double period,
                         const VoltageGains& gains);

/// The need of the nominal motor under the loop gain `K`: at top speed, or all along an envelope
/// whose current falls.
VoltageNeed nominal_voltage(const Specification& spec, double sampling_frequency, double K);

struct CornerVoltage {
  VoltageNeed need;  ///< each figure is the largest over the corners
  WorstCase sized;   ///< the bound of the target's sizing
};

/// The need over the specification's corners and speeds; without tolerances, the nominal one.
CornerVoltage corner_voltage(const Specification& spec, double sampling_frequency, double K);

/// The most that the target's references ask for, over the envelope and the corners. Some reference
/// reaches it, and none exceeds it. The DC link is sized for this one. With field weakening
/// it is the least voltage that allows the envelope's torques, the reserve and a stated signal.
WorstCase exact_voltage(const Specification& spec, double sampling_frequency, double K);

class LinearLoop;

/// Makes the loop of one corner at one mechanical speed.
using LoopMaker = std::function<LinearLoop(const Deviation& corner, double speed)>;

/// The same for any controller. Loops that are unstable are left out.
WorstCase exact_voltage(const Specification& spec, const LoopMaker& loop_at);

/// The DC link that gives `phase_voltage`; infinite if the dead time leaves no range.
double dc_link_for(double phase_voltage, const Drive& drive, double pwm_frequency);

}  // namespace pmsm_synth
