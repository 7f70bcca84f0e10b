#if PMSM_USES_WEAKENING
/* What pmsm_reference knows of the real motor. */

/* Starts afresh from `current`. Until it has a better one, its answer is that without torque. */
PMSM_INLINE void pmsm_forget(pmsm_field* field, pmsm_dq current) {
  const pmsm_dq zero = {0.0F, 0.0F};
  field->reference.d = pmsm_larger(pmsm_smaller(current.d, 0.0F), -pmsm_design.i_d_max);
  field->reference.q = 0.0F;
  field->strongest = field->error = zero;
  field->current = current;
  for (int k = 0; k < PMSM_VOLTAGES_KEPT; ++k) field->voltages[k] = zero;
  field->oldest = field->known = 0;
  field->status = 0U;
}

/* The control law calls this with each usable sample, and passes on the status that it returns.
 * It follows what the motor takes beyond the model: the voltage that acted between the latest two
 * readings, less the model's R i + L di/dt + X i + emf. */
PMSM_INLINE unsigned pmsm_learn(pmsm_field* field, pmsm_speed at, pmsm_dq v, pmsm_dq i) {
  const unsigned status = field->status;
  const pmsm_dq acted = pmsm_copy(field->voltages[field->oldest]);
  const pmsm_dq change = pmsm_minus(i, field->current);
  field->status = 0U;
  field->current = pmsm_copy(i);
  field->voltages[field->oldest] = pmsm_copy(v);
  field->oldest = field->oldest + 1 < pmsm_design.voltages_kept ? field->oldest + 1 : 0;
  if (field->known < pmsm_design.voltages_kept) {
    ++field->known;
    return status;
  }
  float emf = 0.0F;
  const pmsm_dq X = pmsm_reactances(at, &emf);
  const pmsm_matrix drop = {-pmsm_design.resistance, -X.d, X.q, -pmsm_design.resistance};
  const pmsm_dq mean = {PMSM_MUL_ADD(-0.5F, change.d, i.d), PMSM_MUL_ADD(-0.5F, change.q, i.q)};
  const float re = PMSM_MUL_ADD(at.s, pmsm_sum(&pmsm_design.advance_re, at.s), 1.0F);
  pmsm_dq miss = pmsm_times(acted, re, -at.u * pmsm_sum(&pmsm_design.advance_im, at.s));
  miss.d = PMSM_MUL_ADD(-pmsm_design.step_d, change.d, miss.d);
  miss.q = PMSM_MUL_ADD(-pmsm_design.step_q, change.q, miss.q - emf);
  miss = pmsm_apply(drop, mean, pmsm_minus(miss, field->error));
  /* An absurd reading teaches nothing. */
  if (pmsm_bits(pmsm_norm2(miss)) < pmsm_bits(pmsm_design.ample * pmsm_design.ample)) {
    field->error.d = PMSM_MUL_ADD(pmsm_design.learning_gain, miss.d, field->error.d);
    field->error.q = PMSM_MUL_ADD(pmsm_design.learning_gain, miss.q, field->error.q);
  }
  return status;
}
#endif
