/* A drive for the probe in probe.h: an inverter with dead time, a winding with a free rotor,
 * current sensors, and what can go wrong with them. It shares nothing with the program's own
 * simulator. */
#ifndef PROBE_DRIVE_H
#define PROBE_DRIVE_H

#include <math.h>

#include "probe.h"

/* Each setting with its default, in SI units. Angles and speeds are electrical. */
/* clang-format off */
#define SETTINGS(X)                                                                             \
  X(R, 0.0755) X(L_d, 59.5e-6) X(L_q, 59.5e-6) X(psi, 0.00207) X(n_p, 10) X(limit, 10)          \
  X(theta, 1) X(omega, 0) X(v_dc, 24) X(f_s, 20e3) X(dead_time, 300e-9) X(noise, 0.05)          \
  X(filter, 0) X(adc_step, 0) X(offset_a, 0) X(offset_b, 0) X(seed, 1)                          \
  X(J, 1.34e-5)     /* 0 for a rotor that keeps its speed */                                    \
  X(friction, 0)    /* N m */                                                                   \
  X(delay, 1)       /* in periods, under 15 */                                                  \
  X(pwm, 1)         /* periods to a sample */                                                   \
  X(averaged, 0)    /* steps to a sample of an inverter that does not switch; 0 if it does */   \
  X(counts, 0)      /* of the timer; 0 for exact duties */                                      \
  X(sensors, 3)     /* with 2, c is the rest */                                                 \
  X(swapped, -1)    /* the phase, from 0, whose sensor is exchanged with the next one's */      \
  X(shifted, 0)     /* each sensor is on the next phase */                                      \
  X(R_d_share, 1)   /* of R on the rotor's d axis, for a winding with shorted turns */          \
  X(from, 0)        /* the time from which the faults below are there */                        \
  X(gain_a, 1) X(gain_b, 1) X(gain_c, 1)                                                        \
  X(frozen, 0)      /* all sensors keep their reading */                                        \
  X(spoilt, -1)     /* the phase that reads NaN; 3 for the supply */                            \
  X(open, -1)       /* that phase; 3 for all */                                                 \
  X(shorted, -1)    /* that phase is joined to the next, through these: */                      \
  X(R_short, 5e-3) X(L_short, 300e-9)                                                           \
  X(supply_left, 1) /* the share of v_dc */
/* clang-format on */

typedef struct {
#define MEMBER(name, value) double name;
  SETTINGS(MEMBER)
} settings;

#define DEFAULT(name, value) value,
static const settings usual_settings = {SETTINGS(DEFAULT)};

enum { QUEUE = 16 };

typedef struct {
  settings is, next;   /* now, and once the faults are there */
  double d, q, bypass; /* the currents in the rotor's frame, and in the short */
  double theta, omega;
  double leg[3], filtered[3], read[3];
  double queue[QUEUE][3];
  double arrives[3]; /* when a leg follows its last edge, in periods from the sample */
  int high[3];
  long sample;
  uint64_t random;
  double peak; /* of any leg's current, at any edge */
} drive;

static const double axis_cosine[3] = {1, -0.5, -0.5};
static const double axis_sine[3] = {0, 0.8660254037844386, -0.8660254037844386};

/* Lets torque and friction act on the rotor's speed for `h` seconds. */
static void drive_accelerate(drive* x, double h) {
  const settings* s = &x->is;
  if (s->J <= 0) return;
  const double torque = 1.5 * s->n_p * (s->psi + (s->L_d - s->L_q) * x->d) * x->q;
  const double free = x->omega + s->n_p * torque * h / s->J;
  x->omega = copysign(fmax(fabs(free) - s->n_p * s->friction * h / s->J, 0), free);
}

/* Holds the legs at `volts` for `h` seconds. The step is exact for a rotor at rest. */
static void drive_apply(drive* x, const double volts[3], double h) {
  const settings* s = &x->is;
  drive_accelerate(x, h / 2);
  const double cosine = cos(x->theta + x->omega * h / 2);
  const double sine = sin(x->theta + x->omega * h / 2);
  double to_d[3];
  double to_q[3];
  double v_d = x->omega * s->L_q * x->q;
  double v_q = -x->omega * (s->L_d * x->d + s->psi);
  for (int k = 0; k < 3; ++k) {
    to_d[k] = cosine * axis_cosine[k] + sine * axis_sine[k];
    to_q[k] = cosine * axis_sine[k] - sine * axis_cosine[k];
    v_d += 2.0 / 3 * to_d[k] * volts[k];
    v_q += 2.0 / 3 * to_q[k] * volts[k];
  }
  const int open = (int)s->open;
  if (open >= 0 && open < 3) {
    const double across = to_d[open] * v_d + to_q[open] * v_q;
    v_d -= to_d[open] * across;
    v_q -= to_q[open] * across;
  }
  const double R_d = s->R * s->R_d_share;
  const double d = x->d - (v_d / R_d - x->d) * expm1(-R_d * h / s->L_d);
  const double q = x->q - (v_q / s->R - x->q) * expm1(-s->R * h / s->L_q);
  x->d = open == 3 ? 0 : d;
  x->q = open == 3 ? 0 : q;
  if (open >= 0 && open < 3) {
    x->d -= to_d[open] * (to_d[open] * d + to_q[open] * q);
    x->q -= to_q[open] * (to_d[open] * d + to_q[open] * q);
  }
  const double turn = x->omega * h / 2;
  x->theta += 2 * turn;
  drive_accelerate(x, h / 2);

  const int from = (int)s->shorted;
  const int to = (from + 1) % 3;
  if (from >= 0) {
    x->bypass -=
        ((volts[from] - volts[to]) / s->R_short - x->bypass) * expm1(-s->R_short * h / s->L_short);
  }
  const double fade = s->filter > 0 ? exp(-h / s->filter) : 0;
  for (int k = 0; k < 3; ++k) {
    const double now = to_d[k] * (x->d - turn * x->q) + to_q[k] * (x->q + turn * x->d) +
                       x->bypass * ((k == from) - (k == to));
    const double lag = (now - x->leg[k]) * s->filter / h;
    x->filtered[k] = now - lag + fade * (x->filtered[k] - x->leg[k] + lag);
    x->leg[k] = now;
    x->peak = fmax(x->peak, fabs(now));
  }
}

