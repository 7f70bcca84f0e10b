/* The board around the routine of docs/probe.md: M2 on the drive of probe_drive.h. With an
 * argument, its phase b is open. */
#include <stdio.h>

#include "probe_drive.h"

void probe_interrupt(void);
void measure_motor(void);

static drive bench;
static int is_on;

void board_read_currents(float phase[3]) {
  drive_read(&bench);
  for (int k = 0; k < 3; ++k) phase[k] = (float)bench.read[k];
}

float board_read_dc_link(void) { return (float)bench.is.v_dc; }

void board_write_duties(const float duty[3]) {
  for (int k = 0; k < 3; ++k) bench.queue[bench.sample % QUEUE][k] = (double)duty[k];
}

void board_start_pwm(void) { is_on = 1; }

void board_stop_pwm(void) { is_on = 0; }

void board_wait(void) {
  probe_interrupt();
  drive_period(&bench);
  ++bench.sample;
}

void board_send(const char* text) { fputs(text, stdout); }

int main(int count, char** words) {
  (void)words;
  bench.is = usual_settings;
  if (count > 1) bench.is.open = 1;
  measure_motor();
  return is_on;
}
