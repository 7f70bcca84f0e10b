/* The cancelling current loop. It builds on the helpers and the type pmsm_model that precede it.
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
} pmsm_state;

/* Sets the law's own part of the state to that of a loop that has been holding `current`. */
PMSM_INLINE void pmsm_settle(pmsm_state* state, pmsm_dq current) { state->wanted = current; }

/* One sample at constant speed. Without a usable current or reference, the voltage is the one that
 * holds the last wanted current. Without a usable speed or v_dc, it is zero. */
PMSM_FUNCTION pmsm_dq pmsm_run(const pmsm_model* model, pmsm_state* state, pmsm_dq reference,
                               pmsm_dq measured, float omega_e, float v_dc) {
  pmsm_dq error = {reference.d - measured.d, reference.q - measured.q};
  unsigned status = 0U;
  float u = omega_e * model->inverse_speed_range;
  float s = u * u;
  if (pmsm_bits(s) > PMSM_BITS_OF_ONE) {
    if (pmsm_bits(s) <= PMSM_BITS_OF_INFINITY) status = PMSM_OVERSPEED;
    /* A speed that is not finite stays so, and spoils the voltage below. */
    if (pmsm_is_finite(u)) u = u < 0.0F ? -1.0F : 1.0F;
    s = 1.0F;
  }
  const pmsm_matrix gain = pmsm_matrix_at(&model->gain, model->salient, u, s);
  const pmsm_matrix impedance = pmsm_matrix_at(&model->impedance, model->salient, u, s);
  const pmsm_dq emf = {s * pmsm_sum(&model->emf_d, s), u * pmsm_sum(&model->emf_q, s)};
  const pmsm_dq hold = pmsm_apply(impedance, state->wanted, emf);
  pmsm_dq v = pmsm_apply(gain, error, hold);

  /* One test finds a voltage that is too large, and any input that is not usable. */
  const float limit = v_dc * model->voltage_per_dc;
  float size2 = pmsm_norm2(v);
  if (pmsm_bits(limit) >= PMSM_BITS_OF_HUGE || pmsm_bits(size2) >= pmsm_bits(limit * limit)) {
    if (!pmsm_is_finite(size2)) {
      status |= PMSM_BAD_INPUT;
      v = hold;
      size2 = pmsm_norm2(v);
    }
    if (!pmsm_is_finite(size2) || !pmsm_is_finite(limit) || limit <= 0.0F) {
      const pmsm_dq zero = {0.0F, 0.0F};
      state->status = status | PMSM_BAD_INPUT;
      return zero;
    }
    const float size = PMSM_SQRT(size2);
    if (size > limit) {
      status |= PMSM_SATURATED;
      v.d *= limit / size;
      v.q *= limit / size;
    }
    if (status & PMSM_BAD_INPUT) {
      state->status = status;
      return v;
    }
    /* Anti-windup: go on with the error that would have asked for just this voltage. */
    const float determinant = gain.dd * gain.qq - gain.dq * gain.qd;
    error.d = (gain.qq * (v.d - hold.d) - gain.dq * (v.q - hold.q)) / determinant;
    error.q = (gain.dd * (v.q - hold.q) - gain.qd * (v.d - hold.d)) / determinant;
  }
  state->wanted.d += model->loop_gain * error.d;
  state->wanted.q += model->loop_gain * error.q;
  state->status = status;
  return v;
}
