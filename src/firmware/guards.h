/* What keeps a law within its fitted speeds and within the voltage that there is. */

PMSM_INLINE pmsm_speed pmsm_fitted(float omega_e, unsigned* status) {
  pmsm_speed speed;
  speed.u = omega_e * pmsm_design.inverse_speed_range;
  speed.s = speed.u * speed.u;
  if (pmsm_bits(speed.s) > PMSM_BITS_OF_ONE) {
    if (pmsm_bits(speed.s) <= PMSM_BITS_OF_INFINITY) *status = PMSM_OVERSPEED;
    /* A speed that is not finite stays so, and spoils the voltage. */
    if (pmsm_is_finite(speed.u)) speed.u = speed.u < 0.0F ? -1.0F : 1.0F;
    speed.s = 1.0F;
  }
  return speed;
}

PMSM_INLINE pmsm_dq pmsm_back_emf(pmsm_speed at) {
  const pmsm_dq emf = {at.s * pmsm_sum(&pmsm_design.emf_d, at.s),
                       at.u * pmsm_sum(&pmsm_design.emf_q, at.s)};
  return emf;
}

/* One test finds a voltage that is too large, and any input that is not usable. */
PMSM_INLINE int pmsm_needs_care(pmsm_dq v, float limit) {
  return pmsm_bits(limit) >= PMSM_BITS_OF_HUGE ||
         pmsm_bits(pmsm_norm2(v)) >= pmsm_bits(limit * limit);
}

#if PMSM_USES_WEAKENING
/* This many times the limit, a voltage is clearly out of reach. */
#define PMSM_OUT_OF_REACH 1.02F

/* A voltage v beyond the limit, cut back towards the voltage `hold` that keeps the current as it
 * is. The current then moves straight to its reference, and stays within i_max. Towards zero, it
 * would swerve outwards. A `hold` at the limit is shortened first, so that there is room. One
 * beyond it cannot be had, and then zero is the better aim. */
PMSM_INLINE pmsm_dq pmsm_straight(pmsm_dq v, pmsm_dq hold, float limit) {
  const float use = PMSM_SQRT(pmsm_norm2(hold)) / limit;
  const float share = use < 0.95F ? 1.0F : use < PMSM_OUT_OF_REACH ? 0.95F / use : 0.0F;
  const pmsm_dq from = {share * hold.d, share * hold.q};
  const pmsm_dq way = pmsm_minus(v, from);
  const float a = pmsm_norm2(way);
  const float part = pmsm_root(PMSM_MUL_ADD(from.d, way.d, from.q * way.q) / a,
                               PMSM_MUL_ADD(-limit, limit, pmsm_norm2(from)) / a);
  const pmsm_dq cut = {PMSM_MUL_ADD(part, way.d, from.d), PMSM_MUL_ADD(part, way.q, from.q)};
  return pmsm_times(cut, limit / PMSM_SQRT(pmsm_norm2(cut)), 0.0F); /* against rounding */
}

/* If `hold` is out of reach at speed, as in a start on a fast motor, the flux has to shrink first.
 * Until it has, it falls behind the rotor, and that drives a braking current. It loses the least
 * angle under the voltage at which a tangent from `hold` touches the limit. A v at the limit is
 * turned ahead to there, but by no more than takes half of the excess away in one sample. */
PMSM_INLINE pmsm_dq pmsm_catching_up(pmsm_dq v, pmsm_dq hold, float limit, pmsm_speed at) {
  const float use = PMSM_SQRT(pmsm_norm2(hold)) / limit;
  const float X = PMSM_ABS(at.u) * pmsm_design.reactance_d;
  if (X <= pmsm_design.resistance || !pmsm_is_finite(use) || use < PMSM_OUT_OF_REACH) return v;
  const float ahead = at.u < 0.0F ? -1.0F / use : 1.0F / use;
  const float sine =
      pmsm_smaller(PMSM_SQRT(1.0F - ahead * ahead), 0.5F * (use - 1.0F) * pmsm_design.step_d / X);
  if (ahead * PMSM_MUL_ADD(hold.d, v.q, -hold.q * v.d) >= sine * limit * limit) return v;
  return pmsm_times(hold, PMSM_SQRT(1.0F - sine * sine) / use, sine * ahead);
}

#endif
/* v, cut back to the limit. `hold` takes the place of a v that is not finite. If that is of no use
 * either, or the limit is not, the voltage is zero. */
PMSM_INLINE pmsm_dq pmsm_restrained(pmsm_dq v, pmsm_dq hold, float limit, unsigned* status) {
  float size2 = pmsm_norm2(v);
  if (!pmsm_is_finite(size2)) {
    *status |= PMSM_BAD_INPUT;
    v = hold;
    size2 = pmsm_norm2(v);
  }
  if (!pmsm_is_finite(size2) || !pmsm_is_finite(limit) || limit <= 0.0F) {
    const pmsm_dq zero = {0.0F, 0.0F};
    *status |= PMSM_BAD_INPUT;
    return zero;
  }
  const float size = PMSM_SQRT(size2);
  if (size > limit) {
    *status |= PMSM_SATURATED;
#if PMSM_USES_WEAKENING
    if (pmsm_design.i_d_max > 0.0F) return pmsm_straight(v, hold, limit);
#endif
    v.d *= limit / size;
    v.q *= limit / size;
  }
  return v;
}

/* The x for which m x + y is v. */
PMSM_INLINE pmsm_dq pmsm_solve(pmsm_matrix m, pmsm_dq y, pmsm_dq v) {
  const float determinant = m.dd * m.qq - m.dq * m.qd;
  const pmsm_dq x = {(m.qq * (v.d - y.d) - m.dq * (v.q - y.q)) / determinant,
                     (m.dd * (v.q - y.q) - m.qd * (v.d - y.d)) / determinant};
  return x;
}
#if PMSM_USES_TRACKER

PMSM_INLINE int pmsm_is_angle(float theta) {
  return (pmsm_bits(theta) & 0x7FFFFFFFU) < pmsm_bits(PMSM_ANGLE_LIMIT_RAD);
}

PMSM_INLINE float pmsm_wrapped(float theta) {
  const int32_t turns = (int32_t)(theta * 0.15915494F + (theta < 0.0F ? -0.5F : 0.5F));
  return PMSM_MUL_ADD((float)turns, -6.2831853F, theta);
}

/* Samples cannot tell two speeds apart that differ by a turn to a sample. This is the slowest. */
PMSM_INLINE float pmsm_trackable(float omega_e) {
  if (PMSM_ABS(omega_e) <= 3.1415927F / pmsm_design.period) return omega_e;
  return pmsm_wrapped(omega_e * pmsm_design.period) / pmsm_design.period;
}
#endif
