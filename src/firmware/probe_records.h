/* The records: a pattern of voltages on top of the held current, many times over. */

#define PMSM_EXCURSION 0.24F /* of the high level: how far a pattern moves the current each way */
#define PMSM_WIDEST 0.88F    /* between two duties: 1.5 v_d + 0.87 v_q, over v_dc */
#define PMSM_WINDOW 64       /* samples, in which any pattern comes back to its start */
#define PMSM_TRIALS 2        /* passes that find a pattern's size, before those that are recorded */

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
  const float room =
      on_q ? pmsm_smaller(0.9F * most, (PMSM_WIDEST * state->v_dc - 1.5F * held) / 0.87F)
           : most - held;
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
  if (pmsm_bits(swing) == 0U && state->stage != PMSM_RECORD_Q &&
      state->tick > PMSM_TRIALS * PMSM_ROWS)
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
  const float beside =
      (PMSM_WIDEST * state->v_dc - (on_q ? 0.8660254F * record->volts : 0.0F)) / 1.5F;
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
