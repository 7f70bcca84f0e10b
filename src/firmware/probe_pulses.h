/* The pulses, which check the wiring and find a gain for the loop. Each takes slots 4 to 7 of its
 * 16. Those before give the current that was there, and those after wait for the delay. */

#define PMSM_ANSWER 0.25F /* of the limit: the answer that the pulses grow to */
#define PMSM_SILENT 0.12F /* of the largest answer: one that counts as none */

/* The current that the pulses have added to each phase, as the mean of four slots. A rotor may
 * swing back further than the pulse pushed it, so the first crest counts. */
PMSM_FUNCTION float pmsm_take_answer(pmsm_pulses* pulses) {
  const float scale = 1.0F / (float)(8 * pulses->stretch * pulses->cycles);
  const int last = 9 + 6 / pulses->stretch; /* the crest is there by then, with any delay */
  float* const answer = pulses->answer[pulses->axis];
  float rise[3] = {0.0F, 0.0F, 0.0F};
  float crest = -1.0F;
  for (int slot = 4; slot <= last; ++slot) {
    for (int k = 0; k < 3; ++k)
      rise[k] += scale * (pulses->wave[slot][k] - pulses->wave[slot - 4][k]);
    const float size = pmsm_largest(rise);
    const float along = rise[0] * answer[0] + rise[1] * answer[1] + rise[2] * answer[2];
    if (size > (along > 0.0F ? 1.0F : 2.0F) * crest) {
      crest = size;
      for (int k = 0; k < 3; ++k) answer[k] = rise[k];
    }
  }
  pulses->cycles = 0;
  return crest;
}

/* Makes the pulses a little higher or, at the supply's end, longer. Returns 0 if they can grow no
 * more. The dead time swallows all up to some voltage, and past it a small inductance answers
 * steeply, so the steps are fine wherever that voltage may lie. */
PMSM_FUNCTION int pmsm_grow(pmsm_state* state) {
  pmsm_pulses* const pulses = &state->pulses;
  const float most = PMSM_MOST_VOLTS * state->v_dc;
  if (pulses->volts < 0.95F * most) {
    const float share = pulses->volts < 0.3F * most ? 0.05F : 0.15F;
    pulses->volts += pmsm_larger(share * pulses->volts, 1e-5F * state->v_dc);
    pulses->volts = pmsm_smaller(pulses->volts, most);
    return 1;
  }
  /* A pulse of more than half a millisecond could move a light rotor. */
  if (pulses->stretch * 16000 > state->second) return 0;
  if (state->stage == PMSM_RAMP && ++pulses->tried % 3 != 0) return 1; /* each phase in turn */
  pulses->stretch *= 2;
  return 1;
}

/* Whether the pulses have grown enough, for an answer of that `size` and a `share` of the aim. */
PMSM_FUNCTION int pmsm_is_enough(const pmsm_state* state, float size, float share) {
  const pmsm_pulses* const pulses = &state->pulses;
  const float height = pulses->volts / (PMSM_MOST_VOLTS * state->v_dc);
  /* After a doubtful survey, they grow until they stand well clear of any chatter. */
  if (pulses->doubts == 1 && height < 0.3F) return pulses->peak > share * 0.45F * state->limit;
  if (height > 0.9F) share *= 0.6F; /* the next step would double them */
  return size > share * PMSM_ANSWER * state->limit || pulses->peak > share * 0.65F * state->limit;
}

/* The rms error of an answer. */
PMSM_INLINE float pmsm_blur(const pmsm_state* state) {
  const int samples = 4 * state->pulses.stretch * state->pulses.wanted;
  return 1e-5F * state->limit + PMSM_SQRT(state->jitter / (float)samples);
}

/* With two sensors, a reversed one looks much like a swap. But a winding's answers are symmetric,
 * so the cause is the one whose undoing comes closest to that. `own` is each phase's share in the
 * answer to its own pulse. */
PMSM_FUNCTION int pmsm_reversal_or_swap(const pmsm_pulses* pulses, const float own[3], int* phase) {
  const float(*const m)[3] = pulses->answer;
  int fault = PMSM_SWAPPED_PHASES;
  float least = pulses->best;
  for (int k = 0; k < 3; ++k) {
    const int j = (k + 1) % 3;
    const float if_swapped = PMSM_ABS(m[k][k] - m[j][j]);
    const float if_reversed = PMSM_ABS(m[k][j] + m[j][k]);
    if (if_swapped < least && m[k][j] > 0.0F && m[j][k] > 0.0F && own[3 - k - j] > 0.3F) {
      least = if_swapped;
      fault = PMSM_SWAPPED_PHASES;
      *phase = -1;
    }
    if (if_reversed < least && own[k] * own[j] < -0.2F) {
      least = if_reversed;
      fault = PMSM_REVERSED_SENSOR;
      *phase = own[k] < 0.0F ? k : j;
    }
  }
  return fault;
}

