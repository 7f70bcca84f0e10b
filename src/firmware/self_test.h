/* Replays samples whose answers the design computed. Returns 0 if this compiler and this target
 * agree with it, or else the number of the first sample that differs. It touches no hardware and no
 * state of yours, and takes no memory unless it is called. */
PMSM_FUNCTION int pmsm_self_test(void) {
  /* Nine inputs, then the outputs, as pmsm_replay lists them. */
  static const float samples[][PMSM_COLUMNS] = {PMSM_SAMPLES};
  const int count = (int)(sizeof samples / sizeof samples[0]);
  float out[PMSM_COLUMNS - 9];
  pmsm_rig rig;
  pmsm_reset(&rig.stepped);
  pmsm_reset(&rig.updated);
#if PMSM_USES_TRACKER
  pmsm_track_from(&rig.tracker, 0.0F, 0.0F);
#endif
  /* Through a volatile pointer, so that the target does the work and not the compiler. */
  const float(*volatile row)[PMSM_COLUMNS] = samples;
  for (int k = 0; k < count; ++k) {
    pmsm_replay(&rig, row[k], out);
    for (int n = 0; n < PMSM_COLUMNS - 9; ++n) {
      const float wanted = samples[k][9 + n];
      const float slack = 2e-5F * (1.0F + PMSM_ABS(wanted)); /* for rounding in another order */
      if (pmsm_bits(PMSM_ABS(out[n] - wanted)) > pmsm_bits(slack)) return k + 1;
    }
  }
  /* Last, a current that is NaN has to be noticed. */
  const volatile union {
    uint32_t bits;
    float real;
  } spoilt = {0x7FC00000U};
  const pmsm_dq current = {0.0F, spoilt.real};
  const pmsm_dq zero = {0.0F, 0.0F};
  (void)pmsm_step(&rig.stepped, zero, current, 0.0F, 1.0F);
  return rig.stepped.status & PMSM_BAD_INPUT ? 0 : count + 1;
}
