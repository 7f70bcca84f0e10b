#pragma once

#include "pmsm_synth/model/motor.hpp"

// The motor held at one current, sample after sample, at one speed.
namespace pmsm_synth {

/// Stands for both of ±i_max on the q axis.
struct OperatingPoint {
  double omega = 0;  ///< electrical speed, rad/s
  double i_max = 0;  ///< A
};

/// Half the peak-to-peak of i_q within a period, over i_max; the worse of motoring and braking.
double torque_ripple(const Motor& motor, const OperatingPoint& point, double period);

/// The mean of i_q over a period less the sampled i_q, over the latter; the worse of the two again.
double mean_torque_error(const Motor& motor, const OperatingPoint& point, double period);

struct SteadyPoint {
  double omega = 0;  ///< electrical speed, rad/s
  Dq current;
};

/// Half the peak-to-peak of i_q within a period, A.
double current_ripple(const Motor& motor, const SteadyPoint& point, double period);

/// The same of the torque, which the ripple of i_d moves too if L_d and L_q differ, N·m.
double whole_torque_ripple(const Motor& motor, const SteadyPoint& point, double period);

/// The mean of i_q over a period less the sampled i_q, A.
double mean_current_error(const Motor& motor, const SteadyPoint& point, double period);

/// The magnitude of the voltage that holds the current, V; the larger of the two.
double steady_voltage(const Motor& motor, const OperatingPoint& point, double period);

/// The voltage that holds the q-axis current `i_q` in continuous time, V.
Dq continuous_voltage(const Motor& motor, double omega, double i_q);

}  // namespace pmsm_synth
