/* A PI per axis with decoupling, back-EMF feedforward, angle advance and the same voltage circle,
 * written for speed: constant gains, fused multiply-adds, and short series for sine and cosine.
 * Unlike the synthesised controller it has no guard against NaN or overspeed. */
#include "controllers.h"

motor_dq textbook_step(motor_dq* integral, motor_dq reference, motor_dq measured, float omega_e,
                       float v_dc) {
  const float ki_T = MOTOR_KI * MOTOR_SAMPLING_PERIOD_S;
  const motor_dq error = {reference.d - measured.d, reference.q - measured.q};
  const motor_dq sum = {MOTOR_MUL_ADD(ki_T, error.d, integral->d),
                        MOTOR_MUL_ADD(ki_T, error.q, integral->q)};
  const float flux_d = MOTOR_MUL_ADD(MOTOR_INDUCTANCE_D_H, measured.d, MOTOR_FLUX_LINKAGE_WB);
  const float flux_q = MOTOR_INDUCTANCE_Q_H * measured.q;
  motor_dq v = {MOTOR_MUL_ADD(-omega_e, flux_q, MOTOR_MUL_ADD(MOTOR_KP_D, error.d, sum.d)),
                MOTOR_MUL_ADD(omega_e, flux_d, MOTOR_MUL_ADD(MOTOR_KP, error.q, sum.q))};

  const float limit = v_dc * MOTOR_VOLTAGE_PER_DC;
  const float size2 = MOTOR_MUL_ADD(v.d, v.d, v.q * v.q);
  if (size2 > limit * limit) {
    const float scale = limit / MOTOR_SQRT(size2);
    v.d *= scale;
    v.q *= scale;
  } else {
    *integral = sum;
  }

  const float angle = omega_e * (((float)MOTOR_DELAY_SAMPLES + 0.5F) * MOTOR_SAMPLING_PERIOD_S);
  const float a2 = angle * angle;
  const float cosine = MOTOR_MUL_ADD(MOTOR_MUL_ADD(a2, 1.0F / 24.0F, -0.5F), a2, 1.0F);
  const float sine =
      angle * MOTOR_MUL_ADD(MOTOR_MUL_ADD(a2, 1.0F / 120.0F, -1.0F / 6.0F), a2, 1.0F);
  const motor_dq turned = {MOTOR_MUL_ADD(cosine, v.d, -sine * v.q),
                           MOTOR_MUL_ADD(sine, v.d, cosine * v.q)};
  return turned;
}