/* One leg of a centre-aligned carrier at the time t, in periods. It follows an edge late by the
 * dead time if its current opposes that. Brings `end` forward to its next change. */
static double drive_switched_leg(drive* x, int k, double duty, double t, double* end) {
  const double halves = 2 * x->is.pwm;
  const double half = floor(t * halves + 1e-9);
  const int rising = (long)half % 2 == 0;
  const double edge = (half + (rising ? 1 - duty : duty)) / halves;
  const int high = (t >= edge - 1e-12) == rising;
  if (high != x->high[k])
    x->arrives[k] = (x->leg[k] > 0) == high ? t + x->is.dead_time * x->is.f_s : t;
  x->high[k] = high;
  *end = fmin(*end, t < edge - 1e-12 ? edge : (half + 1) / halves);
  if (t >= x->arrives[k]) return high;
  *end = fmin(*end, x->arrives[k]);
  return !high;
}

static void drive_period(drive* x) {
  const settings* s = &x->is;
  const long whole = (long)s->delay;
  const double load = s->delay - (double)whole;
  for (double t = 0; t < 1 - 1e-9;) {
    const int is_early = t < load - 1e-9;
    const double* duty = x->queue[(x->sample + QUEUE - whole - is_early) % QUEUE];
    double end = is_early ? load : 1;
    if (s->averaged > 0) end = fmin(end, t + 1 / s->averaged);
    double volts[3];
    for (int k = 0; k < 3; ++k) {
      const double loss = s->dead_time * s->f_s * s->pwm * ((x->leg[k] > 0) - (x->leg[k] < 0));
      volts[k] = s->v_dc * s->supply_left *
                 (s->averaged > 0 ? duty[k] - loss : drive_switched_leg(x, k, duty[k], t, &end));
    }
    drive_apply(x, volts, (end - t) / s->f_s);
    t = end;
  }
  for (int k = 0; k < 3; ++k) x->arrives[k] -= 1;
}

/* Close to Gaussian, with a variance of 1. */
static double drive_noise(drive* x) {
  double sum = -3;
  for (int k = 0; k < 6; ++k) {
    x->random = x->random * 6364136223846793005U + 1442695040888963407U;
    sum += (double)(uint32_t)(x->random >> 32U) / 4294967296.0;
  }
  return sum * 1.4142135623730951;
}

static void drive_read(drive* x) {
  const settings* s = &x->is;
  const double gain[3] = {s->gain_a, s->gain_b, s->gain_c};
  const double offset[3] = {s->offset_a, s->offset_b, 0};
  const int swapped = (int)s->swapped;
  for (int k = 0; k < 3 && s->frozen <= 0; ++k) {
    int phase = (k + (int)s->shifted) % 3;
    if (swapped >= 0 && k != (swapped + 2) % 3) phase = k == swapped ? (k + 1) % 3 : swapped;
    x->read[k] = gain[k] * x->filtered[phase] + offset[k] + s->noise * drive_noise(x);
    if (s->adc_step > 0) x->read[k] = s->adc_step * rint(x->read[k] / s->adc_step);
    if (k == (int)s->spoilt) x->read[k] = (double)NAN;
  }
  if (s->sensors < 3) x->read[2] = -x->read[0] - x->read[1];
}

/* Runs the probe until it stops, or for ten seconds, and on until its last duties have acted.
 * Returns whether they all lay between 0 and 1, and gave no voltage once it had stopped. */
static inline int drive_probe(drive* x, const settings* wanted, probe_state* probe) {
  x->is = x->next = *wanted;
  const settings* s = &x->is;
  x->is.gain_a = x->is.gain_b = x->is.gain_c = x->is.supply_left = 1;
  x->is.spoilt = x->is.open = x->is.shorted = -1;
  x->is.frozen = 0;
  x->theta = s->theta;
  x->omega = s->omega;
  x->random = (uint64_t)s->seed * 0x9E3779B97F4A7C15U;
  probe_start(probe, (float)s->limit, (float)s->f_s);
  int is_safe = 1;
  for (int after = 0; after <= s->delay && (double)x->sample < 10 * s->f_s; ++x->sample) {
    if ((double)x->sample >= s->from * s->f_s) x->is = x->next;
    drive_read(x);
    const probe_abc currents = {(float)x->read[0], (float)x->read[1], (float)x->read[2]};
    const float v_dc = s->spoilt > 2 ? NAN : (float)(s->v_dc * s->supply_left);
    const probe_abc answer = probe_update(probe, currents, v_dc);
    const double duty[3] = {(double)answer.a, (double)answer.b, (double)answer.c};
    after += probe->status != PROBE_RUNNING;
    for (int k = 0; k < 3; ++k) {
      is_safe &= duty[k] >= 0 && duty[k] <= 1 && (after == 0 || duty[k] == 0.5);
      x->queue[x->sample % QUEUE][k] =
          s->counts > 0 ? rint(duty[k] * s->counts) / s->counts : duty[k];
    }
    drive_period(x);
  }
  return is_safe;
}

#endif
