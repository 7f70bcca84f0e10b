#pragma once

#include <cmath>
#include <memory>

#include "control/firmware_model.hpp"
#include "control/law.hpp"

// A law's firmware, called as a header's functions call it. The law includes its own source and
// firmware/loop.h in a namespace of its own, where the functions are found through its `State`.
namespace pmsm_synth {

template <typename State>
ControllerFactory hosted_step(const Coefficients& coefficients) {
  const auto model = std::make_shared<const pmsm_model>(to_firmware(coefficients));
  return [model](Dq start, double v_dc) -> Controller {
    State state{};
    pmsm_reset_to(&state, to_firmware(start));
    return [model, state, link = static_cast<float>(v_dc)](const Measurement& now) mutable {
      const pmsm_dq reference = to_firmware(now.reference);
      const pmsm_dq measured = to_firmware(now.current);
      const auto omega = static_cast<float>(now.omega);
      const auto alpha = static_cast<float>(now.alpha);
      const pmsm_dq v =
          alpha == 0 ? pmsm_control(model.get(), &state, reference, measured, omega, omega, link)
                     : pmsm_control_accelerating(model.get(), &state, reference, measured, omega,
                                                 alpha, link);
      return Dq{v.d, v.q};
    };
  };
}

template <typename State>
class HostedInterrupt {
 public:
  HostedInterrupt(const Coefficients& coefficients, const SensorReadings& before)
      : model_(to_firmware(coefficients)), tracks_(coefficients.uses(FirmwarePart::tracker)) {
    const auto theta = static_cast<float>(before.theta);
    const auto omega = static_cast<float>(before.omega);
    if (tracks_) pmsm_lock(&model_, &tracker_, theta - omega * model_.period, omega);
    pmsm_take_over(&model_, &state_, pmsm_park(currents(before), std::sin(theta), std::cos(theta)),
                   omega);
  }

  Duties operator()(Dq reference, const SensorReadings& now) {
    auto theta = static_cast<float>(now.theta);
    auto omega = static_cast<float>(now.omega);
    if (tracks_) {
      pmsm_follow(&model_, &tracker_, theta);
      theta = tracker_.theta;
      omega = tracker_.omega_e;
    }
    const pmsm_abc duty =
        pmsm_interrupt(&model_, &state_, to_firmware(reference), currents(now), std::sin(theta),
                       std::cos(theta), omega, static_cast<float>(now.v_dc));
    return {.legs = {duty.a, duty.b, duty.c}, .saturated = (state_.status & PMSM_SATURATED) != 0};
  }

 private:
  static pmsm_abc currents(const SensorReadings& readings) {
    const auto [a, b, c] = readings.currents;
    return {static_cast<float>(a), static_cast<float>(b), static_cast<float>(c)};
  }

  pmsm_model model_;
  bool tracks_;
  State state_{};
  pmsm_tracker tracker_{};
};

template <typename State>
class HostedLaw : public Law {
 public:
  [[nodiscard]] ControllerFactory firmware(const Coefficients& coefficients) const final {
    return hosted_step<State>(coefficients);
  }

  [[nodiscard]] Interrupt interrupt(const Coefficients& coefficients, const SensorReadings& before,
                                    double /*v_dc*/) const final {
    return HostedInterrupt<State>(coefficients, before);
  }
};

}  // namespace pmsm_synth
