/* Makes a float from its bits, out of the sight of -ffast-math. */
#ifndef FLOAT_OF_H
#define FLOAT_OF_H

#include <stdint.h>

static float float_of(uint32_t bits) {
  const volatile union {
    uint32_t bits;
    float real;
  } value = {bits};
  return value.real;
}

#endif
