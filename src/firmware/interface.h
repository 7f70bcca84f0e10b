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
  pmsm_dq measured = pmsm_park(currents, sin_theta, cos_theta);
#if PMSM_USES_DQ_FILTER
  const pmsm_dq filtered = pmsm_smoothed(measured, state->filtered);
  measured = filtered;
#endif
#if PMSM_USES_READING
  measured = pmsm_corrected(measured, omega_e);
#endif
  const pmsm_dq v = pmsm_run(state, reference, measured, omega_e, v_dc); /* the control law */
  const float per_volt = 1.0F / v_dc;
  const pmsm_dq share = {v.d * per_volt, v.q * per_volt};
  pmsm_abc duty = pmsm_modulate(pmsm_phases(share, sin_theta, cos_theta));
#if PMSM_USES_DQ_FILTER || PMSM_USES_DEAD_TIME
  if (!(state->status & PMSM_BAD_INPUT)) {
#if PMSM_USES_DQ_FILTER
    state->filtered = filtered;
#endif
#if PMSM_USES_DEAD_TIME
    duty = pmsm_compensated(duty, reference, sin_theta, cos_theta, omega_e);
#endif
  }
#endif
  return pmsm_limited(duty, &state->status);
}

#if PMSM_USES_WEAKENING
/* The reference for a torque at the motor's shaft, in N m. Call it once per sample, before
 * pmsm_update or a step, with the same omega_e and v_dc, and also when the torque is zero. It gives
 * the least current for that torque, or else the most torque that the limits and v_dc allow.
 * A torque that is not finite counts as 0. Without a usable speed or v_dc, it repeats its latest
 * answer. Both set PMSM_BAD_INPUT, which the step that follows leaves set. */
PMSM_FUNCTION pmsm_dq pmsm_reference(pmsm_state* state, float torque, float omega_e, float v_dc) {
  pmsm_choose(&state->field, torque, omega_e, v_dc);
  state->status = state->field.status;
  return pmsm_copy(state->field.reference);
}

#endif
#if PMSM_USES_DQ_FILTER
/* Unlike pmsm_update, the two steps below take `measured` after the dq filter, which the caller
 * applies: y = a y + (1 - a) i, with a = PMSM_DQ_FILTER_POLE. */

#endif
/* The controller alone, for firmware with transforms and modulation of its own. It returns the dq
 * voltage, for the same timing. Both Park transforms take the angle read at the sample; do not
 * advance it, as the controller has done so already. */
PMSM_FUNCTION pmsm_dq pmsm_step(pmsm_state* state, pmsm_dq reference, pmsm_dq measured,
                                float omega_e, float v_dc) {
#if PMSM_USES_READING
  measured = pmsm_corrected(measured, omega_e);
#endif
  return pmsm_run(state, pmsm_copy(reference), pmsm_copy(measured), omega_e, v_dc);
}

/* The same, for a drive that knows its electrical acceleration alpha_e, rad/s^2. */
PMSM_FUNCTION pmsm_dq pmsm_step_accelerating(pmsm_state* state, pmsm_dq reference, pmsm_dq measured,
                                             float omega_e, float alpha_e, float v_dc) {
#if PMSM_USES_READING
  measured = pmsm_corrected(measured, omega_e - alpha_e * pmsm_design.reading_age);
#endif
  const float omega_ahead = omega_e + alpha_e * pmsm_design.lead_time;
  return pmsm_turned(pmsm_run(state, pmsm_copy(reference), pmsm_copy(measured), omega_ahead, v_dc),
                     alpha_e);
}

/* Starts without a bump from the current that flows now. One that is not finite counts as 0. */
PMSM_FUNCTION void pmsm_reset_to(pmsm_state* state, pmsm_dq measured) {
  const int usable = pmsm_is_finite(pmsm_norm2(measured));
  const pmsm_dq start = {usable ? measured.d : 0.0F, usable ? measured.q : 0.0F};
  pmsm_settle(state, start);
  state->status = usable ? 0U : PMSM_BAD_INPUT;
#if PMSM_USES_DQ_FILTER
  state->filtered = start;
#endif
#if PMSM_USES_WEAKENING
  pmsm_forget(&state->field, start);
#endif
}

/* Starts from zero current. */
PMSM_FUNCTION void pmsm_reset(pmsm_state* state) {
  const pmsm_dq zero = {0.0F, 0.0F};
  pmsm_reset_to(state, zero);
}
#if PMSM_USES_READING

/* pmsm_reset_to for a motor that turns, where the reading lags behind the current. */
PMSM_FUNCTION void pmsm_reset_turning(pmsm_state* state, pmsm_dq measured, float omega_e) {
  pmsm_reset_to(state, pmsm_corrected(measured, omega_e));
#if PMSM_USES_DQ_FILTER
  if (state->status == 0U) state->filtered = measured;
#endif
}
#endif
