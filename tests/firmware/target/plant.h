/* The motor of motor.h or m2.h for the tests in C, integrated by the midpoint rule with its flux
 * in the stator frame as the state. */
#ifndef PLANT_H
#define PLANT_H

#include <math.h>

typedef struct {
  double R, L_d, L_q, psi;
  double theta, omega, alpha; /* electrical */
  double flux[2];
} plant;

/* The rotor-frame current at the stator `flux` and the angle whose cosine and sine are given. */
static inline void plant_current(const plant* motor, const double flux[2], double cosine,
                                 double sine, double current[2]) {
  current[0] = (cosine * flux[0] + sine * flux[1] - motor->psi) / motor->L_d;
  current[1] = (cosine * flux[1] - sine * flux[0]) / motor->L_q;
}

/* Applies the stator-frame `voltage` for `duration`. */
static inline void plant_run(plant* motor, const double voltage[2], double duration) {
  const int steps = 16;
  const double h = duration / steps;
  for (int k = 0; k < steps; ++k) {
    double flux[2] = {motor->flux[0], motor->flux[1]};
    for (int stage = 1; stage <= 2; ++stage) {
      const double cosine = cos(motor->theta);
      const double sine = sin(motor->theta);
      double i[2];
      plant_current(motor, flux, cosine, sine, i);
      flux[0] =
          motor->flux[0] + stage * h / 2 * (voltage[0] - motor->R * (cosine * i[0] - sine * i[1]));
      flux[1] =
          motor->flux[1] + stage * h / 2 * (voltage[1] - motor->R * (sine * i[0] + cosine * i[1]));
      motor->theta += (motor->omega + motor->alpha * h / 4) * h / 2;
      motor->omega += motor->alpha * h / 2;
    }
    motor->flux[0] = flux[0];
    motor->flux[1] = flux[1];
  }
}

#endif
