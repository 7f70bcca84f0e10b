/* Tries the guards of probe.h, runs it on a simulated M2 at 5 kHz, and prints its log. */
#include "board.h"
#include "probe_drive.h"
#include "probe_guards.h"

static probe_state probe;
static drive bench;
static settings m2;

int main(void) {
  if (failed_guards(&probe) > 0) return 1;
  m2 = usual_settings;
  m2.f_s = 5e3;
  m2.averaged = 1;
  m2.delay = 1.25;
  if (!drive_probe(&bench, &m2, &probe) || probe.status != PROBE_DONE) return 1;

  /* A line is given whole or not at all, and nothing is written past the buffer. */
  char text[PROBE_LINE_SIZE];
  const int length = probe_line(&probe, 0, text, sizeof text);
  text[length] = 'x';
  if (probe_line(&probe, 0, text, (size_t)length) != 0 || text[0] || text[length] != 'x' ||
      probe_line(&probe, 0, text, (size_t)length + 1) != length ||
      probe_line(&probe, 0, 0, 0) != 0 || probe_line(&probe, -1, text, sizeof text) != 0 ||
      probe_line(&probe, INT32_MAX, text, sizeof text) != 0) {
    return 1;
  }
  for (int n = 0; probe_line(&probe, n, text, sizeof text); ++n) board_print(text);
  return 0;
}
