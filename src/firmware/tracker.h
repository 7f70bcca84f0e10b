#if PMSM_USES_TRACKER
/* A critically damped tracker of second order, which makes a smooth angle and a speed out of the
 * steps of an encoder or of hall sensors. Both are electrical. */
typedef struct {
  float theta;     /* rad, within plus and minus pi */
  float omega_e;   /* rad/s */
  unsigned status; /* PMSM_BAD_INPUT if the latest angle was of no use */
} pmsm_tracker;

/* False for NaN, and from 2^16 rad on, where a float is too coarse for an angle. */
PMSM_INLINE int pmsm_is_angle(float theta) {
  return (pmsm_bits(theta) & 0x7FFFFFFFU) < 0x47800000U;
}

PMSM_INLINE float pmsm_wrapped(float theta) {
  const int32_t turns = (int32_t)(theta * 0.15915494F + (theta < 0.0F ? -0.5F : 0.5F));
  return PMSM_MUL_ADD((float)turns, -6.2831853F, theta);
}

/* Half a turn to a sample is the fastest that samples can tell. */
PMSM_INLINE float pmsm_trackable(const pmsm_model* model, float omega_e) {
  const float fastest = 3.1415927F / model->period;
  if (PMSM_ABS(omega_e) <= fastest) return omega_e;
  return omega_e < 0.0F ? -fastest : fastest;
}

PMSM_INLINE void pmsm_lock(const pmsm_model* model, pmsm_tracker* tracker, float theta,
                           float omega_e) {
  const int usable = pmsm_is_angle(theta) && pmsm_is_finite(omega_e);
  tracker->theta = usable ? pmsm_wrapped(theta) : 0.0F;
  tracker->omega_e = usable ? pmsm_trackable(model, omega_e) : 0.0F;
  tracker->status = usable ? 0U : PMSM_BAD_INPUT;
}

/* Moves on by one sample, and corrects by the angle read. Without a usable one, it coasts. */
PMSM_INLINE void pmsm_follow(const pmsm_model* model, pmsm_tracker* tracker, float theta) {
  const float expected = PMSM_MUL_ADD(tracker->omega_e, model->period, tracker->theta);
  const int usable = pmsm_is_angle(theta);
  const float miss = usable ? pmsm_wrapped(theta - expected) : 0.0F;
  tracker->theta = pmsm_wrapped(PMSM_MUL_ADD(model->angle_gain, miss, expected));
  tracker->omega_e = pmsm_trackable(model, PMSM_MUL_ADD(model->speed_gain, miss, tracker->omega_e));
  tracker->status = usable ? 0U : PMSM_BAD_INPUT;
}
#endif
