#include "left.h"
#include "right.h"

int extra_delay_samples(void) { return LEFT_DELAY_SAMPLES - RIGHT_DELAY_SAMPLES; }
