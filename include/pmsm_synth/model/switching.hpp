#pragma once

#include "pmsm_synth/model/specification.hpp"

namespace pmsm_synth {

struct Inverter {
  Modulation modulation = Modulation::svpwm;
  double dc_voltage = 0;     ///< V
  double pwm_frequency = 0;  ///< Hz
};

/// The radius of the modulation's linear range, in phase peak volts per DC-link volt.
double linear_range(Modulation modulation);

/// The part of that range which is left after `max_modulation` and the dead time. It is zero or
/// less if the dead time takes all of it.
double usable_range(const Drive& drive, double pwm_frequency);

/// The largest peak-to-peak excursion of a phase current from its switching-free course within one
/// centre-aligned PWM period, A. It is taken over rotor angles, nine speeds from 0 to `omega_max`
/// (electrical), and motoring and braking at `i_max`.
double switching_ripple(const Motor& motor, double omega_max, double i_max,
                        const Inverter& inverter);

/// The same over rotor angles alone, around one mean `voltage`.
double switching_ripple(const Motor& motor, Dq voltage, const Inverter& inverter);

}  // namespace pmsm_synth
