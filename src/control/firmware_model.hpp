#pragma once

// The simulator is compiled once for all designs, so it holds every part.
#define PMSM_USES_LAGS 1
#define PMSM_USES_BETWEEN_LOADS 1
#define PMSM_USES_READING 1
#define PMSM_USES_LATE_READING 1
#define PMSM_USES_DQ_FILTER 1
#define PMSM_USES_DEAD_TIME 1
#define PMSM_USES_TRACKER 1
#define PMSM_MAX_TERMS 12
#define PMSM_PLANS 8

#include "firmware/compiler.h"
#include "firmware/types.h"
#include "pmsm_synth/control/coefficients.hpp"
#include "pmsm_synth/model/motor.hpp"

// `Coefficients` as the firmware's source sees them when it is compiled into the simulator.
namespace pmsm_synth {

pmsm_dq to_firmware(Dq value);
inline int to_firmware(bool value) { return value ? 1 : 0; }
inline int to_firmware(int value) { return value; }
inline float to_firmware(float value) { return value; }
pmsm_series to_firmware(const Coefficients::Series& terms);
pmsm_matrix_fit to_firmware(const Coefficients::MatrixSeries& entries);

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
#include "firmware/phases.h"
};

}  // namespace pmsm_synth
