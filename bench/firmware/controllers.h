/* The controllers whose instructions are counted. Each lives in a file of its own, so that the
 * compiler cannot fold the caller's constants into it. */
#ifndef CONTROLLERS_H
#define CONTROLLERS_H

#include "motor.h"

void synthesised_reset(motor_state* state);
motor_dq synthesised_step(motor_state* state, motor_dq reference, motor_dq measured, float omega_e,
                          float v_dc);
motor_dq synthesised_step_accelerating(motor_state* state, motor_dq reference, motor_dq measured,
                                       float omega_e, float alpha_e, float v_dc);
motor_abc synthesised_update(motor_state* state, motor_dq reference, motor_abc currents,
                             float sin_theta, float cos_theta, float omega_e, float v_dc);
#ifdef MOTOR_ANGLE_TRACKING_HZ
void synthesised_track(motor_tracker* tracker, float theta);
#endif
#ifdef MOTOR_I_D_MAX_A
motor_dq synthesised_reference(motor_state* state, float torque, float omega_e, float v_dc);
#endif
motor_dq textbook_step(motor_dq* integral, motor_dq reference, motor_dq measured, float omega_e,
                       float v_dc);

#endif
