/* The predictive current loop.
 *
 * In one period the current moves by w - A i + d. Here w is the push of a voltage v = P w + E, and
 * d that of any disturbance. Each sample corrects the estimates of i and d by what was measured,
 * carries i through the voltages that are still on their way to p, and asks for
 *
 *     w = A p + K (reference - p) - d
 *
 * P, A and the back-EMF E are polynomials in the electrical speed. P and E hold the rotation that
 * makes up for the delay. */

/* A voltage on its way, whose push is A start + change. In this form it needs no speed at a start,
 * and stays right when the speed changes. */
typedef struct {
  pmsm_dq start, change;
} pmsm_plan;

typedef struct {
  pmsm_dq estimate;            /* of the current when the oldest plan starts to act, A */
  pmsm_dq disturbance;         /* d above, A */
  pmsm_plan plans[PMSM_PLANS]; /* the newest first */
#if PMSM_USES_LAGS
  pmsm_dq expected; /* the reading that the estimates stand for, A */
#endif
  unsigned status;
#if PMSM_USES_DQ_FILTER
  pmsm_dq filtered; /* the output of the dq filter in pmsm_update, A */
#endif
#if PMSM_USES_WEAKENING
  pmsm_field field;
#endif
} pmsm_state;

/* Sets the law's own part of the state to that of a loop that has been holding `current`. */
PMSM_INLINE void pmsm_settle(pmsm_state* state, pmsm_dq current) {
  const pmsm_dq zero = {0.0F, 0.0F};
  state->estimate = current;
  state->disturbance = zero;
  PMSM_UNROLLED
  for (int k = 0; k < PMSM_PLANS; ++k) {
    state->plans[k].start = current;
    state->plans[k].change = zero;
  }
#if PMSM_USES_LAGS
  state->expected = current;
#endif
}

/* a x + y */
PMSM_INLINE pmsm_dq pmsm_add(float a, pmsm_dq x, pmsm_dq y) {
  const pmsm_dq sum = {PMSM_MUL_ADD(a, x.d, y.d), PMSM_MUL_ADD(a, x.q, y.q)};
  return sum;
}

PMSM_INLINE pmsm_dq pmsm_plus(pmsm_dq x, pmsm_dq y) {
  const pmsm_dq sum = {x.d + y.d, x.q + y.q};
  return sum;
}

/* The current once `plan` has acted on it. */
PMSM_INLINE pmsm_dq pmsm_after(pmsm_matrix decay, const pmsm_plan* plan, pmsm_dq current,
                               pmsm_dq disturbance) {
  return pmsm_plus(current, pmsm_apply(decay, pmsm_minus(plan->start, current),
                                       pmsm_plus(plan->change, disturbance)));
}

/* One sample at constant speed. Without a usable current or reference, the voltage is the one that
 * holds the last wanted current. Without a usable speed or v_dc, it is zero. */
PMSM_FUNCTION pmsm_dq pmsm_run(pmsm_state* state, pmsm_dq reference, pmsm_dq measured,
                               float omega_e, float v_dc) {
  const pmsm_dq zero = {0.0F, 0.0F};
  unsigned status = 0U;
  const pmsm_speed at = pmsm_fitted(omega_e, &status);
  const pmsm_matrix gain = pmsm_matrix_at(&pmsm_design.gain, at);
  const pmsm_matrix decay = pmsm_matrix_at(&pmsm_design.decay, at);
  const pmsm_dq emf = pmsm_back_emf(at);
  const pmsm_plan* const oldest = &state->plans[pmsm_design.plans - 1];

  pmsm_dq expected = state->estimate;
#if PMSM_USES_BETWEEN_LOADS
  /* The sample lies between two loads of the duties. */
  const pmsm_dq next = pmsm_after(decay, oldest, expected, state->disturbance);
  expected = pmsm_add(pmsm_design.sample_place, pmsm_minus(next, expected), expected);
#endif
#if PMSM_USES_LAGS
  /* Filters hold the reading back. */
  expected = pmsm_add(pmsm_design.lag_pole, pmsm_minus(state->expected, expected), expected);
#endif
  const pmsm_dq miss = pmsm_minus(measured, expected);
  const pmsm_dq turned = {pmsm_design.decay_gain * miss.d, pmsm_design.decay_gain * miss.q};
  const pmsm_dq disturbance =
      pmsm_apply(decay, turned, pmsm_add(pmsm_design.disturbance_gain, miss, state->disturbance));
  const pmsm_dq estimate = pmsm_after(
      decay, oldest, pmsm_add(pmsm_design.estimate_gain, miss, state->estimate), disturbance);

  pmsm_plan plan = {estimate, zero};
  PMSM_UNROLLED
  for (int k = pmsm_design.plans - 2; k >= 0; --k) {
    plan.start = pmsm_after(decay, &state->plans[k], plan.start, disturbance);
  }
  plan.change = pmsm_add(pmsm_design.loop_gain, pmsm_minus(reference, plan.start),
                         pmsm_minus(zero, disturbance));
  pmsm_dq v = pmsm_apply(gain, pmsm_apply(decay, plan.start, plan.change), emf);

  const float limit = v_dc * pmsm_design.voltage_per_dc;
  if (pmsm_needs_care(v, limit)) {
    const pmsm_dq kept = state->disturbance;
    const pmsm_dq wanted =
        pmsm_plus(state->plans[0].start, pmsm_plus(state->plans[0].change, kept));
    const pmsm_dq hold = pmsm_apply(gain, pmsm_apply(decay, wanted, pmsm_minus(zero, kept)), emf);
    v = pmsm_restrained(v, hold, limit, &status);
    if (status & PMSM_BAD_INPUT) {
      /* A state left by absurd readings would spoil every voltage, and never be updated. */
      if (pmsm_bits(pmsm_norm2(wanted) + pmsm_norm2(kept) + pmsm_norm2(state->estimate)) >=
          PMSM_BITS_OF_HUGE) {
        pmsm_settle(state, zero);
      }
#if PMSM_USES_WEAKENING
      state->field.known = 0;
#endif
      state->status = status;
      return v;
    }
#if PMSM_USES_WEAKENING
    if (status & PMSM_SATURATED) v = pmsm_catching_up(v, hold, limit, at);
#endif
    /* Anti-windup: remember the push that this voltage really gives. */
    plan.change = pmsm_minus(pmsm_solve(gain, emf, v), pmsm_apply(decay, plan.start, zero));
  }
  PMSM_UNROLLED
  for (int k = pmsm_design.plans - 1; k > 0; --k) state->plans[k] = state->plans[k - 1];
  state->plans[0] = plan;
  state->estimate = estimate;
  state->disturbance = disturbance;
#if PMSM_USES_LAGS
  state->expected = expected;
#endif
#if PMSM_USES_WEAKENING
  status |= pmsm_learn(&state->field, at, v, measured);
#endif
  state->status = status;
  return v;
}
