#include "pmsm_synth/model/loop.hpp"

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
  DrivePlant plant = drive_plant(motor, setting);
  const auto closed = [&](const ControllerForm::Part& part) {
    return sum(times(part.R, plant.command), times(part.S, plant.reading));
  };
  MatrixPolynomial fixed = closed(controller.fixed);
  MatrixPolynomial per_gain = closed(controller.per_gain);
  return std::make_shared<const SharedPart>(
      SharedPart{.setting = setting,
                 .plant = std::move(plant),
                 .grid = frequency_grid(motor, setting.omega, setting.period, setting.band_edge()),
                 .M_fixed = std::move(fixed),
                 .M_per_gain = std::move(per_gain),
                 .T_fixed = controller.fixed.T,
                 .T_per_gain = controller.per_gain.T});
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
  ImpulseResponse impulse(*equation_, equation_->shared->plant.current);
  std::vector<Dq> currents(static_cast<std::size_t>(count));
  Vector current = Vector::Zero();
  for (Dq& sample : currents) {
    current += impulse.next().col(1);
    sample = {current.x(), current.y()};
  }
  return currents;
}

double LinearLoop::voltage_gain(double frequency) const {
  const SineResponse sine(*equation_, frequency);
  const auto from_d = sine.of(equation_->shared->plant.command, 0);
  const auto from_q = sine.of(equation_->shared->plant.command, 1);
  return largest_gain(Eigen::Matrix2cd{{from_d[0], from_q[0]}, {from_d[1], from_q[1]}});
}

double LinearLoop::peak_voltage_gain() const {
  return maximum([&](double f) { return voltage_gain(f); }, equation_->shared->grid).value;
}

double LinearLoop::summed_voltage_gain() const {
  ImpulseResponse impulse(*equation_, equation_->shared->plant.command);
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

}  // namespace pmsm_synth
