#include "model/allowed_currents.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <utility>

#include "numerics/search.hpp"

namespace pmsm_synth {
namespace {

/// Where a rising `f` passes zero between `low` and `high`, or else the end that is nearest to
/// that.
double zero_within(const Function& f, double low, double high) {
  if (const std::optional<double> root = find_root(f, low, high)) return *root;
  return f(low) > 0 ? low : high;
}

}  // namespace

double useful_i_d(const Motor& motor, const Envelope& envelope) {
  // With L_d > L_q, a negative i_d costs torque, and past ψ / L_d it raises the voltage too.
  return std::min(
      {envelope.i_d_max, envelope.i_max, motor.L_d > motor.L_q ? motor.psi / motor.L_d : HUGE_VAL});
}

Dq strongest_current(const Motor& motor, const Envelope& envelope) {
  const double i = envelope.i_max;
  const double si = saliency_of(motor) * i;
  const double best = 2 * si * i / (1 + std::sqrt(1 + 8 * si * si));
  const double i_d = std::clamp(best, -useful_i_d(motor, envelope), 0.0) + 0.0;
  return {i_d, std::sqrt(i * i - i_d * i_d)};
}

HoldingVoltage continuous_holding(const Motor& motor, double omega) {
  return {Matrix{{motor.R, -omega * motor.L_q}, {omega * motor.L_d, motor.R}},
          {0, omega * motor.psi}};
}

HoldingVoltage sampled_holding(const Motor& motor, double omega, double period) {
  const SampledPlant plant = sample_plant(motor, omega, period);
  return {plant.B_inverse() * (Matrix::Identity() - plant.F), plant.steady_voltage({0, 0})};
}

AllowedCurrents::AllowedCurrents(const Motor& motor, const Envelope& envelope,
                                 HoldingVoltage holding, double limit)
    : motor_(motor),
      holding_(std::move(holding)),
      limit_(limit),
      saliency_(saliency_of(motor)),
      i_max_(envelope.i_max),
      i_d_max_(useful_i_d(motor, envelope)),
      most_torque_(strongest_torque(motor, envelope)) {}

Dq AllowedCurrents::on_curve(double torque, double i_d) const {
  return {i_d + 0.0, torque / (1 + saliency_ * i_d)};
}

// Along the curve of one torque, |i|² and |v|² are both convex in i_d.
AllowedCurrents::Stretch AllowedCurrents::stretch_of(double torque) const {
  const auto tangent = [&](Dq i) { return Vector{1, -saliency_ * i.q / (1 + saliency_ * i.d)}; };
  const Function current_slope = [&](double i_d) {
    const Dq i = on_curve(torque, i_d);
    return tangent(i).dot(Vector{i.d, i.q});
  };
  const Function current_left = [&](double i_d) {
    const Dq i = on_curve(torque, i_d);
    return i_max_ * i_max_ - i.d * i.d - i.q * i.q;
  };
  const Function voltage_slope = [&](double i_d) {
    const Dq i = on_curve(torque, i_d);
    return holding_.at(i).dot(holding_.Z * tangent(i));
  };
  const double high = zero_within(current_slope, -i_d_max_, 0);
  return {zero_within(voltage_slope, zero_within(current_left, -i_d_max_, high), high), high};
}

double AllowedCurrents::least_voltage(double torque) const {
  torque = std::clamp(torque, -most_torque_, most_torque_);
  return holding_.at(on_curve(torque, stretch_of(torque).low)).norm();
}

double AllowedCurrents::nearest_torque(double torque) const {
  torque = std::clamp(torque, -most_torque_, most_torque_);
  if (!can_coast()) return 0;
  if (least_voltage(torque) <= limit_) return torque;
  const Function excess = [&](double share) { return least_voltage(share * torque) - limit_; };
  return torque * find_root(excess, 0, 1).value_or(0);
}

Dq AllowedCurrents::current_for(double torque) const {
  torque = nearest_torque(torque);
  const auto [low, high] = stretch_of(torque);
  const Function excess = [&](double i_d) {
    return holding_.at(on_curve(torque, i_d)).norm() - limit_;
  };
  return on_curve(torque, excess(high) <= 0 ? high : zero_within(excess, low, high));
}

std::vector<Dq> AllowedCurrents::voltage_limit(int count) const {
  const double reach = 3 * i_max_ * largest_gain(holding_.Z) / limit_;
  const double half_angle = reach < 1 ? std::asin(reach) : pi;
  const double middle = std::atan2(holding_.E.y(), holding_.E.x());
  const Matrix admittance = holding_.Z.inverse();
  std::vector<Dq> currents;
  for (const double angle : linear_grid(middle - half_angle, middle + half_angle, count - 1)) {
    const Vector i = admittance * (limit_ * Vector{std::cos(angle), std::sin(angle)} - holding_.E);
    currents.push_back({i.x(), i.y()});
  }
  return currents;
}

}  // namespace pmsm_synth
