#pragma once

#include <optional>

#include "model/envelope_currents.hpp"
#include "model/voltage_demand.hpp"
#include "pmsm_synth/synthesis/design.hpp"

// The steps of a design with `envelope.i_d_max`, whose currents depend on the voltage. Speeds are
// mechanical, torques are over k_t, and a `voltage` is the whole phase peak, reserve included.
namespace pmsm_synth {

/// What the DC link of `design` gives, V.
double voltage_of(const Design& design);

/// For one tolerance corner, on the design's DC link.
AllowedCurrents allowed_currents(const Design& design, double speed, const Deviation& corner = {});

/// Swings of up to ±`signal` on q, about the currents of torques that leave room for them.
References weakened_references(const Specification& spec, const AllowedCurrents& allowed,
                               double speed, double signal);

/// The references that `design` is checked with, whether or not it weakens the field.
References references_of(const Design& design, double speed, const Deviation& corner = {});

/// The least steady voltage that allows ±`torque` up to top speed in every corner, without a
/// reserve. If it is empty, the envelope's torques count.
WorstCase holding_voltage(const Specification& spec, double sampling_frequency,
                          std::optional<double> torque);

/// The least voltage that leaves the reserve above that, and carries a stated signal current.
WorstCase weakened_voltage(const Specification& spec, const LoopMaker& loop_at,
                           std::optional<double> torque);

/// The largest swing that gets the full bandwidth all over the envelope, on the design's DC link,
/// A.
WorstCase largest_signal(const Design& design);

/// `design` with the steady voltage of its envelope. Where the supply decides that, a draft has the
/// least DC link that leaves any torque. If it is enough, the result has all that the torques take.
Design with_envelope_voltages(Design design);

}  // namespace pmsm_synth
