/* The board around the interrupt routine of docs/firmware.md: sensors, a bridge with its diodes,
 * and M2 turning at top speed. It plays the scene that its first argument names, with as many
 * counts of the angle to an electrical turn as the second says, and the shaft's acceleration as the
 * third. For each sample it prints i_d, i_q and whether the bridge is on. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "m2.h"
#include "plant.h"

void current_loop_start(void);
void current_loop_interrupt(void);

enum { TORQUE_FROM = 1000, EVENT = 1200, SAMPLES = 4000, DIODE_STEPS = 100 };

static plant motor = {M2_RESISTANCE_OHM,
                      M2_INDUCTANCE_D_H,
                      M2_INDUCTANCE_Q_H,
                      M2_FLUX_LINKAGE_WB,
                      0,
                      M2_SPEED_MAX_RAD_S* M2_POLE_PAIRS,
                      0,
                      {M2_FLUX_LINKAGE_WB, 0}};
static const double third = 2.0943951023931953;
static const char* scene;
static double count_angle;
static double supply = M2_DC_LINK_MIN_V;
static double written[3];
static int sample;
static int bridge_on;

static int plays(const char* name) { return sample >= EVENT && strcmp(scene, name) == 0; }

static int once(const char* name) { return sample == EVENT && plays(name); }

static double phase_current(int k) {
  double i[2];
  plant_current(&motor, motor.flux, cos(motor.theta), sin(motor.theta), i);
  return i[0] * cos(motor.theta - k * third) - i[1] * sin(motor.theta - k * third);
}

void board_read_currents(float phase[3]) {
  for (int k = 0; k < 3; ++k) phase[k] = once("bad_current") ? NAN : (float)phase_current(k);
}

float board_read_angle(void) {
  const double angle = count_angle * round(motor.theta / count_angle);
  if (once("bad_angle")) return NAN;
  if (plays("stuck_angle")) return 1.0F;
  return (float)(fmod(angle, 3 * third) + (plays("unwrapped") ? 3 * third * 10500 : 0));
}

float board_read_dc_link(void) { return once("bad_link") ? 0.0F : (float)supply; }
float board_read_torque_command(void) { return sample < TORQUE_FROM ? 0.0F : 1.0F; }
void board_enable_bridge(void) { bridge_on = 1; }
void board_report_fault(void) { bridge_on = 0; }

void board_write_duties(const float duty[3]) {
  for (int k = 0; k < 3; ++k) written[k] = duty[k];
}

static void apply(const double duty[3], double duration) {
  double voltage[2] = {0, 0};
  for (int k = 0; k < 3; ++k) {
    voltage[0] += 2.0 / 3 * duty[k] * supply * cos(k * third);
    voltage[1] += 2.0 / 3 * duty[k] * supply * sin(k * third);
  }
  plant_run(&motor, voltage, duration);
}

/* With all switches open, a diode ties each phase to the rail that opposes its current. These
 * leak up to 0.3 A, which keeps the steps of the integration long. */
static void freewheel(void) {
  for (int step = 0; step < DIODE_STEPS; ++step) {
    double duty[3];
    for (int k = 0; k < 3; ++k) duty[k] = 0.5 - 0.5 * fmax(-1, fmin(1, phase_current(k) / 0.3));
    apply(duty, (double)M2_SAMPLING_PERIOD_S / DIODE_STEPS);
  }
}

int main(int argc, char** argv) {
  if (argc != 4) return 1;
  scene = argv[1];
  count_angle = 3 * third / strtod(argv[2], NULL);
  const double top = motor.omega;
  const double alpha = strtod(argv[3], NULL) * M2_POLE_PAIRS; /* of the shaft, rad/s^2 */
  current_loop_start();
  for (sample = 0; sample < (strcmp(scene, "reversal") == 0 ? SAMPLES : EVENT + 200); ++sample) {
    if (plays("drop")) supply = 20;
    if (plays("sag")) supply = fmax(20, supply - 0.2);
    motor.alpha = plays("reversal") && motor.omega > -top ? -alpha : 0;
    double i[2];
    plant_current(&motor, motor.flux, cos(motor.theta), sin(motor.theta), i);
    const double loaded[3] = {written[0], written[1], written[2]};
    current_loop_interrupt();
    printf("%f %f %d\n", i[0], i[1], bridge_on);
    if (bridge_on) {
      apply(loaded, M2_SAMPLING_PERIOD_S);
    } else {
      freewheel();
    }
  }
  return 0;
}
