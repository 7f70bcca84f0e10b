/* Gives every input of the header in motor.h each value that is of no use, and returns how many
 * guards failed. It is for builds with -ffast-math, so it makes and judges floats by their bits. */
#include "board.h"
#include "float_of.h"
#include "motor.h"

enum { REF_D, REF_Q, CURRENT_A, CURRENT_B, OMEGA, V_DC, EXTRA, COSINE, INPUTS };

/* The supply is ample, so that no usual sample saturates. */
static const float usual[INPUTS] = {0.0F,
                                    5.0F,
                                    1.0F,
                                    2.0F,
                                    0.4F * MOTOR_POLE_PAIRS* MOTOR_SPEED_MAX_RAD_S,
                                    10.0F * MOTOR_DC_LINK_MIN_V,
                                    0.6F,
                                    0.8F};
static const volatile uint32_t spoilt[4] = {0x7FC00000U, 0xFFC00000U, 0x7F800000U, 0xFF800000U};

static uint32_t bits_of(float x) {
  const volatile union {
    float real;
    uint32_t bits;
  } value = {x};
  return value.bits;
}

static int is_number(float x) { return (bits_of(x) & 0x7FFFFFFFU) < 0x7F800000U; }

static int is_duty(float x) { return bits_of(x) <= 0x3F800000U; }

/* Calls one of the three functions, and returns whether its result can go to the hardware. */
static int call(int function, motor_state* state, const float in[INPUTS]) {
  const motor_dq reference = {in[REF_D], in[REF_Q]};
  const motor_dq measured = {in[CURRENT_A], in[CURRENT_B]};
  const motor_abc currents = {in[CURRENT_A], in[CURRENT_B], -3.0F};
  if (function == 2) {
    const motor_abc duty =
        motor_update(state, reference, currents, in[EXTRA], in[COSINE], in[OMEGA], in[V_DC]);
    return is_duty(duty.a) && is_duty(duty.b) && is_duty(duty.c);
  }
  const motor_dq v = function == 0 ? motor_step(state, reference, measured, in[OMEGA], in[V_DC])
                                   : motor_step_accelerating(state, reference, measured, in[OMEGA],
                                                             in[EXTRA], in[V_DC]);
  return is_number(v.d) && is_number(v.q);
}

/* The bad sample is flagged and leaves no trace. */
static int survives(int function, int slot, float bad) {
  float in[INPUTS];
  for (int k = 0; k < INPUTS; ++k) in[k] = k == slot ? bad : usual[k];
  const motor_dq start = {1.0F, 2.0F};
  motor_state state;
  motor_reset_to(&state, start);
  const motor_state before = state;
  if (!call(function, &state, in) || !(state.status & MOTOR_BAD_INPUT)) return 0;
  state.status = before.status;
  for (unsigned k = 0; k < sizeof state; ++k) {
    if (((const unsigned char*)&state)[k] != ((const unsigned char*)&before)[k]) return 0;
  }
  return call(function, &state, usual) && state.status == 0U;
}

static int starts_despite(float bad) {
  const motor_dq start = {1.0F, bad};
  motor_state state;
  motor_reset_to(&state, start);
  int holds = state.status == MOTOR_BAD_INPUT && call(2, &state, usual) && state.status == 0U;
#ifdef MOTOR_ANGLE_TRACKING_HZ
  motor_tracker tracker;
  motor_track_from(&tracker, 1.0F, bad);
  holds = holds && tracker.status == MOTOR_BAD_INPUT;
  motor_track(&tracker, 1.0F);
  holds = holds && tracker.status == 0U;
  motor_track(&tracker, bad);
  holds = holds && tracker.status == MOTOR_BAD_INPUT && is_number(tracker.theta) &&
          is_number(tracker.omega_e);
#endif
  return holds;
}

#ifdef MOTOR_I_D_MAX_A
/* A bad torque counts as zero, and a bad speed or v_dc repeats the answer before. The step that
 * follows shows the flag, and the one after it does not. */
static int reference_survives(int slot, float bad) {
  const float good[3] = {0.2F * MOTOR_TORQUE_MAX_NM, MOTOR_POLE_PAIRS * MOTOR_SPEED_MAX_RAD_S,
                         MOTOR_DC_LINK_MIN_V};
  float in[3];
  for (int k = 0; k < 3; ++k) in[k] = k == slot ? bad : good[k];
  motor_state state;
  motor_reset(&state);
  const motor_dq before = motor_reference(&state, good[0], good[1], good[2]);
  const motor_dq i = motor_reference(&state, in[0], in[1], in[2]);
  const int too_fast = MOTOR_SPEED_MAX_RAD_S > MOTOR_BRIDGE_OFF_SPEED_RAD_S;
  const int right = slot == 0
                        ? bits_of(i.q) << 1 == 0U && is_number(i.d) && (i.d < 0.0F || !too_fast)
                        : bits_of(i.d) == bits_of(before.d) && bits_of(i.q) == bits_of(before.q);
  if (!right || !(state.status & MOTOR_BAD_INPUT)) return 0;
  (void)motor_step(&state, i, i, good[1], good[2]);
  if (!(state.status & MOTOR_BAD_INPUT)) return 0;
  (void)motor_step(&state, motor_reference(&state, good[0], good[1], good[2]), i, good[1], good[2]);
  return !(state.status & MOTOR_BAD_INPUT);
}
#endif

int main(void) {
  int failures = 0;
#ifdef MOTOR_I_D_MAX_A
  failures += !reference_survives(2, 0.0F) + !reference_survives(2, -48.0F);
  for (int k = 0; k < 12; ++k) failures += !reference_survives(k / 4, float_of(spoilt[k % 4]));
#endif
  for (int function = 0; function < 3; ++function) {
    failures += !survives(function, V_DC, 0.0F) + !survives(function, V_DC, -48.0F);
    for (int slot = 0; slot < EXTRA + function; ++slot) {
      for (int k = 0; k < 4; ++k) failures += !survives(function, slot, float_of(spoilt[k]));
    }
  }
  for (int k = 0; k < 4; ++k) failures += !starts_despite(float_of(spoilt[k]));
  board_print(failures == 0 ? "the guards hold\n" : "a guard fails\n");
  return failures != 0;
}
