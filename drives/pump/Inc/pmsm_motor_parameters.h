/* A made-up project with the macro names of ST's Motor Control SDK. It builds nothing. */
#ifndef PUMP_MOTOR_H
#define PUMP_MOTOR_H

#define POLE_PAIR_NUM 4
#define RS 0.42
#define LS                                   \
  0.00038 /* in henries; of a salient motor, \
             that of the q axis */
#define MOTOR_VOLTAGE_CONSTANT 3.4
#define MOTOR_MAX_SPEED_RPM 4200
#define NOMINAL_CURRENT_A 4.5

#endif
