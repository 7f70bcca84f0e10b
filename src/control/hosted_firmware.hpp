#pragma once

#include <cmath>
#include <memory>

#include "control/law.hpp"

// The simulator is compiled once for all designs, so it holds every part.
#define PMSM_USES_LAGS 1
#define PMSM_USES_BETWEEN_LOADS 1
#define PMSM_USES_READING 1
#define PMSM_USES_LATE_READING 1
#define PMSM_USES_DQ_FILTER 1
#define PMSM_USES_DEAD_TIME 1
#define PMSM_USES_TRACKER 1
#define PMSM_USES_WEAKENING 1
#define PMSM_VOLTAGES_KEPT 24
#define PMSM_MAX_TERMS 12
#define PMSM_PLANS 8

#include "firmware/compiler.h"
#include "firmware/types.h"
#include "pmsm_synth/control/coefficients.hpp"
#include "pmsm_synth/model/motor.hpp"

// The firmware's source, compiled into the simulator.
namespace pmsm_synth {

pmsm_dq to_firmware(Dq value);

/// The firmware's types for those of `Coefficients`.
struct InFirmware {
  using Flag = int;
  using Count = int;
  using Real = float;
  using Series = pmsm_series;
  using MatrixSeries = pmsm_matrix_fit;
};

struct pmsm_model {
#define PMSM_SYNTH_MEMBER(part, type, name, comment) InFirmware::type name;
  PMSM_SYNTH_MODEL_FIELDS(PMSM_SYNTH_MEMBER)
  PMSM_SYNTH_DRIVE_FIELDS(PMSM_SYNTH_MEMBER)
#undef PMSM_SYNTH_MEMBER
};

pmsm_model to_firmware(const Coefficients& coefficients);

// Here the firmware's functions are members, so that each design has a `pmsm_design` of its own.
#undef PMSM_INLINE
#undef PMSM_FUNCTION
#define PMSM_INLINE __attribute__((always_inline))
#define PMSM_FUNCTION

/// All of the firmware that no law changes. A law adds its own file and those that call it.
struct CommonFirmware {
  pmsm_model pmsm_design;
#include "firmware/tracker.h"
//
#include "firmware/arithmetic.h"
#include "firmware/corrections.h"
#include "firmware/guards.h"
#include "firmware/learning.h"
#include "firmware/phases.h"
#include "firmware/weakening.h"
};

/// A law's firmware, called as a user calls a header's functions.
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

  Duties operator()(const Demand& demand, const SensorReadings& now) {
    auto theta = static_cast<float>(now.theta);
    auto omega = static_cast<float>(now.omega);
    if (tracks_) {
      code_.pmsm_track(&tracker_, theta);
      theta = tracker_.theta;
      omega = tracker_.omega_e;
    }
    const auto v_dc = static_cast<float>(now.v_dc);
    const pmsm_dq reference =
        demand.torque
            ? code_.pmsm_reference(&state_, static_cast<float>(*demand.torque), omega, v_dc)
            : to_firmware(demand.current);
    const pmsm_abc duty = code_.pmsm_update(&state_, reference, currents(now), std::sin(theta),
                                            std::cos(theta), omega, v_dc);
    return {.legs = {duty.a, duty.b, duty.c},
            .saturated = (state_.status & PMSM_SATURATED) != 0,
            .lost = code_.pmsm_locked(&tracker_) == 0 || (state_.status & PMSM_OVERSPEED) != 0,
            .reference = {reference.d, reference.q}};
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
