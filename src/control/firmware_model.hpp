#pragma once

// The simulator is compiled once for all designs, so it holds every part.
#define PMSM_USES_LAGS 1
#define PMSM_USES_READING 1
#define PMSM_USES_DQ_FILTER 1
#define PMSM_USES_DEAD_TIME 1
#define PMSM_USES_TRACKER 1

#include "firmware/common.h"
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

// Each of these builds on those before it.
#include "firmware/guards.h"
#include "firmware/phases.h"
//
#include "firmware/dead_time.h"
#include "firmware/tracker.h"

}  // namespace pmsm_synth
