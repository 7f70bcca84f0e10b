/* The bits of x. They rise from +0 to infinity; those of NaN and of negative numbers are higher. */
PMSM_INLINE uint32_t pmsm_bits(float x) {
  union {
    float real;
    uint32_t bits;
  } value;
  value.real = x;
#if defined(__clang__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
  /* Hides their origin from an optimiser that takes every float to be finite. */
  __asm__("" : "+r"(value.bits));
#endif
  return value.bits;
}

PMSM_INLINE int pmsm_is_finite(float x) {
  return (pmsm_bits(x) & PMSM_BITS_OF_INFINITY) != PMSM_BITS_OF_INFINITY;
}

/* x, kept within plus and minus `bound` (to rounding) without a branch. */
PMSM_INLINE float pmsm_within(float x, float bound) {
  return 0.5F * (PMSM_ABS(x + bound) - PMSM_ABS(x - bound));
}

/* x itself. Passed on in this form, it stays in registers; gcc would copy it through the stack. */
PMSM_INLINE pmsm_dq pmsm_copy(pmsm_dq x) {
  const pmsm_dq same = {x.d, x.q};
  return same;
}

PMSM_INLINE float pmsm_norm2(pmsm_dq v) { return PMSM_MUL_ADD(v.d, v.d, v.q * v.q); }

PMSM_INLINE pmsm_dq pmsm_minus(pmsm_dq x, pmsm_dq y) {
  const pmsm_dq difference = {x.d - y.d, x.q - y.q};
  return difference;
}

PMSM_INLINE float pmsm_sum(const pmsm_series* series, float s) {
  float sum = series->c[series->terms - 1];
  PMSM_UNROLLED
  for (int k = series->terms - 2; k >= 0; --k) sum = PMSM_MUL_ADD(sum, s, series->c[k]);
  return sum;
}

PMSM_INLINE pmsm_matrix pmsm_matrix_at(const pmsm_matrix_fit* series, pmsm_speed at) {
  pmsm_matrix m;
  m.dd = pmsm_sum(&series->entry[0], at.s);
  m.qd = at.u * pmsm_sum(&series->entry[1], at.s);
  m.dq = pmsm_design.salient ? at.u * pmsm_sum(&series->entry[2], at.s) : -m.qd;
  m.qq = pmsm_design.salient ? pmsm_sum(&series->entry[3], at.s) : m.dd;
  return m;
}

/* m x + y */
PMSM_INLINE pmsm_dq pmsm_apply(pmsm_matrix m, pmsm_dq x, pmsm_dq y) {
  y.d = PMSM_MUL_ADD(m.dd, x.d, PMSM_MUL_ADD(m.dq, x.q, y.d));
  y.q = PMSM_MUL_ADD(m.qd, x.d, PMSM_MUL_ADD(m.qq, x.q, y.q));
  return y;
}

/* x times the complex number re + j im. */
PMSM_INLINE pmsm_dq pmsm_times(pmsm_dq x, float re, float im) {
  const pmsm_dq product = {PMSM_MUL_ADD(re, x.d, -im * x.q), PMSM_MUL_ADD(re, x.q, im * x.d)};
  return product;
}
