/* Starts the probe, or starts it again. Call it while pmsm_update cannot run.
 *   current_limit        the most that any phase may carry, A peak: from 0.001 to 10000
 *   sampling_frequency   how often pmsm_update is called, Hz: from 1000 to 1000000 */
PMSM_FUNCTION void pmsm_start(pmsm_state* state, float current_limit, float sampling_frequency) {
  /* Through a volatile pointer, so that this does not become a call of memset. */
  volatile unsigned char* const bytes = (volatile unsigned char*)state;
  for (size_t k = 0; k < sizeof *state; ++k) bytes[k] = 0;
  pmsm_fence();
  if (!pmsm_is_between(current_limit, 0.001F, 1e4F) ||
      !pmsm_is_between(sampling_frequency, 1e3F, 1e6F)) {
    state->status = PMSM_BAD_ARGUMENT;
    return;
  }
  state->limit = current_limit;
  state->frequency = sampling_frequency;
  state->second = (int32_t)pmsm_larger(sampling_frequency, 5e3F);

  pmsm_fence();
  state->status = PMSM_RUNNING;
}

/* Call it once per sample, where the controller will be called, and load its duties the same way.
 *   currents   of the phases as they are read, A, positive into the motor
 *   v_dc       the DC link as it is now, V
 * Returns the share of a PWM period for which each leg is high, from 0 to 1. Once the status is no
 * longer PMSM_RUNNING all three are 1/2, which is zero volts; switch the bridge off then. */
PMSM_FUNCTION pmsm_abc pmsm_update(pmsm_state* state, pmsm_abc currents, float v_dc) {
  const pmsm_abc idle = {0.5F, 0.5F, 0.5F};
  if (state->status != PMSM_RUNNING) return idle;
  float i[3] = {currents.a, currents.b, currents.c};
  if (!pmsm_accepted(state, i, v_dc)) return idle;
  ++state->clock;
  if (state->stage == PMSM_AT_REST) {
    /* With every leg low nothing switches, so the dead time cannot disturb the offsets. */
    const pmsm_abc low = {0.0F, 0.0F, 0.0F};
    pmsm_listen(state, i);
    return state->status == PMSM_RUNNING ? low : idle;
  }
  if (state->stage >= PMSM_HOLD_ASIDE) pmsm_watch_for_loss(state, i);
  pmsm_dq v;
  if (state->stage < PMSM_HOLD_ASIDE) {
    v = pmsm_pulse(state, i);
  } else if (pmsm_is_recording(state)) {
    v = pmsm_excite(state, pmsm_vector(i));
  } else {
    v = pmsm_hold(state, pmsm_vector(i));
  }
  return state->status == PMSM_RUNNING ? pmsm_duties(state, v, v_dc) : idle;
}

/* The status in words, for a console. */
PMSM_FUNCTION const char* pmsm_reason(const pmsm_state* state) {
  switch (state->status) {
    case PMSM_IDLE:
      return "not started";
    case PMSM_RUNNING:
      return "running";
    case PMSM_DONE:
      return "done";
    case PMSM_BAD_ARGUMENT:
      return "the current limit or the sampling frequency is out of range";
    case PMSM_BAD_READING:
      return "a reading is not a number, far from zero at rest, too noisy or wrongly scaled";
    case PMSM_LOW_SUPPLY:
      return "the supply has dropped, or is too low to drive a quarter of the current limit";
    case PMSM_OPEN_PHASE:
      return "a phase carries no current; if none is named, the bridge may be off or the sensors "
             "dead";
    case PMSM_SHORTED_PHASE:
      return "a phase is shorted, or the current limit is too low for so small an inductance";
    case PMSM_DEAD_SENSOR:
      return "a current sensor does not follow its phase";
    case PMSM_REVERSED_SENSOR:
      return "a current sensor has the wrong sign; if none is named, several have";
    case PMSM_SWAPPED_PHASES:
      return "the currents are not in the order of the duties";
    case PMSM_TURNING:
      return "the rotor turns, or does not come to rest";
    case PMSM_OVERCURRENT:
      return "a current came close to the limit";
    default:
      return "the state is damaged";
  }
}

/* Writes line n of the log, from 0, with its newline and a final zero. Returns its length. That is
 * 0 past the last line, unless the status is PMSM_DONE, and if `size` is too small for the line:
 * PMSM_LINE_SIZE is enough for all. The log stays until the next start, so it can be sent again. */
PMSM_FUNCTION int pmsm_line(const pmsm_state* state, int n, char* text, size_t size) {
  char line[PMSM_LINE_SIZE];
  const int is_done = state->status == PMSM_DONE;
  pmsm_fence();
  const char* const end = is_done && n >= 0 ? pmsm_put_text(line, state, n) : line;
  if (!text || size == 0) return 0;
  const size_t length = (size_t)(end - line) < size ? (size_t)(end - line) : 0;
  /* Through a volatile pointer, so that this does not become a call of memcpy. */
  volatile char* const out = text;
  for (size_t k = 0; k < length; ++k) out[k] = line[k];
  out[length] = '\0';
  return (int)length;
}
