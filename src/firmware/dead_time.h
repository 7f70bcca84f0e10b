#if PMSM_USES_DEAD_TIME
/* Gives each leg back the duty that the dead time takes from it. The sign is that of the phase's
 * reference in the middle of the period in which the duty acts, since the reading is older and
 * noisy. Within a band around zero the switching ripple decides the sign, and less is given. */
PMSM_INLINE pmsm_abc pmsm_compensated(const pmsm_model* model, pmsm_abc duty, pmsm_dq reference,
                                      float sin_theta, float cos_theta, float omega_e) {
  const pmsm_dq ahead = pmsm_turned(reference, &model->advance_re, &model->advance_im,
                                    omega_e * model->inverse_speed_range);
  const pmsm_abc current = pmsm_phases(ahead, sin_theta, cos_theta);
  const float band = model->dead_time_band;
  duty.a = PMSM_MUL_ADD(model->duty_per_amp, pmsm_within(current.a, band), duty.a);
  duty.b = PMSM_MUL_ADD(model->duty_per_amp, pmsm_within(current.b, band), duty.b);
  duty.c = PMSM_MUL_ADD(model->duty_per_amp, pmsm_within(current.c, band), duty.c);
  return duty;
}
#endif
