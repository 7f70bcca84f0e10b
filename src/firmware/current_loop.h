/* The current loop. C99, float only; no heap, no mutable globals, one library call (sqrtf).
 *
 * With x the current wanted n + 1 samples ahead and e = reference - measured, each sample does
 *
 *     v = P(w) e + Z(w) x + E(w)        x += K e
 *
 * P is the proportional gain, Z the motor's sampled impedance and E its back-EMF. All three hold
 * the rotation that makes up for the delay, and are polynomials in the electrical speed w.
 * The guards against NaN need IEEE comparisons: do not build with -ffinite-math-only, which
 * -ffast-math and -Ofast include. */

#if defined(__GNUC__)
#define PMSM_INLINE static inline __attribute__((always_inline))
#define PMSM_FUNCTION static inline __attribute__((unused))
#define PMSM_SQRT __builtin_sqrtf
#else
#include <math.h>
#define PMSM_INLINE static inline
#define PMSM_FUNCTION static inline
#define PMSM_SQRT sqrtf
#endif

/* a b + c, in one instruction where there is one. Strict ISO modes would not fuse it unasked. */
#if defined(__GNUC__) && defined(__FP_FAST_FMAF) && defined(__OPTIMIZE__)
#define PMSM_MUL_ADD(a, b, c) __builtin_fmaf(a, b, c)
#else
#define PMSM_MUL_ADD(a, b, c) ((a) * (b) + (c))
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

typedef struct {
  pmsm_dq wanted; /* x above, A */
  unsigned status;
} pmsm_state;

/* c[0] + c[1] s + c[2] s^2 + ..., where s = u^2 and u is the speed over the fitted range. */
typedef struct {
  int terms;
  float c[PMSM_MAX_TERMS];
} pmsm_series;

/* The entries dd, qd, dq and qq. Those off the diagonal are u times their series. A surface
 * motor stores two: its qq equals dd, and its dq is -qd. */
typedef struct {
  pmsm_series entry[4];
} pmsm_matrix_series;

typedef struct {
  int salient;
  float loop_gain;              /* K */
  float inverse_speed_range;    /* s/rad */
  float voltage_per_dc;         /* radius of the voltage circle over v_dc */
  float lead_time;              /* from the sample to the middle of its voltage's effect, s */
  float half_turn_per_alpha;    /* half of the angle that acceleration adds, s^2 */
  pmsm_matrix_series gain;      /* P, V/A */
  pmsm_matrix_series impedance; /* Z, V/A */
  pmsm_series emf_d;            /* E_d / u^2, V */
  pmsm_series emf_q;            /* E_q / u, V */
} pmsm_model;

typedef struct {
  float dd, qd, dq, qq;
} pmsm_matrix;

PMSM_INLINE int pmsm_is_finite(float x) { return x * 0.0F == 0.0F; }

PMSM_INLINE float pmsm_norm2(pmsm_dq v) { return PMSM_MUL_ADD(v.d, v.d, v.q * v.q); }

/* The number of terms is a constant of the design, so an optimising compiler leaves no loop. */
PMSM_INLINE float pmsm_sum(const pmsm_series* series, float s) {
  float sum = series->c[series->terms - 1];
#if defined(__GNUC__) && __GNUC__ >= 8 && !defined(__clang__) && defined(__OPTIMIZE__)
#pragma GCC unroll 12
#endif
  for (int k = series->terms - 2; k >= 0; --k) sum = PMSM_MUL_ADD(sum, s, series->c[k]);
  return sum;
}

