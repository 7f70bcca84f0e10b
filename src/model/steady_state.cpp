#include "pmsm_synth/model/steady_state.hpp"

#include <algorithm>
#include <cmath>

#include "model/allowed_currents.hpp"
#include "numerics/search.hpp"
#include "pmsm_synth/model/plant.hpp"

namespace pmsm_synth {
namespace {

/// The `measure` of the current at t, which runs from 0 to 1 across the period.
template <typename Measure>
Function course(const Motor& motor, const SteadyPoint& point, double period, Measure measure) {
  const double omega = point.omega;
  const Vector current{point.current.d, point.current.q};
  const Vector voltage = sample_plant(motor, omega, period).steady_voltage(current);
  return [=](double t) {
    if (t == 0 || t == 1) return measure(point.current);
    const SampledPlant part = sample_plant(motor, omega, t * period);
    const Vector now = part.F * current + part.B * voltage + part.g;
    return measure(Dq{now.x(), now.y()});
  };
}

/// That of i_q, over `unit`.
Function current_course(const Motor& motor, const SteadyPoint& point, double period, double unit) {
  return course(motor, point, period, [unit](Dq current) { return current.q / unit; });
}

double half_swing(const Function& current) {
  static const std::vector<double> instants = linear_grid(0, 1, 6);
  return (maximum(current, instants).value - minimum(current, instants).value) / 2;
}

}  // namespace

double torque_ripple(const Motor& motor, const OperatingPoint& point, double period) {
  if (point.omega == 0) return 0;
  double worst = 0;
  for (const double i_q : {point.i_max, -point.i_max})
    worst =
        std::max(worst, half_swing(current_course(motor, {point.omega, {0, i_q}}, period, i_q)));
  return worst;
}

double mean_torque_error(const Motor& motor, const OperatingPoint& point, double period) {
  if (point.omega == 0) return 0;
  double worst = 0;
  for (const double i_q : {point.i_max, -point.i_max}) {
    const double error =
        integral(current_course(motor, {point.omega, {0, i_q}}, period, i_q), 0, 1, 1) - 1;
    if (std::abs(error) > std::abs(worst)) worst = error;
  }
  return worst;
}

double current_ripple(const Motor& motor, const SteadyPoint& point, double period) {
  return point.omega == 0 ? 0 : half_swing(current_course(motor, point, period, 1));
}

double whole_torque_ripple(const Motor& motor, const SteadyPoint& point, double period) {
  const auto torque = [&](Dq current) { return motor.k_t() * torque_over_k_t(motor, current); };
  return point.omega == 0 ? 0 : half_swing(course(motor, point, period, torque));
}

double mean_current_error(const Motor& motor, const SteadyPoint& point, double period) {
  if (point.omega == 0) return 0;
  return integral(current_course(motor, point, period, 1), 0, 1, 1) - point.current.q;
}

double steady_voltage(const Motor& motor, const OperatingPoint& point, double period) {
  const SampledPlant plant = sample_plant(motor, point.omega, period);
  return std::max(plant.steady_voltage({0, point.i_max}).norm(),
                  plant.steady_voltage({0, -point.i_max}).norm());
}

Dq continuous_voltage(const Motor& motor, double omega, double i_q) {
  const Vector voltage = continuous_holding(motor, omega).at({0, i_q});
  return {voltage.x(), voltage.y()};
}

}  // namespace pmsm_synth
