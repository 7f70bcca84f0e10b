/* Runs the probe on the simulated drive of probe_drive.h, whose settings are given as NAME=VALUE.
 * The log goes to the standard output. The standard error gets the status, its phase, the seconds
 * taken, the largest current over the limit, and the status in words.
 *
 *     pmsm-synth probe -o probe.h
 *     gcc -O2 -I. tests/firmware/target/probe_bench.c -lm -o bench
 *     ./bench R=0.2 L_d=140e-6 L_q=140e-6 >log.csv
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "probe_drive.h"

static probe_state probe;
static drive bench;

static int set(settings* s, const char* word) {
#define NAME(name, value) {#name "=", &s->name},
  const struct {
    const char* start;
    double* value;
  } names[] = {SETTINGS(NAME)};
  for (size_t k = 0; k < sizeof names / sizeof *names; ++k) {
    const size_t length = strlen(names[k].start);
    if (strncmp(word, names[k].start, length) != 0) continue;
    *names[k].value = strtod(word + length, NULL);
    return 1;
  }
  return 0;
}

int main(int count, char** words) {
  settings s = usual_settings;
  for (int k = 1; k < count; ++k) {
    if (set(&s, words[k])) continue;
    fputs("a setting is not one of probe_drive.h\n", stderr);
    return 2;
  }
  const int is_safe = drive_probe(&bench, &s, &probe);
  char text[PROBE_LINE_SIZE];
  for (int n = 0; probe_line(&probe, n, text, sizeof text); ++n) fputs(text, stdout);
  /* NOLINTNEXTLINE(clang-analyzer-security.insecureAPI.*) */
  fprintf(stderr, "%d %c %.3f %.3f %s\n", probe.status, probe.phase ? probe.phase : '-',
          (double)bench.sample / s.f_s, bench.peak / s.limit, probe_reason(&probe));
  return is_safe ? 0 : 1;
}