/* The fault that the survey's answers show, or 0; `phase` gets where. A pulse along a phase drives
 * a positive current in it, which comes back through the other two. */
PMSM_FUNCTION int pmsm_miswiring(const pmsm_pulses* pulses, int* phase) {
  const float(*const m)[3] = pulses->answer;
  for (*phase = 0; *phase < 3; ++*phase) {
    const float read[3] = {m[0][*phase], m[1][*phase], m[2][*phase]};
    if (pmsm_largest(read) < PMSM_SILENT * pulses->best) return PMSM_OPEN_PHASE;
  }
  int worst = 0;
  int backwards = 0;
  int unbalanced = 0;
  float own[3];
  for (int k = 0; k < 3; ++k) {
    own[k] = m[k][k] / pmsm_larger(pmsm_largest(m[k]), 0.01F * pulses->best);
    if (own[k] < own[worst]) worst = k;
    backwards += own[k] < -0.2F;
    unbalanced |= PMSM_ABS(m[k][0] + m[k][1] + m[k][2]) > 0.25F * pulses->best;
  }
  *phase = backwards == 1 ? worst : -1;
  if (own[worst] > 0.3F) return unbalanced ? PMSM_BAD_READING : 0;
  if (unbalanced || own[0] + own[1] + own[2] < -2.4F) return PMSM_REVERSED_SENSOR;
  *phase = -1;
  return backwards == 3 ? PMSM_SWAPPED_PHASES : pmsm_reversal_or_swap(pulses, own, phase);
}

/* Starts the survey. A weak answer is averaged for 60 ms. */
PMSM_FUNCTION void pmsm_begin_survey(pmsm_state* state, int is_weak) {
  pmsm_pulses* const pulses = &state->pulses;
  const int cycles = (int)(state->second / 16) / (2 * PMSM_SLOTS * pulses->stretch);
  pulses->wanted = is_weak && cycles > 4 ? cycles : 4;
  pulses->axis = 0;
  pmsm_enter(state, PMSM_SURVEY);
}

/* Names a fault only once three surveys have shown one. Without a fault, goes on to the gain. */
PMSM_FUNCTION void pmsm_judge_wiring(pmsm_state* state) {
  pmsm_pulses* const pulses = &state->pulses;
  int phase = -1;
  const int fault = pmsm_miswiring(pulses, &phase);
  if (fault && ++pulses->doubts == 1) {
    /* The dead time's chatter can feign a fault, so try larger pulses. */
    pulses->wanted = 1;
    pmsm_enter(state, PMSM_RAMP);
  } else if (fault && pulses->doubts == 2) {
    /* So can a light rotor that swings in step with them, so try another beat. */
    pulses->pause = (int)(state->second / 120);
    pulses->axis = 0;
  } else if (fault == PMSM_OPEN_PHASE &&
             pmsm_largest(pulses->answer[phase]) >
                 0.3F * pulses->best + 5.0F * PMSM_ABS(pulses->answer[phase][phase])) {
    pmsm_stop(state, PMSM_DEAD_SENSOR, phase);
  } else if (fault == PMSM_OPEN_PHASE) {
    pulses->axis = phase;
    pulses->pause = 0;
    if (pulses->best > 0.1F * state->limit) pulses->wanted = 1;
    pmsm_enter(state, PMSM_SEEK);
  } else if (fault) {
    pmsm_stop(state, fault, phase);
  } else if (pulses->volts > 0.5F * PMSM_MOST_VOLTS * state->v_dc) {
    pmsm_tune(state, 0.0F, 0.0F); /* beside that voltage the dead time is small */
  } else {
    pulses->wanted = 1;
    pmsm_enter(state, PMSM_BACK_OFF);
  }
}

