#include "pmsm_synth/model/loop.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <utility>

#include "model/loop_equation.hpp"
#include "numerics/search.hpp"

namespace pmsm_synth {
namespace {

using SharedPart = LinearLoop::Equation::Shared;

std::shared_ptr<const SharedPart> close_loop(const Motor& motor, const LoopSetting& setting,
                                             const ControllerForm& controller) {
  SharedPart shared{
      .setting = setting,
      .plant = drive_plant(motor, setting),
      .grid = frequency_grid(motor, setting.omega, setting.period, setting.band_edge()),
      .T_fixed = controller.fixed.T,
      .T_per_gain = controller.per_gain.T};
  shared.M_fixed = controller.fixed.around(shared.plant);
  shared.M_per_gain = controller.per_gain.around(shared.plant);
  return std::make_shared<const SharedPart>(std::move(shared));
}

/// H_dq for an `axis` of 0, and H_qq for 1.
template <std::size_t axis>
std::complex<double> current_response(const LinearLoop::Equation& loop, double frequency) {
  return SineResponse(loop, frequency).of(loop.shared->plant.current, 1)[axis];
}

}  // namespace

LoopSetting loop_setting(const Specification& spec, double sampling_frequency, double speed) {
  const double period = 1 / sampling_frequency;
  return {.omega = speed * spec.motor.n_p,
          .period = period,
          .delay_samples = spec.drive.delay_samples,
          .bandwidth = spec.target.bandwidth,
          .update_delay = spec.drive.is_ideal()
                              ? std::nullopt
                              : std::optional{spec.drive.delay().in_seconds(period)},
          .sensing = spec.drive.sensing};
}

LinearLoop::LinearLoop(std::shared_ptr<const Equation> equation) : equation_(std::move(equation)) {}

LinearLoop::LinearLoop(const Motor& motor, const LoopSetting& setting,
                       const ControllerForm& controller)
    : LinearLoop(std::make_shared<const Equation>(close_loop(motor, setting, controller), 1)) {}

LinearLoop::LinearLoop(const Motor& motor, const LoopSetting& setting,
                       const LinearController& controller)
    : LinearLoop(motor, setting, form_of(controller)) {}

LinearLoop LinearLoop::scaled(double factor) const {
  return LinearLoop(std::make_shared<const Equation>(equation_->shared, equation_->gain * factor));
}

const LoopSetting& LinearLoop::setting() const { return equation_->shared->setting; }

bool LinearLoop::stable() const { return is_stable(equation_->M); }

FrequencyResponse LinearLoop::response() const& {
  return {.at = [this](double frequency) { return current_response<1>(*equation_, frequency); },
          .grid = equation_->shared->grid};
}

double LinearLoop::coupling() const {
  const auto squared = [&](double f) { return std::norm(current_response<0>(*equation_, f)); };
  return std::sqrt(maximum(squared, equation_->shared->grid).value);
}

std::vector<Dq> LinearLoop::step(int count) const {
  ImpulseResponse impulse(*this, plant_of(*this).current);
  std::vector<Dq> currents(static_cast<std::size_t>(count));
  Vector current = Vector::Zero();
  for (Dq& sample : currents) {
    current += impulse.next().col(1);
    sample = {current.x(), current.y()};
  }
  return currents;
}

double LinearLoop::voltage_gain(double frequency) const {
  return largest_gain(SineResponse(*equation_, frequency).of(plant_of(*this).command));
}

double LinearLoop::peak_voltage_gain() const {
  return maximum([&](double f) { return voltage_gain(f); }, equation_->shared->grid).value;
}

double LinearLoop::summed_voltage_gain() const {
  ImpulseResponse impulse(*this, plant_of(*this).command);
  // Sum block by block. Once only the slowest pole is left, the blocks form a geometric series.
  const int length = static_cast<int>(std::clamp(4 / setting().band_edge(), 64.0, 2e4));
  double total = 0;
  double previous = 0;
  double estimate = 0;
  for (int count = 0; count < 200 && count * length < 400'000; ++count) {
    double block = 0;
    for (int k = 0; k < length; ++k) block += largest_gain(impulse.next());
    total += block;
    const double tail = block < previous ? block * block / (previous - block) : block;
    const bool settled = std::abs(total + tail - estimate) < 1e-8 * total;
    estimate = total + tail;
    if (settled) break;
    previous = block;
  }
  return estimate;
}

ControllerForm form_of(const LinearController& c, double advance, double share) {
  const Matrix I = Matrix::Identity();
  // An axis without an integrator takes z for δ, or the loop would keep a pole at z = 1.
  const auto lacks = [&](int axis) { return c.Q.row(axis).isZero(0) ? 1.0 : 0.0; };
  MatrixPolynomial poles{Matrix{{lacks(0), 0}, {0, lacks(1)}}, I};
  MatrixPolynomial error = sum(times(poles, {c.P}), {c.Q});
  MatrixPolynomial measured = times(poles, {-c.D});
  if (share < 1 && !c.D.isZero(0)) {
    measured = times(measured, {share * I, share * I});
    poles = times(poles, {share * I, I});
    error = times(error, {share * I, I});
  }
  return {
      .fixed = {.R = times(poles, {rotation(-advance)}), .S = measured, .T = times(poles, {c.W})},
      .per_gain = {.S = error, .T = error}};
}

LinearLoop::Equation::Equation(std::shared_ptr<const Shared> common, double factor)
    : shared(std::move(common)),
      gain(factor),
      M(sum(shared->M_fixed, shared->M_per_gain, gain)),
      T(sum(shared->T_fixed, shared->T_per_gain, gain)) {}

ImpulseResponse::ImpulseResponse(const LinearLoop& loop, const MatrixPolynomial& output)
    : output_(output), differences_(loop.equation().M.size(), Matrix::Zero()) {
  const LinearLoop::Equation& equation = loop.equation();
  const MatrixPolynomial inverse{equation.M.back().inverse()};
  feedback_ = times(inverse, equation.M);
  feedback_.pop_back();
  // T looks ahead by its degree, so the run starts that many samples before the impulse.
  input_ = times(inverse, in_powers_of_z(equation.T));
  while (input_.size() > 1) next();
}

Matrix ImpulseResponse::next() {
  Matrix highest = Matrix::Zero();
  if (!input_.empty()) {
    highest = input_.back();
    input_.pop_back();
  }
  for (std::size_t k = 0; k < feedback_.size(); ++k) highest -= feedback_[k] * differences_[k];
  differences_.back() = highest;
  Matrix sample = Matrix::Zero();
  for (std::size_t k = 0; k < output_.size(); ++k) sample += output_[k] * differences_[k];
  for (std::size_t k = 0; k < feedback_.size(); ++k) differences_[k] += differences_[k + 1];
  return sample;
}

}  // namespace pmsm_synth
