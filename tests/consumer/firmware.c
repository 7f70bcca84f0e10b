#include "motor.h"

float firmware_sampling_frequency(void) { return MOTOR_SAMPLING_FREQUENCY_HZ; }
