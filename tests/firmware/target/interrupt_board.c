/* The board around the interrupt routine of docs/firmware.md: three phase currents in, three duty
 * cycles out. It starts M2 while it turns at top speed, and prints i_d and i_q for each sample. */
#include <stdio.h>

#include "m2.h"
#include "plant.h"

void current_loop_start(void);
void current_loop_interrupt(void);

static plant motor = {M2_RESISTANCE_OHM,
                      M2_INDUCTANCE_D_H,
                      M2_INDUCTANCE_Q_H,
                      M2_FLUX_LINKAGE_WB,
                      0,
                      M2_SPEED_MAX_RAD_S* M2_POLE_PAIRS,
                      0,
                      {M2_FLUX_LINKAGE_WB, 0}};
static const double third = 2.0943951023931953;
static double next_voltage[2];
static int sample;
static int faults;

void board_read_currents(float phase[3]) {
  double i[2];
  plant_current(&motor, motor.flux, cos(motor.theta), sin(motor.theta), i);
  printf("%f %f\n", i[0], i[1]);
  for (int k = 0; k < 3; ++k) {
    phase[k] = (float)(i[0] * cos(motor.theta - k * third) - i[1] * sin(motor.theta - k * third));
  }
}

float board_read_angle(void) { return (float)fmod(motor.theta, 3 * third); }
float board_read_speed(void) { return (float)motor.omega; }
float board_read_dc_link(void) { return M2_DC_LINK_MIN_V; }
float board_read_torque_command(void) { return sample < 300 ? 0.0F : 1.0F; }
void board_report_fault(void) { ++faults; }

void board_write_duties(const float duty[3]) {
  next_voltage[0] = next_voltage[1] = 0;
  for (int k = 0; k < 3; ++k) {
    faults += !(duty[k] >= 0.0F && duty[k] <= 1.0F);
    next_voltage[0] += 2.0 / 3 * duty[k] * M2_DC_LINK_MIN_V * cos(k * third);
    next_voltage[1] += 2.0 / 3 * duty[k] * M2_DC_LINK_MIN_V * sin(k * third);
  }
}

int main(void) {
  current_loop_start();
  for (sample = 0; sample < 400; ++sample) {
    const double voltage[2] = {next_voltage[0], next_voltage[1]};
    current_loop_interrupt();
    plant_run(&motor, voltage, M2_SAMPLING_PERIOD_S);
  }
  return faults;
}
