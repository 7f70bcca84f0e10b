/* What any law needs around it: a start, the sensing, and the way from phase currents to duties. */

/* Starts without a bump from the current that flows now. One that is not finite counts as 0. */
PMSM_FUNCTION void pmsm_reset_to(pmsm_state* state, pmsm_dq measured) {
  const int usable = pmsm_is_finite(pmsm_norm2(measured));
  const pmsm_dq start = {usable ? measured.d : 0.0F, usable ? measured.q : 0.0F};
  pmsm_settle(state, start);
  state->status = usable ? 0U : PMSM_BAD_INPUT;
#if PMSM_USES_DQ_FILTER
  state->filtered = start;
#endif
}

/* Starts from zero current. */
PMSM_FUNCTION void pmsm_reset(pmsm_state* state) {
  const pmsm_dq zero = {0.0F, 0.0F};
  pmsm_reset_to(state, zero);
}

#if PMSM_USES_READING
/* The phase currents' filter and delay make a steady reading lag and shrink. This undoes that. */
PMSM_INLINE pmsm_dq pmsm_corrected(const pmsm_model* model, pmsm_dq measured, float omega_e) {
  return pmsm_turned(measured, &model->reading_re, &model->reading_im,
                     omega_e * model->inverse_speed_range);
}

PMSM_INLINE void pmsm_take_over(const pmsm_model* model, pmsm_state* state, pmsm_dq measured,
                                float omega_e) {
  pmsm_reset_to(state, pmsm_corrected(model, measured, omega_e));
#if PMSM_USES_DQ_FILTER
  if (state->status == 0U) state->filtered = measured;
#endif
}

#endif
/* One sample at the speed omega_e, whose voltage will meet the speed omega_ahead. */
PMSM_INLINE pmsm_dq pmsm_control(const pmsm_model* model, pmsm_state* state, pmsm_dq reference,
                                 pmsm_dq measured, float omega_e, float omega_ahead, float v_dc) {
#if PMSM_USES_READING
  measured = pmsm_corrected(model, measured, omega_e);
#else
  (void)omega_e;
#endif
  return pmsm_run(model, state, reference, measured, omega_ahead, v_dc);
}

/* Under acceleration the voltage is also turned, by 2 atan(t). That form of the rotation keeps its
 * size for any t. */
PMSM_INLINE pmsm_dq pmsm_control_accelerating(const pmsm_model* model, pmsm_state* state,
                                              pmsm_dq reference, pmsm_dq measured, float omega_e,
                                              float alpha_e, float v_dc) {
#if PMSM_USES_READING
  const float omega_read = omega_e - alpha_e * model->reading_age;
#else
  const float omega_read = omega_e;
#endif
  const pmsm_dq v = pmsm_control(model, state, reference, measured, omega_read,
                                 omega_e + alpha_e * model->lead_time, v_dc);
  const float t = alpha_e * model->half_turn_per_alpha;
  if (pmsm_bits(t * t) >= PMSM_BITS_OF_ONE) return v;
  const float scale = 2.0F / (1.0F + t * t);
  return pmsm_times(v, scale - 1.0F, scale * t);
}

PMSM_INLINE pmsm_abc pmsm_interrupt(const pmsm_model* model, pmsm_state* state, pmsm_dq reference,
                                    pmsm_abc currents, float sin_theta, float cos_theta,
                                    float omega_e, float v_dc) {
  pmsm_dq measured = pmsm_park(currents, sin_theta, cos_theta);
#if PMSM_USES_DQ_FILTER
  measured.d = PMSM_MUL_ADD(model->filter_pole, state->filtered.d - measured.d, measured.d);
  measured.q = PMSM_MUL_ADD(model->filter_pole, state->filtered.q - measured.q, measured.q);
#endif
  const pmsm_dq v = pmsm_control(model, state, reference, measured, omega_e, omega_e, v_dc);
  const float per_volt = 1.0F / v_dc;
  const pmsm_dq share = {v.d * per_volt, v.q * per_volt};
  pmsm_abc duty = pmsm_modulate(pmsm_phases(share, sin_theta, cos_theta), model->svpwm);
#if PMSM_USES_DQ_FILTER || PMSM_USES_DEAD_TIME
  if (!(state->status & PMSM_BAD_INPUT)) {
#if PMSM_USES_DQ_FILTER
    state->filtered = measured;
#endif
#if PMSM_USES_DEAD_TIME
    duty = pmsm_compensated(model, duty, reference, sin_theta, cos_theta, omega_e);
#endif
  }
#endif
  return pmsm_limited(duty, &state->status);
}
