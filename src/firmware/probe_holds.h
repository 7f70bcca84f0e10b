/* A slow loop holds a current on d. It aligns the rotor, and no phase current changes sign while
 * |i_q| < 0.57 i_d, so the dead time is a constant voltage. */

#define PMSM_LOOP_GAIN 0.06F  /* per sample: stable with eight periods of delay */
#define PMSM_HIGH_LEVEL 0.6F  /* of the limit */
#define PMSM_LOW_LEVEL 0.62F  /* of the high one */
#define PMSM_HOLD_VOLTS 0.75F /* of the most voltage; the rest is for the patterns */

PMSM_INLINE int pmsm_is_recording(const pmsm_state* state) {
  return state->stage > PMSM_HOLD_HIGH && state->stage != PMSM_HOLD_LOW;
}

/* Starts a hold. The first three share the time up to 3.3 s, which leaves 1.7 s for the rest. */
PMSM_FUNCTION void pmsm_begin_holding(pmsm_state* state, pmsm_stage stage) {
  const int32_t left = state->second * 33 / 10 - state->clock;
  state->loop.length = stage == PMSM_HOLD_HIGH ? left : left / (stage == PMSM_HOLD_ASIDE ? 4 : 3);
  if (stage == PMSM_HOLD_LOW) state->loop.length = state->second * 3 / 10;
  state->loop.quiet = 0;
  pmsm_enter(state, stage);
}

/* Tunes the loop, from the survey's answer and the `size` of one to a pulse of fewer `volts`. */
PMSM_FUNCTION void pmsm_tune(pmsm_state* state, float volts, float size) {
  const pmsm_pulses* const pulses = &state->pulses;
  pmsm_loop* const loop = &state->loop;
  /* Around zero current the dead time can make a small inductance answer erratically. This bound
   * holds as long as the dead time alone cannot drive the limit, and pmsm_calm mends the rest. */
  loop->impedance = pmsm_larger((pulses->best_volts - volts) / (pulses->best - size),
                                0.15F * pulses->best_volts / pulses->best);
  const float per_period = loop->impedance * (float)(4 * pulses->stretch); /* L/T, or more */
  /* No winding has under 3.5 mohm for a pulse, or well under a microhenry. */
  if (pulses->best_volts < 3.5e-3F * pulses->best || per_period < 0.3e-6F * state->frequency ||
      4.0F * pulses->best_volts < 0.8e-6F * state->frequency * pulses->best) {
    pmsm_stop(state, PMSM_SHORTED_PHASE, -1);
    return;
  }
  loop->kp = pmsm_smaller(PMSM_LOOP_GAIN * per_period, 2.0F * state->v_dc / state->limit);
  loop->pace = 0.25F * loop->kp / per_period;
  /* On q it only just brings the current back, as that current is what brakes the rotor's swing. */
  loop->kp_q = pmsm_smaller(per_period * 30.0F / (float)state->second, loop->kp);
  loop->integral = 0.6F * pmsm_larger(volts - size * loop->impedance, 0.0F); /* the dead time's */
  loop->high = PMSM_HIGH_LEVEL * state->limit;
  pmsm_begin_holding(state, PMSM_HOLD_ASIDE);
}

PMSM_INLINE float pmsm_level(const pmsm_state* state) {
  const int is_high = state->stage >= PMSM_HOLD_HIGH && state->stage < PMSM_HOLD_LOW;
  return (is_high ? 1.0F : PMSM_LOW_LEVEL) * state->loop.high;
}

/* The loop would answer a phase current that vanishes with ever more voltage. While the rotor is
 * still, no sound one does. */
PMSM_FUNCTION void pmsm_watch_for_loss(pmsm_state* state, const float i[3]) {
  const int is_steady = pmsm_is_recording(state) || state->loop.quiet > 1;
  int gone = -1;
  for (int k = 2; k >= 0; --k) {
    const float usual = PMSM_ABS(state->smooth[k]);
    if (is_steady && usual > 0.2F * state->loop.high && PMSM_ABS(i[k]) < 0.15F * usual) {
      gone = k;
    } else {
      state->smooth[k] += (i[k] - state->smooth[k]) * (1.0F / 64.0F);
    }
  }
  state->silence = gone < 0 ? 0 : state->silence + 1;
  if (state->silence > 3) pmsm_stop(state, PMSM_OPEN_PHASE, gone);
}

/* The loop's voltage on d, for a current that is to stay `less` than its level. */
PMSM_FUNCTION float pmsm_regulate(pmsm_state* state, pmsm_dq i, float less) {
  pmsm_loop* const loop = &state->loop;
  const float most = PMSM_HOLD_VOLTS * PMSM_MOST_VOLTS * state->v_dc;
  state->slow_d += (i.d - state->slow_d) * (1.0F / 16.0F);
  loop->sum.d += i.d;
  loop->sum.q += i.q;
  loop->reference += loop->pace * (pmsm_level(state) - loop->reference);
  const float push = loop->kp * (pmsm_larger(loop->reference - less, 0.0F) - i.d);
  loop->integral = pmsm_clamped(loop->integral + loop->pace * push, most);
  if (PMSM_ABS(loop->integral + push) > most && less <= 0.0F && !pmsm_is_recording(state))
    loop->integral -= loop->pace * push;
  return pmsm_clamped(loop->integral + push, most);
}

