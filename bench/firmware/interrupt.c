#include "controllers.h"

motor_abc synthesised_update(motor_state* state, motor_dq reference, motor_abc currents,
                             float sin_theta, float cos_theta, float omega_e, float v_dc) {
  return motor_update(state, reference, currents, sin_theta, cos_theta, omega_e, v_dc);
}

#ifdef MOTOR_ANGLE_TRACKING_HZ
void synthesised_track(motor_tracker* tracker, float theta) { motor_track(tracker, theta); }
#endif

#ifdef MOTOR_I_D_MAX_A
motor_dq synthesised_reference(motor_state* state, float torque, float omega_e, float v_dc) {
  return motor_reference(state, torque, omega_e, v_dc);
}
#endif
