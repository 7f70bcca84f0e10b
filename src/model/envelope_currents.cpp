#include "model/envelope_currents.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/search.hpp"
#include "pmsm_synth/model/switching.hpp"

namespace pmsm_synth {

std::vector<double> with_falling_part(std::vector<double> speeds, const Envelope& envelope) {
  if (envelope.falls()) {
    std::ranges::copy(nine_speeds(envelope.knee_speed(), envelope.speed_max),
                      std::back_inserter(speeds));
  }
  std::ranges::sort(speeds);
  speeds.erase(std::unique(speeds.begin(), speeds.end()), speeds.end());
  return speeds;
}

std::vector<double> envelope_speeds(const Envelope& envelope) {
  return with_falling_part(nine_speeds(0, envelope.speed_max), envelope);
}

double envelope_torque(const Specification& spec, double speed) {
  return spec.follows_supply() ? HUGE_VAL : spec.envelope.current_at(speed);
}

std::array<Dq, 2> envelope_currents(const Specification& spec, const AllowedCurrents& allowed,
                                    double speed) {
  const double torque = envelope_torque(spec, speed);
  return {allowed.current_for(torque), allowed.current_for(-torque)};
}

double given_voltage(const Specification& spec, double sampling_frequency) {
  return spec.drive.dc_voltage.value() *
         usable_range(spec.drive, spec.drive.pwm_frequency.value_or(sampling_frequency));
}

std::vector<SteadyPoint> fast_points(const Specification& spec, const Motor& motor,
                                     double sampling_frequency) {
  const auto allowed_at = [&](double speed, double limit) {
    return AllowedCurrents(motor, spec.envelope,
                           sampled_holding(motor, speed * motor.n_p, 1 / sampling_frequency),
                           limit);
  };
  double limit = 0;
  if (spec.drive.dc_voltage) {
    limit = (1 - spec.target.voltage_reserve) * given_voltage(spec, sampling_frequency);
  } else {
    for (const double speed : envelope_speeds(spec.envelope))
      raise_to(limit, allowed_at(speed, 0).least_voltage_both_ways(envelope_torque(spec, speed)));
  }
  std::vector<SteadyPoint> points;
  for (const double speed : linear_grid(spec.envelope.speed_max, spec.envelope.speed_max / 2, 4)) {
    for (const Dq current : envelope_currents(spec, allowed_at(speed, limit), speed))
      points.push_back({speed * motor.n_p, current});
  }
  return points;
}

SteadyPoint roughest_point(const Specification& spec, const Motor& motor,
                           double sampling_frequency) {
  SteadyPoint roughest;
  double most = -1;
  for (const SteadyPoint& point : fast_points(spec, motor, sampling_frequency)) {
    const double ripple = current_ripple(motor, point, 1 / sampling_frequency);
    if (ripple > most) roughest = point;
    most = std::max(most, ripple);
  }
  return roughest;
}

WorstCase envelope_ripple(const Specification& spec, const Motor& motor,
                          double sampling_frequency) {
  const double T = 1 / sampling_frequency;
  const Envelope& envelope = spec.envelope;
  if (!envelope.weakens())
    return {torque_ripple(motor, {spec.omega_max(), envelope.i_max}, T), {}, envelope.speed_max};
  const SteadyPoint point = roughest_point(spec, motor, sampling_frequency);
  return {current_ripple(motor, point, T) / envelope.i_max, {}, point.omega / motor.n_p};
}

}  // namespace pmsm_synth
