#include <stdint.h>

#if defined(__GNUC__)
#define PMSM_INLINE static inline __attribute__((always_inline))
#define PMSM_FUNCTION static inline __attribute__((unused))
#else
#define PMSM_INLINE static inline
#define PMSM_FUNCTION static inline
#endif

/* Bits of pmsm_state.status. Each describes the latest sample only. */
#define PMSM_SATURATED 1U /* the voltage was cut back to what v_dc can give */
#define PMSM_OVERSPEED 2U /* the speed was past the fitted range, and that range's end was used */
#define PMSM_BAD_INPUT 4U /* an input was NaN or infinite, or v_dc <= 0; the state was kept */

/* A current (A) or a voltage (V) in the rotor frame, as phase peaks. */
typedef struct {
  float d, q;
} pmsm_dq;

/* Phase currents (A, into the motor) or duty cycles. */
typedef struct {
  float a, b, c;
} pmsm_abc;

#if PMSM_USES_WEAKENING
/* What pmsm_reference keeps from sample to sample. */
typedef struct {
  pmsm_dq reference;                    /* its latest answer, A */
  pmsm_dq strongest;                    /* the current of the most torque at that time, A */
  pmsm_dq error;                        /* the voltage that the motor takes beyond the model, V */
  pmsm_dq current;                      /* the latest reading, A */
  pmsm_dq voltages[PMSM_VOLTAGES_KEPT]; /* those that no reading has shown yet, V */
  int oldest, known; /* the oldest one's place, and how many samples in a row were usable */
  unsigned status;   /* of its own inputs */
} pmsm_field;

#endif
/* The gains change with the speed. u is the speed over the fitted range, and s is u^2. */
typedef struct {
  float u, s;
} pmsm_speed;

/* c[0] + c[1] s + c[2] s^2 + ... */
typedef struct {
  int terms;
  float c[PMSM_MAX_TERMS];
} pmsm_series;

typedef struct {
  float dd, qd, dq, qq;
} pmsm_matrix;

/* A series for each of those entries; qd and dq are u times theirs. A motor with L_d = L_q stores
 * only the first two: its qq equals dd, and its dq is -qd. */
typedef struct {
  pmsm_series entry[4];
} pmsm_matrix_fit;
