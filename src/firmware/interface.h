/* The whole interrupt. Call it once per sample, after pmsm_reset or pmsm_reset_to.
 *   reference              A
 *   currents               of the phases as they are read, A
 *   sin_theta, cos_theta   of the electrical angle at the sample; do not advance it
 *   omega_e                electrical speed, rad/s: pole pairs times the shaft's speed
 *   v_dc                   the DC link as it is now, V
 * Returns the share of a PWM period for which each leg is high, from 0 to 1. These duties must
 * load PMSM_UPDATE_DELAY_S after their sample, and stay for one sampling period. */
PMSM_FUNCTION pmsm_abc pmsm_update(pmsm_state* state, pmsm_dq reference, pmsm_abc currents,
                                   float sin_theta, float cos_theta, float omega_e, float v_dc) {
  return pmsm_interrupt(&pmsm_design, state, reference, currents, sin_theta, cos_theta, omega_e,
                        v_dc);
}

#if PMSM_USES_DQ_FILTER
/* Unlike pmsm_update, the two steps below take `measured` after the dq filter, which the caller
 * applies: y = a y + (1 - a) i, with a = PMSM_DQ_FILTER_POLE. */

#endif
/* The controller alone, for firmware with transforms and modulation of its own. It returns the dq
 * voltage, for the same timing. Both Park transforms take the angle read at the sample; do not
 * advance it, as the controller has done so already. */
PMSM_FUNCTION pmsm_dq pmsm_step(pmsm_state* state, pmsm_dq reference, pmsm_dq measured,
                                float omega_e, float v_dc) {
  return pmsm_control(&pmsm_design, state, reference, measured, omega_e, omega_e, v_dc);
}

/* The same, for a drive that knows its electrical acceleration alpha_e, rad/s^2. */
PMSM_FUNCTION pmsm_dq pmsm_step_accelerating(pmsm_state* state, pmsm_dq reference, pmsm_dq measured,
                                             float omega_e, float alpha_e, float v_dc) {
  return pmsm_control_accelerating(&pmsm_design, state, reference, measured, omega_e, alpha_e,
                                   v_dc);
}
#if PMSM_USES_READING

/* pmsm_reset_to for a motor that turns, where the reading lags behind the current. */
PMSM_FUNCTION void pmsm_reset_turning(pmsm_state* state, pmsm_dq measured, float omega_e) {
  pmsm_take_over(&pmsm_design, state, measured, omega_e);
}
#endif
#if PMSM_USES_TRACKER

/* Starts the tracker at an electrical angle and speed. */
PMSM_FUNCTION void pmsm_track_from(pmsm_tracker* tracker, float theta, float omega_e) {
  pmsm_lock(&pmsm_design, tracker, theta, omega_e);
}

/* Call once per sample, before pmsm_update, which then takes the tracker's angle and speed. `theta`
 * is the electrical angle of the middle of the sensor's count, rad. It need not be wrapped. */
PMSM_FUNCTION void pmsm_track(pmsm_tracker* tracker, float theta) {
  pmsm_follow(&pmsm_design, tracker, theta);
}
#endif
