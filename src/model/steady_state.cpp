#include "pmsm_synth/model/steady_state.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/search.hpp"
#include "pmsm_synth/model/plant.hpp"

namespace pmsm_synth {
namespace {

/// i_q(t) over the sampled `i_q`, with t from 0 to 1 across the period.
Function relative_current(const Motor& motor, double omega, double period, double i_q) {
  const Vector current{0, i_q};
  const Vector voltage = sample_plant(motor, omega, period).steady_voltage(current);
  return [=](double t) {
    if (t == 0 || t == 1) return 1.0;
    const SampledPlant part = sample_plant(motor, omega, t * period);
    return (part.F * current + part.B * voltage + part.g).y() / i_q;
  };
}

}  // namespace

double torque_ripple(const Motor& motor, const OperatingPoint& point, double period) {
  if (point.omega == 0) return 0;
  static const std::vector<double> instants = linear_grid(0, 1, 6);
  double worst = 0;
  for (const double i_q : {point.i_max, -point.i_max}) {
    const Function current = relative_current(motor, point.omega, period, i_q);
    const double swing = maximum(current, instants).value - minimum(current, instants).value;
    worst = std::max(worst, swing / 2);
  }
  return worst;
}

double mean_torque_error(const Motor& motor, const OperatingPoint& point, double period) {
  if (point.omega == 0) return 0;
  double worst = 0;
  for (const double i_q : {point.i_max, -point.i_max}) {
    const double error = integral(relative_current(motor, point.omega, period, i_q), 0, 1, 1) - 1;
    if (std::abs(error) > std::abs(worst)) worst = error;
  }
  return worst;
}

double steady_voltage(const Motor& motor, const OperatingPoint& point, double period) {
  const SampledPlant plant = sample_plant(motor, point.omega, period);
  return std::max(plant.steady_voltage({0, point.i_max}).norm(),
                  plant.steady_voltage({0, -point.i_max}).norm());
}

Dq continuous_voltage(const Motor& motor, double omega, double i_q) {
  return {.d = -omega * motor.L_q * i_q, .q = motor.R * i_q + omega * motor.psi};
}

}  // namespace pmsm_synth
