/* Calls each controller across the envelope, on a DC link that does not saturate it. */
#include "controllers.h"

int main(void) {
  const float v_dc = 100.0F * MOTOR_DC_LINK_MIN_V;
  const motor_dq reference = {0.0F, MOTOR_I_MAX_A};
  const motor_dq measured = {0.1F * MOTOR_I_MAX_A, 0.9F * MOTOR_I_MAX_A};
  const motor_abc currents = {0.5F * MOTOR_I_MAX_A, 0.3F * MOTOR_I_MAX_A, -0.8F * MOTOR_I_MAX_A};
  motor_dq integral = {0.0F, 0.0F};
  motor_state state;
  unsigned status = 0U;
  synthesised_reset(&state);
  for (int k = -4; k <= 4; ++k) {
    const float omega_e = (float)(k * MOTOR_POLE_PAIRS) * MOTOR_SPEED_MAX_RAD_S / 4.0F;
    textbook_step(&integral, reference, measured, omega_e, v_dc);
    synthesised_step(&state, reference, measured, omega_e, v_dc);
    status |= state.status;
    synthesised_step_accelerating(&state, reference, measured, omega_e, 1000.0F, v_dc);
    status |= state.status;
    synthesised_update(&state, reference, currents, k < 0 ? 0.6F : -0.6F, k % 2 ? 0.8F : -0.8F,
                       omega_e, v_dc);
    status |= state.status;
#ifdef MOTOR_ANGLE_TRACKING_HZ
    motor_tracker tracker = {0.7F * (float)k, omega_e, 0U, 0.0F, 0.0F, (float)(k % 2)};
    synthesised_track(&tracker, (float)(k * k) - 5.0F);
    status |= tracker.status;
#endif
  }
#ifdef MOTOR_I_D_MAX_A
  /* On the design's own DC link, with all torques, and at speeds beyond the fitted range too. */
  for (int k = -12; k <= 12; ++k) {
    for (int n = -4; n <= 4; ++n) {
      synthesised_reference(&state, (float)(n * n * n) * (MOTOR_TORQUE_MAX_NM / 60.0F),
                            (float)(k * MOTOR_POLE_PAIRS) * MOTOR_SPEED_MAX_RAD_S / 8.0F,
                            MOTOR_DC_LINK_MIN_V);
    }
  }
#endif
  return (int)status;
}
