/* What the self-test runs: one sample through each of the functions above. */
typedef struct {
  pmsm_state stepped, updated;
#if PMSM_USES_TRACKER
  pmsm_tracker tracker;
#endif
} pmsm_rig;

/* in:  i_q wanted, i_a, i_b, theta, its sine and cosine, omega_e, alpha_e, v_dc
 * out: v_d and v_q over v_dc, the three duties, the status, the tracker's angle and speed */
PMSM_FUNCTION void pmsm_replay(pmsm_rig* rig, const float* in, float* out) {
  const pmsm_dq reference = {0.0F, in[0]};
  const pmsm_abc currents = {in[1], in[2], -in[1] - in[2]};
  const pmsm_dq measured = pmsm_park(currents, in[4], in[5]);
  const pmsm_dq v = pmsm_step_accelerating(&rig->stepped, reference, measured, in[6], in[7], in[8]);
  const pmsm_abc duty = pmsm_update(&rig->updated, reference, currents, in[4], in[5], in[6], in[8]);
  out[0] = v.d / in[8];
  out[1] = v.q / in[8];
  out[2] = duty.a;
  out[3] = duty.b;
  out[4] = duty.c;
  out[5] = (float)rig->updated.status;
#if PMSM_USES_TRACKER
  pmsm_track(&rig->tracker, in[3]);
  out[6] = rig->tracker.theta;
  out[7] = rig->tracker.omega_e;
#endif
}
