/* Gives the probe in probe.h arguments and readings that are of no use. It is for builds with
 * -ffast-math, so it makes and judges floats by their bits. */
#ifndef PROBE_GUARDS_H
#define PROBE_GUARDS_H

#include "float_of.h"
#include "probe.h"

/* NaN and infinity of both signs, and the largest float. */
static const volatile uint32_t spoilt[5] = {0x7FC00000U, 0xFFC00000U, 0x7F800000U, 0xFF800000U,
                                            0x7F7FFFFFU};

static int gives_no_voltage(probe_abc duty) {
  const uint32_t half = 0x3F000000U;
  return probe_bits(duty.a) == half && probe_bits(duty.b) == half && probe_bits(duty.c) == half;
}

/* Whether the probe has stopped with `status`, stays so on good readings, and has no log. */
static int has_stopped(probe_state* probe, int status) {
  const probe_abc none = {0.0F, 0.0F, 0.0F};
  char text[PROBE_LINE_SIZE];
  text[0] = 'x';
  return probe->status == status && gives_no_voltage(probe_update(probe, none, 24.0F)) &&
         probe->status == status && probe_line(probe, 0, text, sizeof text) == 0 && !text[0];
}

/* One `bad` value in place of input `slot`, after so many good `samples`. */
static int stops_on(probe_state* probe, int samples, int slot, float bad, int status) {
  const probe_abc none = {0.0F, 0.0F, 0.0F};
  probe_start(probe, 10.0F, 5e3F);
  for (int k = 0; k < samples; ++k) probe_update(probe, none, 24.0F);
  const probe_abc currents = {slot == 0 ? bad : 0.0F, slot == 1 ? bad : 0.0F,
                              slot == 2 ? bad : 0.0F};
  return probe->status == PROBE_RUNNING &&
         gives_no_voltage(probe_update(probe, currents, slot == 3 ? bad : 24.0F)) &&
         has_stopped(probe, status) && probe->phase == (slot < 3 ? 'a' + slot : 0);
}

/* How many guards fail. The state is to be all zeros. */
static int failed_guards(probe_state* probe) {
  int failed = !has_stopped(probe, PROBE_IDLE) + (sizeof *probe > 10240);
  for (int k = 0; k < 8; ++k) {
    const float odd[3] = {0.0F, -1.0F, 1e-30F};
    const float bad = k < 5 ? float_of(spoilt[k]) : odd[k - 5];
    probe_start(probe, bad, 20e3F);
    failed += !has_stopped(probe, PROBE_BAD_ARGUMENT);
    probe_start(probe, 10.0F, bad);
    failed += !has_stopped(probe, PROBE_BAD_ARGUMENT);
    for (int slot = k < 5 ? 0 : 3; slot < 4; ++slot) {
      for (int samples = 0; samples <= 500; samples += 250)
        failed +=
            !stops_on(probe, samples, slot, bad, k < 5 ? PROBE_BAD_READING : PROBE_LOW_SUPPLY);
    }
  }
  return failed;
}

#endif
