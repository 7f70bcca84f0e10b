/* The cancelling current loop.
 *
 * With x the current wanted once this sample's voltage has acted, and e = reference - measured,
 * each sample does
 *
 *     v = P(w) e + Z(w) x + E(w)        x += K e
 *
 * P is the proportional gain, Z the motor's sampled impedance and E its back-EMF. All three hold
 * the rotation that makes up for the delay, and are polynomials in the electrical speed w. */

typedef struct {
  pmsm_dq wanted; /* x above, A */
  unsigned status;
#if PMSM_USES_DQ_FILTER
  pmsm_dq filtered; /* the output of the dq filter in pmsm_update, A */
#endif
#if PMSM_USES_WEAKENING
  pmsm_field field;
#endif
} pmsm_state;

/* Sets the law's own part of the state to that of a loop that has been holding `current`. */
PMSM_INLINE void pmsm_settle(pmsm_state* state, pmsm_dq current) { state->wanted = current; }

/* One sample at constant speed. Without a usable current or reference, the voltage is the one that
 * holds the last wanted current. Without a usable speed or v_dc, it is zero. */
PMSM_FUNCTION pmsm_dq pmsm_run(pmsm_state* state, pmsm_dq reference, pmsm_dq measured,
                               float omega_e, float v_dc) {
  pmsm_dq error = pmsm_minus(reference, measured);
  unsigned status = 0U;
  const pmsm_speed at = pmsm_fitted(omega_e, &status);
  const pmsm_matrix gain = pmsm_matrix_at(&pmsm_design.gain, at);
  const pmsm_matrix impedance = pmsm_matrix_at(&pmsm_design.impedance, at);
  const pmsm_dq hold = pmsm_apply(impedance, state->wanted, pmsm_back_emf(at));
  pmsm_dq v = pmsm_apply(gain, error, hold);

  const float limit = v_dc * pmsm_design.voltage_per_dc;
  if (pmsm_needs_care(v, limit)) {
    v = pmsm_restrained(v, hold, limit, &status);
    if (status & PMSM_BAD_INPUT) {
#if PMSM_USES_WEAKENING
      state->field.known = 0;
#endif
      state->status = status;
      return v;
    }
#if PMSM_USES_WEAKENING
    if (status & PMSM_SATURATED) v = pmsm_catching_up(v, hold, limit, at);
#endif
    /* Anti-windup: go on with the error that would have asked for just this voltage. */
    error = pmsm_solve(gain, hold, v);
  }
  state->wanted.d += pmsm_design.loop_gain * error.d;
  state->wanted.q += pmsm_design.loop_gain * error.q;
#if PMSM_USES_WEAKENING
  status |= pmsm_learn(&state->field, at, v, measured);
#endif
  state->status = status;
  return v;
}
