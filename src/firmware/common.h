/* The controller is C99 and float only: no heap, no mutable globals, one library call (sqrtf).
 * Its guards against NaN and infinity test bits, so they hold under -ffast-math too. */

#include <stdint.h>

#if defined(__GNUC__)
#define PMSM_INLINE static inline __attribute__((always_inline))
#define PMSM_FUNCTION static inline __attribute__((unused))
#define PMSM_SQRT __builtin_sqrtf
#define PMSM_ABS __builtin_fabsf
#else
#include <math.h>
#define PMSM_INLINE static inline
#define PMSM_FUNCTION static inline
#define PMSM_SQRT sqrtf
#define PMSM_ABS fabsf
#endif

/* a b + c, in one instruction where there is one. Strict ISO modes would not fuse it unasked. */
#if defined(__GNUC__) && defined(__FP_FAST_FMAF) && defined(__OPTIMIZE__)
#define PMSM_MUL_ADD(a, b, c) __builtin_fmaf(a, b, c)
#else
#define PMSM_MUL_ADD(a, b, c) ((a) * (b) + (c))
#endif

/* Before a loop whose length is a constant of the design, so that an optimiser leaves no loop. */
#if defined(__GNUC__) && __GNUC__ >= 8 && !defined(__clang__) && defined(__OPTIMIZE__)
#define PMSM_UNROLLED _Pragma("GCC unroll 12")
#else
#define PMSM_UNROLLED
#endif

#ifndef PMSM_MAX_TERMS
#define PMSM_MAX_TERMS 12
#endif

/* Bits of pmsm_state.status. Each describes the latest step only. */
#define PMSM_SATURATED 1U /* the voltage was cut back to what v_dc can give */
#define PMSM_OVERSPEED 2U /* the speed was past the fitted range, and that range's end was used */
#define PMSM_BAD_INPUT 4U /* an input was NaN or infinite, or v_dc <= 0; the state was kept */

/* A current (A) or a voltage (V) in the rotor frame, as phase peaks. */
typedef struct {
  float d, q;
} pmsm_dq;

/* c[0] + c[1] s + c[2] s^2 + ..., where s = u^2 and u is the speed over the fitted range. */
typedef struct {
  int terms;
  float c[PMSM_MAX_TERMS];
} pmsm_series;

/* The entries dd, qd, dq and qq. Those off the diagonal are u times their series. A surface
 * motor stores two: its qq equals dd, and its dq is -qd. */
typedef struct {
  pmsm_series entry[4];
} pmsm_matrix_fit;

typedef struct {
  float dd, qd, dq, qq;
} pmsm_matrix;

/* These rise with x from +0 to infinity. Those of NaN and of negative numbers are higher still. */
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

#define PMSM_BITS_OF_ONE 0x3F800000U
#define PMSM_BITS_OF_HUGE 0x5F000000U /* 2^63, whose square is still finite */
#define PMSM_BITS_OF_INFINITY 0x7F800000U

PMSM_INLINE int pmsm_is_finite(float x) {
  return (pmsm_bits(x) & PMSM_BITS_OF_INFINITY) != PMSM_BITS_OF_INFINITY;
}

/* x, kept within plus and minus `bound` (to rounding) without a branch. */
PMSM_INLINE float pmsm_within(float x, float bound) {
  return 0.5F * (PMSM_ABS(x + bound) - PMSM_ABS(x - bound));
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

PMSM_INLINE pmsm_matrix pmsm_matrix_at(const pmsm_matrix_fit* series, int salient, float u,
                                       float s) {
  pmsm_matrix m;
  m.dd = pmsm_sum(&series->entry[0], s);
  m.qd = u * pmsm_sum(&series->entry[1], s);
  m.dq = salient ? u * pmsm_sum(&series->entry[2], s) : -m.qd;
  m.qq = salient ? pmsm_sum(&series->entry[3], s) : m.dd;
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

#if PMSM_USES_READING || PMSM_USES_DEAD_TIME
/* x times 1 + u^2 re + j u im, with u the speed over the fitted range. */
PMSM_INLINE pmsm_dq pmsm_turned(pmsm_dq x, const pmsm_series* re, const pmsm_series* im, float u) {
  u = pmsm_within(u, 1.0F);
  const float s = u * u;
  return pmsm_times(x, PMSM_MUL_ADD(s, pmsm_sum(re, s), 1.0F), u * pmsm_sum(im, s));
}

#endif
