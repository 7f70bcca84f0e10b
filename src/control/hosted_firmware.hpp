#pragma once

#include <cmath>
#include <memory>

#include "control/firmware_model.hpp"
#include "control/law.hpp"

// A law's firmware, called as a user calls a header's functions.
namespace pmsm_synth {

template <typename Firmware>
class HostedInterrupt {
 public:
  HostedInterrupt(const Coefficients& coefficients, const SensorReadings& before)
      : code_{{to_firmware(coefficients)}}, tracks_(coefficients.uses(FirmwarePart::tracker)) {
    const auto theta = static_cast<float>(before.theta);
    const auto omega = static_cast<float>(before.omega);
    if (tracks_) code_.pmsm_track_from(&tracker_, theta - omega * coefficients.period, omega);
    tracker_.trust = 1;
    code_.pmsm_reset_turning(
        &state_, code_.pmsm_park(currents(before), std::sin(theta), std::cos(theta)), omega);
  }

  Duties operator()(Dq reference, const SensorReadings& now) {
    auto theta = static_cast<float>(now.theta);
    auto omega = static_cast<float>(now.omega);
    if (tracks_) {
      code_.pmsm_track(&tracker_, theta);
      theta = tracker_.theta;
      omega = tracker_.omega_e;
    }
    const pmsm_abc duty =
        code_.pmsm_update(&state_, to_firmware(reference), currents(now), std::sin(theta),
                          std::cos(theta), omega, static_cast<float>(now.v_dc));
    return {.legs = {duty.a, duty.b, duty.c},
            .saturated = (state_.status & PMSM_SATURATED) != 0,
            .lost = code_.pmsm_locked(&tracker_) == 0 || (state_.status & PMSM_OVERSPEED) != 0};
  }

 private:
  static pmsm_abc currents(const SensorReadings& readings) {
    const auto [a, b, c] = readings.currents;
    return {static_cast<float>(a), static_cast<float>(b), static_cast<float>(c)};
  }

  Firmware code_;
  bool tracks_;
  typename Firmware::pmsm_state state_{};
  CommonFirmware::pmsm_tracker tracker_{};
};

template <typename Firmware>
class HostedLaw : public Law {
 public:
  [[nodiscard]] ControllerFactory firmware(const Coefficients& coefficients) const final {
    const auto code = std::make_shared<Firmware>(Firmware{{to_firmware(coefficients)}});
    return [code](Dq start, double v_dc) -> Controller {
      typename Firmware::pmsm_state state{};
      code->pmsm_reset_to(&state, to_firmware(start));
      return [code, state, link = static_cast<float>(v_dc)](const Measurement& now) mutable {
        const pmsm_dq reference = to_firmware(now.reference);
        const pmsm_dq measured = to_firmware(now.current);
        const auto omega = static_cast<float>(now.omega);
        const auto alpha = static_cast<float>(now.alpha);
        const pmsm_dq v = alpha == 0 ? code->pmsm_step(&state, reference, measured, omega, link)
                                     : code->pmsm_step_accelerating(&state, reference, measured,
                                                                    omega, alpha, link);
        return Dq{v.d, v.q};
      };
    };
  }

  [[nodiscard]] Interrupt interrupt(const Coefficients& coefficients,
                                    const SensorReadings& before) const final {
    return HostedInterrupt<Firmware>(coefficients, before);
  }

  void replay(const Coefficients& coefficients, std::vector<Replayed>& samples) const final {
    Firmware code{{to_firmware(coefficients)}};
    typename Firmware::pmsm_rig rig{};
    for (Replayed& sample : samples) code.pmsm_replay(&rig, sample.in.data(), sample.out.data());
  }
};

}  // namespace pmsm_synth
