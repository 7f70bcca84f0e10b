#if PMSM_USES_WEAKENING
/* From a torque to the currents. Torques are in amps here, as torque over k_t, so a current gives
 * (1 + saliency d) q. A negative torque is worked out as the mirror image of a positive one.
 *
 * The currents whose steady voltage is within the limit fill an ellipse:
 *
 *     q^2 + 2 (m d + h) q + (a d + 2 g) d + c <= 0 */
typedef struct {
  float a, m, g, h, c;
} pmsm_ellipse;

PMSM_INLINE float pmsm_larger(float x, float y) { return x > y ? x : y; }

PMSM_INLINE float pmsm_smaller(float x, float y) { return x < y ? x : y; }

/* x, or 0 if it is negative. */
PMSM_INLINE float pmsm_positive(float x) { return 0.5F * (x + PMSM_ABS(x)); }

/* The left side of that inequality. */
PMSM_INLINE float pmsm_excess(pmsm_ellipse e, pmsm_dq i) {
  const float across = PMSM_MUL_ADD(e.m, i.d, e.h);
  return PMSM_MUL_ADD(i.q + across + across, i.q,
                      PMSM_MUL_ADD(PMSM_MUL_ADD(e.a, i.d, e.g + e.g), i.d, e.c));
}

/* The larger root of x^2 + 2 b x + c. Without one, the x that comes nearest. */
PMSM_INLINE float pmsm_root(float b, float c) {
  return PMSM_SQRT(pmsm_positive(PMSM_MUL_ADD(b, b, -c))) - b;
}

/* The highest q of the ellipse at d, but not below 0. */
PMSM_INLINE float pmsm_top(pmsm_ellipse e, float d) {
  const float c = PMSM_MUL_ADD(PMSM_MUL_ADD(e.a, d, e.g + e.g), d, e.c);
  return pmsm_positive(pmsm_root(PMSM_MUL_ADD(e.m, d, e.h), c));
}

/* The highest q of the current's circle at d. */
PMSM_INLINE float pmsm_rim(float d) {
  return PMSM_SQRT(PMSM_ABS(PMSM_MUL_ADD(-d, d, pmsm_design.i_max * pmsm_design.i_max)));
}

/* The d at which the circle enters the ellipse on its way from the q axis, or else -i_max. On the
 * circle q^2 is i_max^2 - d^2, which leaves a straight line of the ellipse if L_d = L_q. Otherwise
 * that line is a tangent. It is taken at the d that would be right if q stayed as it is `near` the
 * answer. */
PMSM_INLINE float pmsm_crossing(pmsm_ellipse e, pmsm_dq near) {
  const float radius2 = pmsm_design.i_max * pmsm_design.i_max;
  pmsm_dq normal = {e.g, e.h};
  float offset = e.c + radius2;
  if (pmsm_design.salient) {
    const float bend = e.a - 1.0F;
    const float b = PMSM_MUL_ADD(e.m, near.q, e.g);
    const float c = PMSM_MUL_ADD(e.h + e.h, near.q, offset);
    const float square = PMSM_MUL_ADD(b, b, -bend * c);
    if (pmsm_design.saliency > 0.0F && square <= 0.0F) return -pmsm_design.i_max;
    /* At standstill, only the last term keeps this above 0. */
    const float divisor = b + PMSM_SQRT(PMSM_ABS(square)) + 1e-9F;
    const float d = pmsm_smaller(-c / divisor, pmsm_design.strongest_d);
    normal.d = PMSM_MUL_ADD(bend, d, b);
    normal.q = PMSM_MUL_ADD(e.m, d, e.h);
    offset = PMSM_MUL_ADD(-d, normal.d + b - e.g - e.g, offset);
  }
  offset *= -0.5F;
  const float size2 = pmsm_norm2(normal);
  const float half_chord2 = PMSM_MUL_ADD(radius2, size2, -offset * offset);
  if (!(half_chord2 > 0.0F)) return -pmsm_design.i_max;
  return PMSM_MUL_ADD(offset, normal.d, -PMSM_SQRT(half_chord2) * normal.q) / size2;
}

/* The d of the most torque on the ellipse (MTPV). It is that of the least voltage if L_d = L_q.
 * Otherwise it lies beside that. The power that R takes is that of a current `near` the answer. */
PMSM_INLINE float pmsm_peak(pmsm_ellipse e, pmsm_dq near) {
  const float middle = -e.g / e.a;
  if (!pmsm_design.salient) return middle;
  const float c = PMSM_MUL_ADD(PMSM_MUL_ADD(e.m, near.d, e.h), near.q + near.q, e.c);
  const float pull =
      2.0F * pmsm_design.saliency * pmsm_positive(PMSM_MUL_ADD(middle, middle, -c / e.a));
  const float k = PMSM_ABS(PMSM_MUL_ADD(pmsm_design.saliency, middle, 1.0F));
  return middle + pull / (k + PMSM_SQRT(PMSM_MUL_ADD(4.0F * pmsm_design.saliency, pull, k * k)));
}

/* The allowed current of the most torque. `near` is the one of the sample before. */
PMSM_INLINE pmsm_dq pmsm_strongest(pmsm_ellipse e, pmsm_dq near) {
  pmsm_dq i = {pmsm_design.strongest_d, pmsm_design.strongest_q};
  if (pmsm_excess(e, i) <= 0.0F) return i;
  i.d = pmsm_larger(pmsm_crossing(e, near), pmsm_peak(e, near));
  i.d = pmsm_larger(pmsm_smaller(i.d, 0.0F), -pmsm_design.i_d_max);
  i.q = pmsm_smaller(pmsm_top(e, i.d), pmsm_rim(i.d));
  return i;
}

