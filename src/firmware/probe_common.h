/* Keeps the compiler from moving the state's other fields across a use of its status. */
PMSM_INLINE void pmsm_fence(void) {
#if defined(__GNUC__)
  __asm__ volatile("" ::: "memory");
#endif
}

/* For positive bounds. NaN is between none. */
PMSM_INLINE int pmsm_is_between(float x, float low, float high) {
  return pmsm_bits(x) >= pmsm_bits(low) && pmsm_bits(x) <= pmsm_bits(high);
}

PMSM_INLINE float pmsm_larger(float x, float y) { return x > y ? x : y; }

PMSM_INLINE float pmsm_smaller(float x, float y) { return x < y ? x : y; }

PMSM_INLINE float pmsm_clamped(float x, float bound) {
  return pmsm_larger(pmsm_smaller(x, bound), -bound);
}

PMSM_INLINE float pmsm_largest(const float x[3]) {
  return pmsm_larger(PMSM_ABS(x[0]), pmsm_larger(PMSM_ABS(x[1]), PMSM_ABS(x[2])));
}

/* Takes x into the range, or starts it there. Returns its width. */
PMSM_INLINE float pmsm_widen(pmsm_range* range, float x, int afresh) {
  range->low = afresh ? x : pmsm_smaller(range->low, x);
  range->high = afresh ? x : pmsm_larger(range->high, x);
  return range->high - range->low;
}

/* The Clarke transform, which keeps amplitudes. */
PMSM_INLINE pmsm_dq pmsm_vector(const float i[3]) {
  const pmsm_dq x = {(i[0] + i[0] - i[1] - i[2]) * (1.0F / 3.0F), (i[1] - i[2]) * 0.57735027F};
  return x;
}

/* `phase` counts from 0, and is -1 for none. The first cause stands. */
PMSM_FUNCTION void pmsm_stop(pmsm_state* state, int status, int phase) {
  if (state->status != PMSM_RUNNING) return;
  state->phase = (char)(phase < 0 ? 0 : 'a' + phase);
  pmsm_fence();
  state->status = status;
}

PMSM_INLINE void pmsm_enter(pmsm_state* state, pmsm_stage stage) {
  state->stage = stage;
  state->tick = 0;
}

/* Readings that were noisy at rest and now keep their every bit are no longer being taken. */
PMSM_FUNCTION void pmsm_watch_for_repeats(pmsm_state* state, const float i[3]) {
  ++state->repeats;
  for (int k = 0; k < 3; ++k) {
    if (pmsm_bits(i[k]) != pmsm_bits(state->last[k])) state->repeats = 0;
    state->last[k] = i[k];
  }
  if (state->stage == PMSM_AT_REST && state->repeats > state->rest_repeats)
    state->rest_repeats = state->repeats;
  const int was_noisy =
      state->rest_repeats < 2 && state->jitter > 1e-9F * state->limit * state->limit;
  if (was_noisy && state->repeats > 10) pmsm_stop(state, PMSM_DEAD_SENSOR, -1);
}

/* Checks a sample, and takes the offsets out of i. Returns whether the probe goes on. */
PMSM_FUNCTION int pmsm_accepted(pmsm_state* state, float i[3], float v_dc) {
  for (int k = 0; k < 3; ++k) {
    if (!pmsm_is_finite(i[k]) || PMSM_ABS(i[k]) > 1e6F) pmsm_stop(state, PMSM_BAD_READING, k);
  }
  if (!pmsm_is_finite(v_dc) || v_dc > 1e4F) pmsm_stop(state, PMSM_BAD_READING, -1);
  if (state->status != PMSM_RUNNING) return 0;

  if (state->clock == 0) state->first_v_dc = state->v_dc = v_dc;
  state->v_dc += (v_dc - state->v_dc) * (1.0F / 64.0F);
  if (v_dc < 0.1F || v_dc < 0.6F * state->first_v_dc) pmsm_stop(state, PMSM_LOW_SUPPLY, -1);
  pmsm_watch_for_repeats(state, i);
  if (state->stage == PMSM_AT_REST) return state->status == PMSM_RUNNING;

  for (int k = 0; k < 3; ++k) i[k] -= state->offset[k];
  const int pulsing = state->stage < PMSM_HOLD_ASIDE;
  if (!pulsing) state->imbalance += 0.25F * (i[0] + i[1] + i[2] - state->imbalance);
  if (PMSM_ABS(state->imbalance) > 0.15F * state->limit) pmsm_stop(state, PMSM_DEAD_SENSOR, -1);
  if (pmsm_largest(i) > PMSM_TRIP * state->limit)
    pmsm_stop(state, pulsing ? PMSM_SHORTED_PHASE : PMSM_OVERCURRENT, -1);
  return state->status == PMSM_RUNNING;
}

/* One sample at rest. The winding is shorted, so a rotor that turns drives a current. */
PMSM_FUNCTION void pmsm_listen(pmsm_state* state, const float i[3]) {
  const int32_t settling = state->second / 50;
  const int32_t counted = state->tick++ - settling + 1;
  float moved[3];
  float slow[3];
  for (int k = 0; k < 3; ++k) {
    if (state->clock == 1) state->first[k] = state->smooth[k] = i[k];
    state->smooth[k] += (i[k] - state->smooth[k]) * (1.0F / 16.0F);
    moved[k] = i[k] - state->first[k];
    slow[k] = counted > 1 ? state->smooth[k] - state->offset[k] : 0.0F;
    if (counted > 0) state->offset[k] += (i[k] - state->offset[k]) / (float)counted;
  }
  if (counted > 0) {
    const float fast = i[1] - state->smooth[1];
    state->jitter += (fast * fast - state->jitter) / (float)counted;
    state->wander = pmsm_larger(state->wander, pmsm_largest(slow));
  }
  if (pmsm_largest(moved) > 0.5F * state->limit) pmsm_stop(state, PMSM_TURNING, -1);
  if (counted < 2 * settling) return;

  const float beyond = pmsm_larger(state->wander - 0.03F * state->limit, 0.0F);
  if (beyond * beyond > 4.0F * state->jitter) pmsm_stop(state, PMSM_TURNING, -1);
  for (int k = 0; k < 3; ++k) {
    if (PMSM_ABS(state->offset[k]) > 0.5F * state->limit) pmsm_stop(state, PMSM_BAD_READING, k);
  }
  state->pulses.stretch = state->pulses.wanted = 1;
  pmsm_enter(state, PMSM_RAMP);
}

/* The duties, centred between the rails. All three get the same small random part. The motor does
 * not feel it, but the timer's rounding then averages out of the records. */
PMSM_FUNCTION pmsm_abc pmsm_duties(pmsm_state* state, pmsm_dq v, float v_dc) {
  const float per_volt = 1.0F / v_dc;
  const float a = v.d * per_volt;
  const float b = -0.5F * a + 0.8660254F * v.q * per_volt;
  const float c = -a - b;
  const float ends = pmsm_larger(a, pmsm_larger(b, c)) + pmsm_smaller(a, pmsm_smaller(b, c));
  state->random = state->random * 1664525U + 1013904223U;
  const float centre = (float)(state->random >> 16U) * (0.008F / 65536.0F) - 0.004F - 0.5F * ends;
  const pmsm_abc duty = {0.5F + pmsm_clamped(a + centre, 0.48F),
                         0.5F + pmsm_clamped(b + centre, 0.48F),
                         0.5F + pmsm_clamped(c + centre, 0.48F)};
  return duty;
}
