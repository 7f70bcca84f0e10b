/* The cancelling current loop. It builds on the helpers and the type pmsm_model that precede it.
 *
 * With x the current wanted n + 1 samples ahead and e = reference - measured, each sample does
 *
 *     v = P(w) e + Z(w) x + E(w)        x += K e
 *
 * P is the proportional gain, Z the motor's sampled impedance and E its back-EMF. All three hold
 * the rotation that makes up for the delay, and are polynomials in the electrical speed w. */

typedef struct {
  pmsm_dq wanted; /* x above, A */
  unsigned status;
} pmsm_state;

/* Starts without a bump from the current that flows now. One that is not finite counts as 0. */
PMSM_FUNCTION void pmsm_reset_to(pmsm_state* state, pmsm_dq measured) {
  const int usable = pmsm_is_finite(pmsm_norm2(measured));
  state->wanted.d = usable ? measured.d : 0.0F;
  state->wanted.q = usable ? measured.q : 0.0F;
  state->status = usable ? 0U : PMSM_BAD_INPUT;
}

/* Starts from zero current. */
PMSM_FUNCTION void pmsm_reset(pmsm_state* state) {
  const pmsm_dq zero = {0.0F, 0.0F};
  pmsm_reset_to(state, zero);
}

/* One sample at constant speed. Without a usable current or reference, the voltage is the one that
 * holds the last wanted current. Without a usable speed or v_dc, it is zero. */
PMSM_FUNCTION pmsm_dq pmsm_run(const pmsm_model* model, pmsm_state* state, pmsm_dq error,
                               float omega_e, float v_dc) {
  unsigned status = 0U;
  float u = omega_e * model->inverse_speed_range;
  float s = u * u;
  if (s > 1.0F) {
    status = PMSM_OVERSPEED;
    u = u / (u < 0.0F ? -u : u); /* 1 or -1; an infinite speed becomes NaN */
    s = u * u;
  }
  const pmsm_matrix gain = pmsm_matrix_at(&model->gain, model->salient, u, s);
  const pmsm_matrix impedance = pmsm_matrix_at(&model->impedance, model->salient, u, s);
  const pmsm_dq emf = {s * pmsm_sum(&model->emf_d, s), u * pmsm_sum(&model->emf_q, s)};
  const pmsm_dq hold = pmsm_apply(impedance, state->wanted, emf);
  pmsm_dq v = pmsm_apply(gain, error, hold);

  /* The headroom is NaN if any input is NaN, and also if the limit is infinite. */
  const float limit = v_dc * model->voltage_per_dc;
  const float headroom = limit * limit - pmsm_norm2(v) + (limit - limit);
  if (!(headroom > 0.0F && limit > 0.0F)) {
    if (!pmsm_is_finite(headroom)) {
      status |= PMSM_BAD_INPUT;
      v = hold;
    }
    const float size = PMSM_SQRT(pmsm_norm2(v));
    if (!(limit > 0.0F && pmsm_is_finite(size + limit))) {
      const pmsm_dq zero = {0.0F, 0.0F};
      state->status = status | PMSM_BAD_INPUT;
      return zero;
    }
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

/* One sample under acceleration: the same at the speed that the voltage will meet, then turned
 * by 2 atan(t). That form of the rotation keeps the voltage's size for any t. */
PMSM_FUNCTION pmsm_dq pmsm_run_accelerating(const pmsm_model* model, pmsm_state* state,
                                            pmsm_dq error, float omega_e, float alpha_e,
                                            float v_dc) {
  const pmsm_dq v = pmsm_run(model, state, error, omega_e + alpha_e * model->lead_time, v_dc);
  const float t = alpha_e * model->half_turn_per_alpha;
  if (!(t * t < 1.0F)) return v;
  const float scale = 2.0F / (1.0F + t * t);
  const pmsm_dq turned = {(scale - 1.0F) * v.d - scale * t * v.q,
                          (scale - 1.0F) * v.q + scale * t * v.d};
  return turned;
}
