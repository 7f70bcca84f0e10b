/* The values of pmsm_state.status. pmsm_reason puts each into words. */
#define PMSM_IDLE 0 /* not started */
#define PMSM_RUNNING 1
#define PMSM_DONE 2
#define PMSM_BAD_ARGUMENT 3
#define PMSM_BAD_READING 4
#define PMSM_LOW_SUPPLY 5
#define PMSM_OPEN_PHASE 6
#define PMSM_SHORTED_PHASE 7
#define PMSM_DEAD_SENSOR 8
#define PMSM_REVERSED_SENSOR 9
#define PMSM_SWAPPED_PHASES 10
#define PMSM_TURNING 11
#define PMSM_OVERCURRENT 12

#define PMSM_LINE_SIZE 64 /* holds any line of the log, with its newline and the final zero */

#define PMSM_RECORDS 3
#define PMSM_ROWS 256 /* of each record */
#define PMSM_SLOTS 16 /* from one pulse to the next */

#define PMSM_TRIP 0.9F        /* of the limit: a larger reading stops the probe */
#define PMSM_MOST_VOLTS 0.55F /* of v_dc; every duty then stays between 2 and 98 % */

/* The steps, in their order. d lies along phase a, and q a quarter turn ahead. */
typedef enum {
  PMSM_AT_REST,     /* no voltage: the sensors' offsets, and whether the motor turns */
  PMSM_RAMP,        /* growing pulses along each phase in turn, until the current answers */
  PMSM_SURVEY,      /* the answer of each phase to that pulse, which shows faults in the wiring */
  PMSM_SEEK,        /* only if one phase was silent: larger pulses on it, to tell why */
  PMSM_BACK_OFF,    /* smaller pulses. The difference gives the gain, free of the dead time. */
  PMSM_HOLD_ASIDE,  /* a steady current at 60 degrees, lest the rotor balance opposite to d */
  PMSM_HOLD_ALONG,  /* the same on d */
  PMSM_HOLD_HIGH,   /* more of it, until the rotor is still */
  PMSM_RECORD_HIGH, /* a quick pattern of voltages on d, on top of that current */
  PMSM_RECORD_Q,    /* the same on q */
  PMSM_HOLD_LOW,    /* less current. The difference gives R, free of the dead time. */
  PMSM_RECORD_LOW   /* a slower pattern on d */
} pmsm_stage;

/* The least and the most that a value has been. */
typedef struct {
  float low, high;
} pmsm_range;

/* The pulses. A cycle is one pulse of each sign, and an answer is the current that they add. */
typedef struct {
  float volts;
  int stretch;               /* samples to a slot */
  int pause;                 /* further samples before the next pulse */
  int doubts;                /* surveys that have shown a fault */
  int tried;                 /* answers at this stretch and the most voltage */
  int axis;                  /* the phase that they lie along, from 0 to 2 */
  int cycles, wanted;        /* done and to be done for this answer */
  float peak;                /* the largest reading in these cycles, A */
  float wave[PMSM_SLOTS][3]; /* the sum of the phase currents, each with its pulse's sign */
  float answer[3][3];        /* by axis and phase, A */
  float best, best_volts;    /* the largest of these, and the voltage that gave it */
} pmsm_pulses;

/* The slow current loop, and its watch on the rotor. */
typedef struct {
  float impedance;    /* more volts of a pulse for each further amp */
  float kp, kp_q;     /* V/A */
  int crests;         /* of i_d, that have followed each other closely, up and down in turn */
  int32_t last_crest; /* its time */
  float pace;         /* the sampling period over the integral time */
  float high;         /* the higher of the two currents, A */
  float reference;    /* on its way to that or to the lower one, A */
  float integral;     /* V */
  pmsm_dq sum;        /* of the currents in this block of samples */
  pmsm_dq mean;       /* in the last block */
  pmsm_range still;   /* of the blocks' i_q, since it last moved */
  pmsm_range recent;  /* the same, in the last part of this step */
  float swing;        /* the width of that, when the records began, A */
  int quiet;          /* blocks since it last moved */
  int32_t length;     /* the most samples that this step may take */
} pmsm_loop;

/* One record: the sum of many passes of the same pattern, which averages the noise away. */
typedef struct {
  float volts; /* the pattern's amplitude */
  int chip;    /* its shortest pulse, in samples */
  float drift; /* of i_d, from the first pass to the end of the last, A */
  float v_d[PMSM_ROWS];
  pmsm_dq i[PMSM_ROWS];
} pmsm_record;

typedef struct {
  volatile int status; /* PMSM_RUNNING, PMSM_DONE or a fault */
  char phase;          /* 'a', 'b' or 'c' if a fault lies with one phase, or else 0 */

  /* The rest is the probe's own. */
  pmsm_stage stage;
  float limit, frequency;
  int32_t second;      /* samples to a second, but at least 5000 */
  int32_t clock, tick; /* samples since the start, and within this step or cycle */
  int32_t passes;      /* of each record */
  uint32_t random;
  float first[3], offset[3], smooth[3]; /* the phases' first readings, at rest, and low-passed */
  float jitter, wander; /* at rest: the variance of a reading, and how far a low-passed one went */
  float last[3];        /* the last readings */
  int repeats, rest_repeats; /* how often they have come again, and the most at rest */
  int silence;               /* samples for which one has been gone */
  float first_v_dc, v_dc;    /* the second is low-passed */
  float imbalance;           /* the sum of the three readings, low-passed */
  float slow_d;              /* i_d, low-passed */
  pmsm_range span;           /* of the current that the pattern drives */
  pmsm_dq stray;             /* the last reading, less the mean of its row */
  float scatter;             /* the sum of the squares of its steps */
  pmsm_pulses pulses;
  pmsm_loop loop;
  pmsm_record record[PMSM_RECORDS];
} pmsm_state;
