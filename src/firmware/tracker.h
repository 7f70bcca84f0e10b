#if PMSM_USES_TRACKER
/* A critically damped tracker of second order, which makes a smooth angle and a speed out of the
 * steps of an encoder or of hall sensors. Both are electrical. Filled with zeros, it is ready to
 * find a rotor at any speed. Its "miss" is the angle read less the one that it expected. */
typedef struct {
  float theta;     /* rad, within plus and minus pi */
  float omega_e;   /* rad/s */
  unsigned status; /* PMSM_BAD_INPUT if the latest angle was of no use */
  float left;      /* what the latest correction left of the miss, rad */
  float mean_miss; /* its size, averaged over three of the tracker's time constants, rad */
  float trust;     /* the time for which that mean has been small; 1 is eight time constants */
} pmsm_tracker;

#define PMSM_ANGLE_LIMIT_RAD 65536.0F /* from here on, a float is too coarse for an angle */
#define PMSM_LOCK_LIMIT_RAD 0.61F     /* of the mean miss: 35 deg, where halls alone make 15 */

/* Whether the tracker follows the rotor. Until it does, and if it stops, keep the bridge off. */
PMSM_FUNCTION int pmsm_locked(const pmsm_tracker* tracker) { return tracker->trust >= 1.0F; }

/* Call once per sample, before pmsm_update, which then takes the tracker's angle and speed. `theta`
 * is the electrical angle of the middle of the sensor's count, rad. Given NaN, or an angle beyond
 * PMSM_ANGLE_LIMIT_RAD, the tracker coasts, and soon gives up its lock. */
PMSM_FUNCTION void pmsm_track(pmsm_tracker* tracker, float theta) {
  const float gain = pmsm_design.angle_gain;
  const float expected = PMSM_MUL_ADD(tracker->omega_e, pmsm_design.period, tracker->theta);
  const int usable = pmsm_is_angle(theta);
  /* Without lock, the whole turns that slip by count too, which finds a fast rotor quickly. */
  const float left = pmsm_locked(tracker) ? 0.0F : tracker->left;
  const float miss = usable ? left + pmsm_wrapped(theta - expected - left) : 0.0F;
  tracker->theta = pmsm_wrapped(PMSM_MUL_ADD(gain, miss, expected));
  tracker->omega_e = pmsm_trackable(PMSM_MUL_ADD(pmsm_design.speed_gain, miss, tracker->omega_e));
  tracker->status = usable ? 0U : PMSM_BAD_INPUT;
  tracker->left = miss - gain * miss;

  /* A quarter of a turn is the mean miss of a tracker that knows nothing. */
  const float size = usable && PMSM_ABS(miss) < 1.5707964F ? PMSM_ABS(miss) : 1.5707964F;
  tracker->mean_miss += gain / 6.0F * (size - tracker->mean_miss);
  tracker->trust = tracker->mean_miss < PMSM_LOCK_LIMIT_RAD ? tracker->trust + gain / 16.0F : 0.0F;
}

/* Starts the tracker, without lock, at an electrical angle and a guess of the speed. */
PMSM_FUNCTION void pmsm_track_from(pmsm_tracker* tracker, float theta, float omega_e) {
  const int usable = pmsm_is_angle(theta) && pmsm_is_angle(omega_e * pmsm_design.period);
  tracker->theta = usable ? pmsm_wrapped(theta) : 0.0F;
  tracker->omega_e = usable ? pmsm_trackable(omega_e) : 0.0F;
  tracker->status = usable ? 0U : PMSM_BAD_INPUT;
  tracker->left = tracker->mean_miss = tracker->trust = 0.0F;
}
#endif
