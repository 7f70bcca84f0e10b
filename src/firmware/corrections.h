#if PMSM_USES_READING || PMSM_USES_DEAD_TIME
PMSM_INLINE pmsm_speed pmsm_clamped(float omega_e) {
  const float u = pmsm_within(omega_e * pmsm_design.inverse_speed_range, 1.0F);
  const pmsm_speed speed = {u, u * u};
  return speed;
}

#endif
#if PMSM_USES_READING
/* The phase currents' filter and delay make a steady reading lag and shrink. This undoes that. */
PMSM_INLINE pmsm_dq pmsm_corrected(pmsm_dq measured, float omega_e) {
  const pmsm_speed at = pmsm_clamped(omega_e);
  float re = 1.0F;
#if PMSM_USES_LATE_READING
  re = PMSM_MUL_ADD(at.s, pmsm_sum(&pmsm_design.reading_re, at.s), re);
#endif
  return pmsm_times(measured, re, at.u * pmsm_sum(&pmsm_design.reading_im, at.s));
}

#endif
#if PMSM_USES_DQ_FILTER
/* The dq filter's next output. */
PMSM_INLINE pmsm_dq pmsm_smoothed(pmsm_dq measured, pmsm_dq last) {
  measured.d = PMSM_MUL_ADD(pmsm_design.filter_pole, last.d - measured.d, measured.d);
  measured.q = PMSM_MUL_ADD(pmsm_design.filter_pole, last.q - measured.q, measured.q);
  return measured;
}

#endif
#if PMSM_USES_DEAD_TIME
/* Gives each leg back the duty that the dead time takes from it. The sign is that of the phase's
 * reference in the middle of the period in which the duty acts, since the reading is older and
 * noisy. Within a band around zero the switching ripple decides the sign, and less is given. */
PMSM_INLINE pmsm_abc pmsm_compensated(pmsm_abc duty, pmsm_dq reference, float sin_theta,
                                      float cos_theta, float omega_e) {
  const pmsm_speed at = pmsm_clamped(omega_e);
  const float re = PMSM_MUL_ADD(at.s, pmsm_sum(&pmsm_design.advance_re, at.s), 1.0F);
  const pmsm_dq ahead = pmsm_times(reference, re, at.u * pmsm_sum(&pmsm_design.advance_im, at.s));
  const pmsm_abc current = pmsm_phases(ahead, sin_theta, cos_theta);
  const float band = pmsm_design.dead_time_band;
  duty.a = PMSM_MUL_ADD(pmsm_design.duty_per_amp, pmsm_within(current.a, band), duty.a);
  duty.b = PMSM_MUL_ADD(pmsm_design.duty_per_amp, pmsm_within(current.b, band), duty.b);
  duty.c = PMSM_MUL_ADD(pmsm_design.duty_per_amp, pmsm_within(current.c, band), duty.c);
  return duty;
}

#endif
/* Under acceleration the voltage is also turned, by 2 atan(t). That form of the rotation keeps its
 * size for any t. */
PMSM_INLINE pmsm_dq pmsm_turned(pmsm_dq v, float alpha_e) {
  const float t = alpha_e * pmsm_design.half_turn_per_alpha;
  if (pmsm_bits(t * t) >= PMSM_BITS_OF_ONE) return v;
  const float scale = 2.0F / (1.0F + t * t);
  return pmsm_times(v, scale - 1.0F, scale * t);
}
