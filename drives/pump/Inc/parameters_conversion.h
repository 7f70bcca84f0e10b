#ifndef PUMP_CONVERSION_H
#define PUMP_CONVERSION_H

#include "drive_parameters.h"

#define ADC_REFERENCE_VOLTAGE 3.3
#define DEADTIME_NS SW_DEADTIME_NS
#define MAX_MODULE (uint16_t)((95 * 32767) / 100)
#define MAIN_SCFG UI_SCODE_ENC

#endif
