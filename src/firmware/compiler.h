/* Next come the control law, the angle tracker if there is one, their helpers and the self-test.
 * All is C99 and float only: no heap, no mutable globals, one library call (sqrtf). The guards
 * against NaN and infinity test bits, so they hold under -ffast-math too. */

#define PMSM_BITS_OF_ONE 0x3F800000U
#define PMSM_BITS_OF_HUGE 0x5F000000U /* 2^63, whose square is still finite */
#define PMSM_BITS_OF_INFINITY 0x7F800000U

#if defined(__GNUC__)
#define PMSM_SQRT __builtin_sqrtf
#define PMSM_ABS __builtin_fabsf
#else
#include <math.h>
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
