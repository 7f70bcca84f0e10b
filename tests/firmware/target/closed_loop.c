/* A step and a saturating reversal while the motor speeds up, with one bad sample after them. It
 * prints i_d and i_q in millionths of i_max, and the status, for each sample. The same source runs
 * on the host and on the target. */
#include "board.h"
#include "motor.h"
#include "plant.h"

static void print_number(long value) {
  char text[16] = "               ";
  int at = 13;
  const int negative = value < 0;
  do {
    text[at--] = (char)('0' + (negative ? -(value % 10) : value % 10));
    value /= 10;
  } while (value != 0);
  text[at] = negative ? '-' : ' ';
  board_print(text);
}

int main(void) {
  const double top = MOTOR_SPEED_MAX_RAD_S * MOTOR_POLE_PAIRS;
  const double T = MOTOR_SAMPLING_PERIOD_S;
  const double i_max = MOTOR_I_MAX_A;
  plant motor = {MOTOR_RESISTANCE_OHM,
                 MOTOR_INDUCTANCE_D_H,
                 MOTOR_INDUCTANCE_Q_H,
                 MOTOR_FLUX_LINKAGE_WB,
                 0,
                 0.95 * top,
                 0.05 * top / (400 * T),
                 {MOTOR_FLUX_LINKAGE_WB, 0}};
  double in_flight[MOTOR_DELAY_SAMPLES][2] = {{0}};
  motor_state state;
  motor_reset(&state);
  for (int k = 0; k < 400; ++k) {
    const double cosine = cos(motor.theta);
    const double sine = sin(motor.theta);
    double i[2];
    plant_current(&motor, motor.flux, cosine, sine, i);
    const motor_dq reference = {0.0F, k < 200 ? -MOTOR_I_MAX_A : MOTOR_I_MAX_A};
    const motor_dq measured = {k == 350 ? NAN : (float)i[0], (float)i[1]};
    const motor_dq v = motor_step_accelerating(&state, reference, measured, (float)motor.omega,
                                               (float)motor.alpha, 0.95F * MOTOR_DC_LINK_MIN_V);
    double* slot = in_flight[k % MOTOR_DELAY_SAMPLES];
    plant_run(&motor, slot, T);
    slot[0] = cosine * (double)v.d - sine * (double)v.q;
    slot[1] = sine * (double)v.d + cosine * (double)v.q;
    print_number((long)(1e6 * i[0] / i_max));
    print_number((long)(1e6 * i[1] / i_max));
    print_number((long)state.status);
    board_print("\n");
  }
  return 0;
}