PMSM_INLINE void pmsm_end_block(pmsm_loop* loop, int32_t samples) {
  loop->mean.d = loop->sum.d / (float)samples;
  loop->mean.q = loop->sum.q / (float)samples;
  loop->sum.d = loop->sum.q = 0.0F;
}

/* Settles the records' length and current, for a rotor that is left with that `swing` in i_q. */
PMSM_FUNCTION void pmsm_plan(pmsm_state* state, float swing) {
  pmsm_loop* const loop = &state->loop;
  loop->swing = swing;
  if (swing > 0.1F * loop->high) pmsm_stop(state, PMSM_TURNING, -1);
  /* A record takes 0.3 s. One that the supply keeps faint takes all the time that is left. */
  const int is_faint = state->pulses.best < 0.5F * PMSM_ANSWER * state->limit;
  const int32_t spare = (state->second * 42 / 10 - state->clock) / PMSM_RECORDS;
  state->passes = (is_faint ? spare : state->second * 3 / 10) / PMSM_ROWS;
  /* A supply that cannot drive all of the current may still drive enough. */
  if (loop->mean.d < 0.95F * loop->high) loop->reference = loop->high = 0.95F * loop->mean.d;
  if (loop->high < 0.1F * state->pulses.best) pmsm_stop(state, PMSM_OPEN_PHASE, -1);
  if (loop->high < 0.18F * state->limit) pmsm_stop(state, PMSM_LOW_SUPPLY, -1);
}

/* Ends a hold once the currents have been steady for a while, or when its time is up. A swinging
 * rotor shows in i_q. `short_of_volts` tells that the loop asks for more than it may have. */
PMSM_FUNCTION void pmsm_judge_block(pmsm_state* state, int32_t block, int short_of_volts) {
  pmsm_loop* const loop = &state->loop;
  const float before = loop->mean.d;
  pmsm_end_block(loop, block);
  const float level = pmsm_level(state);
  const float noise = pmsm_smaller(state->jitter, 4e-4F * state->limit * state->limit);
  const float tolerance = 0.001F * state->limit + 4.0F * PMSM_SQRT(noise / (float)block);
  const int capped = short_of_volts && PMSM_ABS(loop->mean.d - before) < tolerance;
  const int arrived = capped || PMSM_ABS(loop->mean.d - level) < 0.03F * level + tolerance;
  if (pmsm_widen(&loop->still, loop->mean.q, loop->quiet++ == 0) > tolerance || !arrived)
    loop->quiet = 0;
  /* Equal phases carry no steady i_q. A rotor that creeps drives one for a while, so that waits. */
  const int is_skew = PMSM_ABS(loop->mean.q) > 0.3F * loop->mean.d + 0.02F * state->limit;
  const int32_t left = loop->length - state->tick;
  const float swing =
      pmsm_widen(&loop->recent, loop->mean.q, left > state->second / 4 || state->tick == block);
  const int is_still = !is_skew && loop->quiet >= (state->stage == PMSM_HOLD_HIGH ? 10 : 4);
  if (!is_still && left >= block) return;
  if (is_skew && state->clock < 3 * state->second) return;

  if (is_skew) pmsm_stop(state, loop->quiet >= 8 ? PMSM_SHORTED_PHASE : PMSM_TURNING, -1);
  if (state->stage == PMSM_HOLD_HIGH) pmsm_plan(state, is_still ? 0.0F : swing);
  const pmsm_stage next = (pmsm_stage)(state->stage + 1);
  if (state->stage < PMSM_HOLD_HIGH) {
    pmsm_begin_holding(state, next);
  } else {
    pmsm_enter(state, next);
  }
}

/* Lowers the gain if the current rings about its level. */
PMSM_FUNCTION void pmsm_calm(pmsm_state* state, float i_d) {
  pmsm_loop* const loop = &state->loop;
  const float quick = i_d - state->slow_d;
  if (state->slow_d < 0.7F * pmsm_level(state) || PMSM_ABS(quick) < 0.06F * state->limit) return;
  if (state->clock - loop->last_crest > 20) loop->crests = 0;
  if ((quick > 0.0F) != (loop->crests % 2 == 0)) return;
  loop->last_crest = state->clock;
  const float per_period = loop->impedance * (float)(4 * state->pulses.stretch);
  if (++loop->crests % 4 == 0 && loop->kp > 0.015F * per_period) loop->kp *= 0.7F;
}

/* One sample of a hold. Returns the voltage. */
PMSM_FUNCTION pmsm_dq pmsm_hold(pmsm_state* state, pmsm_dq i) {
  const pmsm_loop* const loop = &state->loop;
  const float cosine = state->stage == PMSM_HOLD_ASIDE ? 0.5F : 1.0F;
  const float sine = state->stage == PMSM_HOLD_ASIDE ? 0.8660254F : 0.0F;
  const float most = PMSM_MOST_VOLTS * state->v_dc;
  i = pmsm_times(i, cosine, -sine);
  pmsm_calm(state, i.d);
  /* A rotor that swings hard drives a large i_q. The loop opposes that, and pulls less. */
  const float excess = i.q - pmsm_clamped(i.q, 0.2F * state->limit);
  const pmsm_dq v = {pmsm_regulate(state, i, PMSM_ABS(excess)),
                     pmsm_clamped(-loop->kp_q * i.q - loop->kp * excess, 0.6F * most)};
  const int32_t block = state->second / 40;
  if (++state->tick % block == 0)
    pmsm_judge_block(state, block, v.d > 0.97F * PMSM_HOLD_VOLTS * most);
  return pmsm_times(v, cosine, sine);
}