/* The d of the least current for a torque, whatever the voltage (MTPA). With y = 1 + saliency d, it
 * solves y^3 (y - 1) = (saliency torque)^2. This fit of y costs under 0.1 % of current. */
PMSM_INLINE float pmsm_leanest(float torque) {
  const float s = pmsm_design.saliency;
  if (!(s < 0.0F)) return 0.0F;
  const float y_less_1 =
      PMSM_SQRT(PMSM_SQRT(PMSM_MUL_ADD(0.9F * s * s, torque * torque, 0.1296F))) - 0.6F;
  return PMSM_ABS(y_less_1) / s;
}

/* The least allowed current for a `torque` that can be had. Its d is where the torque's curve
 * leaves the ellipse, unless the MTPA point comes first. If L_d and L_q differ, the curve's tangent
 * at the d `near` stands for it. */
PMSM_INLINE pmsm_dq pmsm_least(pmsm_ellipse e, float torque, float near) {
  pmsm_dq i = {0.0F, torque};
  float a = 1.0F;
  float b = e.g;
  if (pmsm_design.salient) {
    const float k = PMSM_MUL_ADD(pmsm_design.saliency, near, 1.0F);
    const float slope = -pmsm_design.saliency * torque / (k * k);
    i.q = PMSM_MUL_ADD(-slope, near, torque / k);
    a = PMSM_MUL_ADD(slope + e.m + e.m, slope, e.a);
    b = PMSM_MUL_ADD(i.q + e.h, slope, PMSM_MUL_ADD(e.m, i.q, b));
  }
  i.d = pmsm_root(b / a, PMSM_MUL_ADD(i.q + e.h + e.h, i.q, e.c) / a);
  i.d = pmsm_larger(pmsm_smaller(i.d, pmsm_leanest(torque)), -pmsm_design.i_d_max);
  if (pmsm_design.salient) i.q = torque / PMSM_MUL_ADD(pmsm_design.saliency, i.d, 1.0F);
  i.q = pmsm_smaller(i.q, pmsm_rim(i.d));
  return i;
}

/* The reactances at a speed, and the magnet's back-EMF. A voltage that stands still for a period
 * takes the flux along a chord of its circle, which makes them a little less than w L and w psi. */
PMSM_INLINE pmsm_dq pmsm_reactances(pmsm_speed at, float* emf) {
  const float u = PMSM_MUL_ADD(pmsm_design.chord * at.s, at.u, at.u);
  const pmsm_dq X = {u * pmsm_design.reactance_d, u * pmsm_design.reactance_q};
  *emf = u * pmsm_design.magnet_emf;
  return X;
}

/* The reference for a finite speed and torque and a voltage above 0. */
PMSM_INLINE pmsm_dq pmsm_weakened(pmsm_field* field, float torque, pmsm_speed at, float limit) {
  float emf = 0.0F;
  const pmsm_dq X = pmsm_reactances(at, &emf);
  const float R = pmsm_design.resistance;
  const pmsm_dq E = {field->error.d, field->error.q + emf};
  const float size2 = PMSM_MUL_ADD(X.q, X.q, R * R);
  const float mirrored = torque < 0.0F ? -size2 : size2;
  const pmsm_ellipse e = {pmsm_design.salient ? PMSM_MUL_ADD(X.d, X.d, R * R) / size2 : 1.0F,
                          pmsm_design.salient ? R * (X.d - X.q) / mirrored : 0.0F,
                          PMSM_MUL_ADD(R, E.d, X.d * E.q) / size2,
                          PMSM_MUL_ADD(R, E.q, -X.q * E.d) / mirrored,
                          PMSM_MUL_ADD(-limit, limit, pmsm_norm2(E)) / size2};
  const float wanted = PMSM_ABS(torque) * pmsm_design.amps_per_torque;
  pmsm_dq i = pmsm_strongest(e, pmsm_copy(field->strongest));
  field->strongest = i;
  const float most = pmsm_design.salient ? PMSM_MUL_ADD(pmsm_design.saliency * i.d, i.q, i.q) : i.q;
  if (wanted <= most) i = pmsm_least(e, wanted, field->reference.d);
  i.q *= mirrored / size2;
  return i;
}

/* The same for any input. It leaves the reference and its status in `field`. */
PMSM_INLINE void pmsm_choose(pmsm_field* field, float torque, float omega_e, float v_dc) {
  unsigned status = 0U;
  const pmsm_speed at = pmsm_fitted(omega_e, &status);
  float limit = v_dc * pmsm_design.steady_per_dc;
  int usable = pmsm_is_finite(at.u);
  if (pmsm_bits(limit) - 1U >= pmsm_bits(pmsm_design.ample)) {
    usable = usable && pmsm_bits(limit) - 1U < PMSM_BITS_OF_INFINITY - 1U;
    limit = pmsm_design.ample;
  }
  if (!pmsm_is_finite(torque)) {
    status |= PMSM_BAD_INPUT;
    torque = 0.0F;
  }
  if (usable) {
    const pmsm_dq i = pmsm_weakened(field, torque, at, limit);
    usable = pmsm_is_finite(i.d + i.q);
    if (usable) field->reference = pmsm_copy(i);
  }
  field->status = usable ? status : status | PMSM_BAD_INPUT;
}
#endif
