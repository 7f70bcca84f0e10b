#include "controllers.h"

void synthesised_reset(motor_state* state) { motor_reset(state); }

motor_dq synthesised_step(motor_state* state, motor_dq reference, motor_dq measured, float omega_e,
                          float v_dc) {
  return motor_step(state, reference, measured, omega_e, v_dc);
}

motor_dq synthesised_step_accelerating(motor_state* state, motor_dq reference, motor_dq measured,
                                       float omega_e, float alpha_e, float v_dc) {
  return motor_step_accelerating(state, reference, measured, omega_e, alpha_e, v_dc);
}
