/* The Clarke and Park transforms, which keep amplitudes. A part common to all phases drops out. */
PMSM_INLINE pmsm_dq pmsm_park(pmsm_abc phases, float sin_theta, float cos_theta) {
  const pmsm_dq stator = {(phases.a + phases.a - phases.b - phases.c) * (1.0F / 3.0F),
                          (phases.b - phases.c) * 0.57735027F};
  return pmsm_times(stator, cos_theta, -sin_theta);
}

/* Their inverse. */
PMSM_INLINE pmsm_abc pmsm_phases(pmsm_dq x, float sin_theta, float cos_theta) {
  const pmsm_dq stator = pmsm_times(x, cos_theta, sin_theta);
  const float middle = -0.5F * stator.d;
  const float spread = 0.8660254F * stator.q;
  const pmsm_abc phases = {stator.d, middle + spread, middle - spread};
  return phases;
}

/* The duties for phase voltages that are given over v_dc. SVPWM centres the highest and the lowest
 * between the rails. As the three add up to zero, that is to add half of the one in between. */
PMSM_INLINE pmsm_abc pmsm_modulate(pmsm_abc v) {
  float centre = 0.5F;
  if (pmsm_design.svpwm) {
    const float middle = -0.5F * v.a;
    const float between = middle + pmsm_within(v.a - middle, PMSM_ABS(v.b - middle));
    centre = PMSM_MUL_ADD(0.5F, between, centre);
  }
  const pmsm_abc duty = {v.a + centre, v.b + centre, v.c + centre};
  return duty;
}

PMSM_INLINE float pmsm_clip(float duty) {
  if (duty < 0.0F) return 0.0F;
  return duty < 1.0F ? duty : 1.0F;
}

/* Keeps duties between 0 and 1. If one is not finite, all become 1/2, which is zero volts. */
PMSM_INLINE pmsm_abc pmsm_limited(pmsm_abc duty, unsigned* status) {
  if (pmsm_bits(duty.a) <= PMSM_BITS_OF_ONE && pmsm_bits(duty.b) <= PMSM_BITS_OF_ONE &&
      pmsm_bits(duty.c) <= PMSM_BITS_OF_ONE) {
    return duty;
  }
  if (pmsm_is_finite(duty.a) && pmsm_is_finite(duty.b) && pmsm_is_finite(duty.c)) {
    const pmsm_abc clipped = {pmsm_clip(duty.a), pmsm_clip(duty.b), pmsm_clip(duty.c)};
    return clipped;
  }
  const pmsm_abc idle = {0.5F, 0.5F, 0.5F};
  *status |= PMSM_BAD_INPUT;
  return idle;
}