/* Goes on from the survey, once all three phases have had their pulses. */
PMSM_FUNCTION void pmsm_end_survey(pmsm_state* state) {
  pmsm_pulses* const pulses = &state->pulses;
  pulses->best = 0.0F;
  pulses->best_volts = pulses->volts;
  for (int k = 0; k < 3; ++k) {
    if (pmsm_largest(pulses->answer[k]) > pulses->best) pulses->axis = k;
    pulses->best = pmsm_larger(pulses->best, pmsm_largest(pulses->answer[k]));
  }
  if (!pmsm_is_enough(state, pulses->best, 0.8F) && pmsm_grow(state)) {
    pulses->wanted = 1;
    pmsm_enter(state, PMSM_RAMP); /* the ramp had stopped for noise */
    return;
  }
  const float noise = pmsm_blur(state);
  /* Longer pulses are a last resort, for an answer that the noise would hide. */
  if (pulses->best < 25.0F * noise && pulses->volts > 0.9F * PMSM_MOST_VOLTS * state->v_dc &&
      pulses->stretch * 1600 < state->second) {
    pulses->stretch *= 2;
    pmsm_begin_survey(state, 1);
    return;
  }
  if (pulses->best < 15.0F * noise && pulses->best < 0.1F * state->limit) {
    const int flows = pulses->best > 6.0F * noise;
    pmsm_stop(state, flows || state->v_dc < 5.0F ? PMSM_LOW_SUPPLY : PMSM_OPEN_PHASE, -1);
    return;
  }
  pmsm_judge_wiring(state);
}

/* A silent phase is open if no pulse along it drives a current. If one does and its own sensor
 * misses it, that is dead. If the sensor sees it, the other two phases had hidden it by a short. */
PMSM_FUNCTION void pmsm_seek_further(pmsm_state* state, float size) {
  const pmsm_pulses* const pulses = &state->pulses;
  const float usual = pmsm_smaller(pulses->best, PMSM_ANSWER * state->limit);
  if (size < 0.5F * usual && pmsm_grow(state)) return;
  const float own = PMSM_ABS(pulses->answer[pulses->axis][pulses->axis]);
  if (own > 0.02F * usual + 6.0F * pmsm_blur(state) && own > 0.1F * size) {
    pmsm_stop(state, PMSM_SHORTED_PHASE, -1);
  } else {
    const int flows = size > 0.4F * usual && pulses->volts < 3.0F * pulses->best_volts;
    pmsm_stop(state, flows ? PMSM_DEAD_SENSOR : PMSM_OPEN_PHASE, pulses->axis);
  }
}

/* Decides on the next pulses, from the answer to the last. */
PMSM_FUNCTION void pmsm_answered(pmsm_state* state) {
  pmsm_pulses* const pulses = &state->pulses;
  const float size = pmsm_take_answer(pulses);
  if (state->stage == PMSM_RAMP) {
    pulses->axis = (pulses->axis + 1) % 3;
    const int enough = pmsm_is_enough(state, size, 1.0F);
    pulses->peak = 0.0F;
    if (enough || !pmsm_grow(state)) pmsm_begin_survey(state, !enough);
  } else if (state->stage == PMSM_SURVEY) {
    pulses->axis = (pulses->axis + 1) % 3;
    if (pulses->axis == 0) pmsm_end_survey(state);
  } else if (state->stage == PMSM_SEEK) {
    pmsm_seek_further(state, size);
  } else if (size > (pulses->wanted == 1 ? 0.55F : 0.65F) * pulses->best) {
    pulses->volts *= 0.95F;
    pulses->wanted = 1;
  } else if (pulses->wanted < 4) {
    pulses->wanted = 4;
  } else {
    pmsm_tune(state, pulses->volts, size);
  }
}

/* One sample of the pulses. Returns the voltage. */
PMSM_FUNCTION pmsm_dq pmsm_pulse(pmsm_state* state, const float i[3]) {
  pmsm_pulses* const pulses = &state->pulses;
  const int32_t half = PMSM_SLOTS * pulses->stretch + pulses->pause;
  const int slot = (int)(state->tick % half) / pulses->stretch;
  const float sign = state->tick < half ? 1.0F : -1.0F;
  const int is_first = pulses->cycles == 0 && state->tick == slot * pulses->stretch;
  for (int k = 0; k < 3 && slot < PMSM_SLOTS; ++k)
    pulses->wave[slot][k] = (is_first ? 0.0F : pulses->wave[slot][k]) + sign * i[k];
  pulses->peak = pmsm_larger(pulses->peak, pmsm_largest(i));

  /* A rotor that swings in step with the pulses could pump the current up. */
  const int pushes = slot / 4 == 1 && sign * i[pulses->axis] < 0.6F * state->limit;
  const float volts = pushes ? sign * pulses->volts : 0.0F;
  pmsm_dq v = {volts, 0.0F};
  if (pulses->axis > 0) {
    v.d = -0.5F * volts;
    v.q = (pulses->axis == 1 ? 0.8660254F : -0.8660254F) * volts;
  }
  if (++state->tick == 2 * half) {
    state->tick = 0;
    if (++pulses->cycles == pulses->wanted) pmsm_answered(state);
  }
  /* Only answers that keep contradicting each other take this long. */
  if (state->clock > 3 * state->second) pmsm_stop(state, PMSM_BAD_READING, -1);
  return v;
}