PMSM_INLINE pmsm_matrix pmsm_matrix_at(const pmsm_matrix_series* series, int salient, float u,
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

/* Starts without a bump from the current that flows now. One that is not finite counts as 0. */
PMSM_FUNCTION void pmsm_reset_to(pmsm_state* state, pmsm_dq measured) {
  const int usable = pmsm_is_finite(pmsm_norm2(measured));
  state->wanted.d = usable ? measured.d : 0.0F;
  state->wanted.q = usable ? measured.q : 0.0F;
  state->status = usable ? 0U : PMSM_BAD_INPUT;
}

/* Starts from zero current. */
PMSM_FUNCTION void pmsm_reset(pmsm_state* state) {
  const pmsm_dq zero = {0.0F, 0.0F};
  pmsm_reset_to(state, zero);
}

/* One sample at constant speed. Without a usable current or reference, the voltage is the one that
 * holds the last wanted current. Without a usable speed or v_dc, it is zero. */
PMSM_FUNCTION pmsm_dq pmsm_run(const pmsm_model* model, pmsm_state* state, pmsm_dq error,
                               float omega_e, float v_dc) {
  unsigned status = 0U;
  float u = omega_e * model->inverse_speed_range;
  float s = u * u;
  if (s > 1.0F) {
    status = PMSM_OVERSPEED;
    u = u / (u < 0.0F ? -u : u); /* 1 or -1; an infinite speed becomes NaN */
    s = u * u;
  }
  const pmsm_matrix gain = pmsm_matrix_at(&model->gain, model->salient, u, s);
  const pmsm_matrix impedance = pmsm_matrix_at(&model->impedance, model->salient, u, s);
  const pmsm_dq emf = {s * pmsm_sum(&model->emf_d, s), u * pmsm_sum(&model->emf_q, s)};
  const pmsm_dq hold = pmsm_apply(impedance, state->wanted, emf);
  pmsm_dq v = pmsm_apply(gain, error, hold);

  /* The headroom is NaN if any input is NaN, and also if the limit is infinite. */
  const float limit = v_dc * model->voltage_per_dc;
  const float headroom = limit * limit - pmsm_norm2(v) + (limit - limit);
  if (!(headroom > 0.0F && limit > 0.0F)) {
    if (!pmsm_is_finite(headroom)) {
      status |= PMSM_BAD_INPUT;
      v = hold;
    }
    const float size = PMSM_SQRT(pmsm_norm2(v));
    if (!(limit > 0.0F && pmsm_is_finite(size + limit))) {
      const pmsm_dq zero = {0.0F, 0.0F};
      state->status = status | PMSM_BAD_INPUT;
      return zero;
    }
    if (size > limit) {
      status |= PMSM_SATURATED;
      v.d *= limit / size;
      v.q *= limit / size;
    }
    if (status & PMSM_BAD_INPUT) {
      state->status = status;
      return v;
    }
    /* Anti-windup: go on with the error that would have asked for just this voltage. */
    const float determinant = gain.dd * gain.qq - gain.dq * gain.qd;
    error.d = (gain.qq * (v.d - hold.d) - gain.dq * (v.q - hold.q)) / determinant;
    error.q = (gain.dd * (v.q - hold.q) - gain.qd * (v.d - hold.d)) / determinant;
  }
  state->wanted.d += model->loop_gain * error.d;
  state->wanted.q += model->loop_gain * error.q;
  state->status = status;
  return v;
}

/* One sample under acceleration: the same at the speed that the voltage will meet, then turned
 * by 2 atan(t). That form of the rotation keeps the voltage's size for any t. */
PMSM_FUNCTION pmsm_dq pmsm_run_accelerating(const pmsm_model* model, pmsm_state* state,
                                            pmsm_dq error, float omega_e, float alpha_e,
                                            float v_dc) {
  const pmsm_dq v = pmsm_run(model, state, error, omega_e + alpha_e * model->lead_time, v_dc);
  const float t = alpha_e * model->half_turn_per_alpha;
  if (!(t * t < 1.0F)) return v;
  const float scale = 2.0F / (1.0F + t * t);
  const pmsm_dq turned = {(scale - 1.0F) * v.d - scale * t * v.q,
                          (scale - 1.0F) * v.q + scale * t * v.d};
  return turned;
}

PMSM_INLINE pmsm_dq pmsm_error(pmsm_dq reference, pmsm_dq measured) {
  reference.d -= measured.d;
  reference.q -= measured.q;
  return reference;
}
