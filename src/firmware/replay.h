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
#if PMSM_USES_WEAKENING
  /* Before the tracker's come the d and q for a torque, on a supply that is short of the back-EMF.
   * Near its limits the search magnifies rounding errors, so they are over 100 i_max. */
  if (pmsm_design.i_d_max > 0.0F) {
    const float emf = PMSM_ABS(in[6]) * pmsm_design.inverse_speed_range * pmsm_design.magnet_emf;
    const float limit = 0.9F * emf + 0.5F * pmsm_design.resistance * pmsm_design.i_max;
    const pmsm_dq i = pmsm_reference(&rig->stepped, in[0] / pmsm_design.amps_per_torque, in[6],
                                     limit / pmsm_design.steady_per_dc);
    out[6] = 0.01F * i.d / pmsm_design.i_max;
    out[7] = 0.01F * i.q / pmsm_design.i_max;
    out += 2;
  }
#endif
#if PMSM_USES_TRACKER
  pmsm_track(&rig->tracker, in[3]);
  out[6] = rig->tracker.theta;
  out[7] = rig->tracker.omega_e;
#endif
}
