#include "synthesis/true_loop.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "control/law.hpp"
#include "model/allowed_currents.hpp"
#include "model/loop_equation.hpp"
#include "model/margins.hpp"
#include "pmsm_synth/model/requirement.hpp"
#include "synthesis/corner_loops.hpp"

namespace pmsm_synth {
namespace {

/// `output` ξ for a steady unit reference on `axis`, which is 1 for q.
Vector steady_share(const LinearLoop& loop, const MatrixPolynomial& output, int axis = 1) {
  const auto phasors = SineResponse(loop.equation(), 0).of(output, axis);
  return {phasors[0].real(), phasors[1].real()};
}

/// The samples after which a step stays within 1e-5 of its end. The winding's pole is no longer
/// cancelled exactly, so this may be set by L/R.
int settling_of(const LinearLoop& loop) {
  ImpulseResponse impulse(loop, plant_of(loop).current);
  Vector left = steady_share(loop, plant_of(loop).current);
  int last = 0;
  // The run ends once it has been settled for longer than it took to get there.
  for (int k = 0; k < 2 * last + 40 && k < 400'000; ++k) {
    left -= impulse.next().col(1);
    if (left.squaredNorm() > 1e-10) last = k;
  }
  return last + 8;
}

}  // namespace

TrueLoop true_loop_of(const Specification& spec, double sampling_frequency, double K) {
  TrueLoop result{.response = corner_figures(spec, {Deviation{}}, sampling_frequency, K)};
  if (result.response.unstable.value > 0) return result;
  for (const CornerLoop& at : corner_loops(spec, {Deviation{}}, sampling_frequency)) {
    const LinearLoop loop = at.unit_loop.scaled(K);
    keep_highest(result.overshoot, {loop_overshoot(loop), {}, at.speed});
    result.settling = std::max(result.settling, settling_of(loop));
  }
  return result;
}

Design with_margins(Design design) {
  Gains& gains = design.gains;
  const bool stable = has_stable_loop(design);
  gains.gain_margin = gains.phase_margin = stable ? INFINITY : 0;
  if (!stable) return design;
  for (const double speed : nine_speeds(0, design.spec.envelope.speed_max)) {
    const LoopSetting setting = loop_setting(design.spec, design.sampling_frequency(), speed);
    const ControllerForm::Part law =
        law_of(design.spec).linear_form(design.spec, setting).at(design.gains.K);
    // A margin is one of all that the controller feeds back, which need not be what K scales.
    const LinearLoop loop(
        design.spec.motor, setting,
        ControllerForm{.fixed = {.R = law.R}, .per_gain = {.S = law.S, .T = law.T}});
    gains.gain_margin = std::min(gains.gain_margin, gain_margin_of(loop));
    gains.phase_margin = std::min(gains.phase_margin, phase_margin_of(loop));
    if (!design.true_loop) continue;
    for (const Dq& sample : loop.step(design.true_loop->settling))
      keep_highest(design.true_loop->step_coupling, {std::abs(sample.d), {}, speed});
  }
  return design;
}

bool has_stable_loop(const Design& design) {
  return !design.true_loop || design.true_loop->response.unstable.value == 0;
}

double slowest_time(const Design& design, const Motor& motor) {
  const Specification& spec = design.spec;
  const double observer =
      law_of(spec).observer_bandwidth(spec, design.sampling_frequency()).value_or(INFINITY);
  return std::max(
      {motor.L_max() / motor.R, spec.motor.L_max() / spec.motor.R, 1 / (two_pi * observer)});
}

LinearLoop corner_loop(const Design& design, const Deviation& corner, double speed) {
  return unit_loop(design.spec, corner, design.sampling_frequency(), speed).scaled(design.gains.K);
}

LinearLoop nominal_loop(const Design& design, double speed) {
  return corner_loop(design, {}, speed);
}

Dq settled_current(const LinearLoop& loop, double i_q) {
  const DrivePlant& plant = plant_of(loop);
  const Vector current = plant.idle_current + i_q * steady_share(loop, plant.current);
  return {current.x(), current.y()};
}

double true_mean_error(const Design& design, double speed, Dq reference) {
  // In a periodic state, the means of the voltage and the current obey the steady equations.
  const Motor& motor = design.spec.motor;
  const LinearLoop loop = nominal_loop(design, speed);
  const DrivePlant& plant = plant_of(loop);
  const double omega = loop.setting().omega;
  const double half_turn = omega * design.period() / 2;
  const Matrix to_mean = (half_turn == 0 ? 1 : std::sin(half_turn) / half_turn) *
                         rotation(-loop.setting().delay_angle() - half_turn);
  const HoldingVoltage holding = continuous_holding(motor, omega);
  const Matrix admittance = holding.Z.inverse();
  const auto [i_d, i_q] = reference;
  const Vector command = plant.idle_command + i_q * steady_share(loop, plant.command) +
                         i_d * steady_share(loop, plant.command, 0);
  const double unit = std::copysign(design.spec.envelope.i_max, i_q);
  return (admittance * (to_mean * command - holding.E)).y() / unit - i_q / unit;
}

double total_delay(const Design& design) {
  const Drive& drive = design.spec.drive;
  return (drive.loop_delay(design.period()) + 0.5) * design.period() +
         drive.sensing.current_filter + drive.sensing.dq_filter;
}

}  // namespace pmsm_synth
