/* Runs the self-test of the header in motor.h. */
#include "board.h"
#include "motor.h"

int main(void) {
  const int sample = motor_self_test();
  board_print(sample == 0 ? "the self-test passes\n" : "the self-test fails\n");
  return sample;
}
