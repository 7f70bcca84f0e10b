/* A slow loop holds a current on d. It aligns the rotor, and no phase current changes sign while
 * |i_q| < 0.57 i_d, so the dead time is a constant voltage. Patterns on top of it are recorded. */

#define PMSM_LOOP_GAIN 0.06F  /* per sample: stable with eight periods of delay */
#define PMSM_HIGH_LEVEL 0.6F  /* of the limit */
#define PMSM_LOW_LEVEL 0.62F  /* of the high one */
#define PMSM_EXCURSION 0.24F  /* of the high level: how far a pattern moves the current each way */
#define PMSM_HOLD_VOLTS 0.75F /* of the most voltage; the rest is for the patterns */
#define PMSM_WINDOW 64        /* samples, in which any pattern comes back to its start */
#define PMSM_TRIALS 2 /* passes that find a pattern's size, before those that are recorded */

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
PMSM_FUNCTION void pmsm_close_loop(pmsm_state* state, float volts, float size) {
  const pmsm_pulses* const pulses = &state->pulses;
  pmsm_loop* const loop = &state->loop;
  /* Around zero current the dead time can make a small inductance answer erratically. This bound
   * holds as long as the dead time alone cannot drive the limit, and pmsm_calm mends the rest. */
  loop->impedance = pmsm_larger((pulses->best_volts - volts) / (pulses->best - size),
                                0.15F * pulses->best_volts / pulses->best);
  const float per_period = loop->impedance * (float)(4 * pulses->stretch); /* L/T, or more */
  if (per_period < 0.3e-6F * state->frequency) {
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

/* Ends a hold once the currents have been steady for a while, or when its time is up. A swinging
 * rotor shows in i_q. `short_of_volts` tells that the loop asks for more than it may have. */
PMSM_FUNCTION void pmsm_judge_hold(pmsm_state* state, int32_t block, int short_of_volts) {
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
  if (state->stage == PMSM_HOLD_HIGH) {
    loop->swing = is_still ? 0.0F : swing;
    if (loop->swing > 0.1F * loop->high) pmsm_stop(state, PMSM_TURNING, -1);
    /* A record takes 0.3 s. If the supply keeps its pattern faint, it takes the time that is left.
     */
    const int32_t spare = (state->second * 42 / 10 - state->clock) / PMSM_RECORDS;
    state->passes =
        (state->pulses.best < 0.5F * PMSM_ANSWER * state->limit ? spare : state->second * 3 / 10) /
        PMSM_ROWS;
    /* A supply that cannot drive all of the current may still drive enough. */
    if (loop->mean.d < 0.95F * loop->high) loop->reference = loop->high = 0.95F * loop->mean.d;
    if (loop->high < 0.18F * state->limit)
      pmsm_stop(state, loop->high < 0.01F * state->limit ? PMSM_OPEN_PHASE : PMSM_LOW_SUPPLY, -1);
  }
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
    pmsm_judge_hold(state, block, v.d > 0.97F * PMSM_HOLD_VOLTS * most);
  return pmsm_times(v, cosine, sine);
}

/* The pattern's voltage at a row. Each of its pseudo-random bits is the four chips + - - +, or
 * their opposite. Then neither voltage nor current has a mean, and the rotor hardly moves. */
PMSM_FUNCTION float pmsm_pattern(const pmsm_record* record, int row) {
  const uint32_t chips = (uint32_t)(row / record->chip);
  const uint32_t bit = 0x4B3E375CU >> (chips / 4U % 32U);
  return (bit ^ ((chips + 1U) / 2U)) & 1U ? record->volts : -record->volts;
}

/* Brings the pattern nearer to its size, after a window in which the current had that `swing`. If
 * the supply does not allow a higher pattern, it becomes slower. */
PMSM_FUNCTION void pmsm_resize(const pmsm_state* state, pmsm_record* record, float swing) {
  const float wanted = 2.0F * PMSM_EXCURSION * state->loop.high;
  const float most = PMSM_MOST_VOLTS * state->v_dc;
  const float held =
      pmsm_smaller(PMSM_ABS(state->loop.integral) + 0.1F * most, PMSM_HOLD_VOLTS * most);
  const int on_q = state->stage == PMSM_RECORD_Q;
  const float room = on_q ? pmsm_smaller(most, 1.09F * state->v_dc - 1.74F * held) : most - held;
  /* On q a slow pattern moves the rotor, so only a faint one gets chips of up to 0.5 ms. */
  const int32_t quickest = swing < 0.15F * wanted ? 4000 : 10000;
  const int may_slow =
      record->chip < PMSM_WINDOW / 4 && (!on_q || record->chip * quickest <= state->second);
  if (record->volts > 0.9F * room && swing < 0.5F * wanted && may_slow) {
    record->chip *= 2;
  } else {
    record->volts *= wanted / pmsm_larger(swing, 0.5F * wanted);
  }
  record->volts = pmsm_smaller(record->volts, room);
}

/* Adds a sample to its row. How it strays from the `earlier` passes gives the noise. */
PMSM_FUNCTION void pmsm_add(pmsm_state* state, pmsm_dq* sum, pmsm_dq i, int32_t earlier) {
  if (earlier > 0) {
    const float share = 1.0F / (float)earlier;
    const pmsm_dq stray = {i.d - share * sum->d, i.q - share * sum->q};
    state->scatter += pmsm_norm2(pmsm_minus(stray, state->stray)) / (1.0F + share);
    state->stray = stray;
  }
  sum->d += i.d;
  sum->q += i.q;
}

/* Stops the probe if the last window's currents were not those that the loop holds. */
PMSM_FUNCTION void pmsm_judge_window(pmsm_state* state, float swing) {
  pmsm_loop* const loop = &state->loop;
  pmsm_end_block(loop, PMSM_WINDOW);
  const float level = pmsm_level(state);
  const float aside = PMSM_ABS(loop->mean.q);
  if (pmsm_bits(swing) == 0U && state->stage != PMSM_RECORD_Q)
    pmsm_stop(state, PMSM_DEAD_SENSOR, -1);
  if (aside > 0.4F * level || PMSM_ABS(loop->mean.d - level) > 0.4F * level) {
    if (++loop->quiet > 1) pmsm_stop(state, PMSM_TURNING, -1);
  } else {
    loop->quiet = 0;
  }
}

/* One sample of a record. Returns the voltage. */
PMSM_FUNCTION pmsm_dq pmsm_excite(pmsm_state* state, pmsm_dq i) {
  const int on_q = state->stage == PMSM_RECORD_Q;
  const int is_last = state->stage == PMSM_RECORD_LOW;
  pmsm_record* const record = &state->record[is_last ? 2 : on_q];
  if (state->tick == 0) {
    record->chip = is_last ? 8 : 2;
    record->volts = pmsm_smaller(
        (is_last ? 0.08F : 0.15F) * PMSM_EXCURSION * state->loop.high * state->loop.impedance,
        (1.0F - PMSM_HOLD_VOLTS) * PMSM_MOST_VOLTS * state->v_dc);
    state->loop.quiet = 0;
  }
  const int row = (int)(state->tick % PMSM_ROWS);
  const int32_t pass = state->tick / PMSM_ROWS - PMSM_TRIALS;
  if (pass == 0 && row == 0) record->drift = -state->slow_d;
  const float pattern = pmsm_pattern(record, row);
  const float v_d = pmsm_regulate(state, i, 0.0F) + (on_q ? 0.0F : pattern);
  /* What is logged has to be what the duties give. */
  const float beside = on_q ? 0.63F * state->v_dc - 0.578F * record->volts : state->v_dc;
  const pmsm_dq v = {pmsm_clamped(v_d, pmsm_smaller(PMSM_MOST_VOLTS * state->v_dc, beside)),
                     on_q ? pattern : 0.0F};
  if (pass >= 0) {
    record->v_d[row] += v.d;
    pmsm_add(state, &record->i[row], i, pass);
  }

  const float swing = pmsm_widen(&state->span, on_q ? i.q : i.d, row % PMSM_WINDOW == 0);
  if (++state->tick % PMSM_WINDOW != 0) return v;
  pmsm_judge_window(state, swing);
  if (state->tick < PMSM_TRIALS * PMSM_ROWS - PMSM_WINDOW) pmsm_resize(state, record, swing);
  if (state->tick < (PMSM_TRIALS + state->passes) * PMSM_ROWS) return v;
  record->drift += state->slow_d;
  if (is_last) {
    pmsm_stop(state, PMSM_DONE, -1);
  } else if (on_q) {
    pmsm_begin_holding(state, PMSM_HOLD_LOW);
  } else {
    pmsm_enter(state, PMSM_RECORD_Q);
  }
  return v;
}
