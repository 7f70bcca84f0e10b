#pragma once

#include <array>
#include <vector>

#include "model/allowed_currents.hpp"
#include "pmsm_synth/model/steady_state.hpp"

// The steady currents that an envelope takes, and their ripple between samples. Speeds are
// mechanical, and torques are over k_t.
namespace pmsm_synth {

/// `speeds` in ascending order, and with nine more where the envelope's current falls.
std::vector<double> with_falling_part(std::vector<double> speeds, const Envelope& envelope);

/// Nine speeds from zero up, and nine more where the envelope's current falls.
std::vector<double> envelope_speeds(const Envelope& envelope);

/// The torque that the envelope asks for. It is infinite where the supply decides it.
double envelope_torque(const Specification& spec, double speed);

/// The currents for that torque, forwards and backwards.
std::array<Dq, 2> envelope_currents(const Specification& spec, const AllowedCurrents& allowed,
                                    double speed);

/// The phase peak of a given supply, V. If the PWM frequency is not known yet, the lowest one
/// stands for it, which takes the least.
double given_voltage(const Specification& spec, double sampling_frequency);

/// With field weakening: the envelope's currents from half of top speed up. The ripple grows with
/// the square of the speed, so no other has the most. The DC link is the one given, or else the
/// least that holds the envelope at this sampling frequency.
std::vector<SteadyPoint> fast_points(const Specification& spec, const Motor& motor,
                                     double sampling_frequency);

/// The one of those at which i_q ripples most.
SteadyPoint roughest_point(const Specification& spec, const Motor& motor,
                           double sampling_frequency);

/// The largest ripple of i_q over i_max, and its speed, with or without field weakening.
WorstCase envelope_ripple(const Specification& spec, const Motor& motor, double sampling_frequency);

}  // namespace pmsm_synth
