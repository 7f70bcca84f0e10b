/* The log as text. Each function writes at `out`, and returns where it has stopped. */

PMSM_FUNCTION char* pmsm_put_words(char* out, const char* words) {
  while (*words) *out++ = *words++;
  return out;
}

PMSM_FUNCTION char* pmsm_put_whole(char* out, uint32_t value, int least_digits) {
  int digits = 1;
  for (uint32_t rest = value / 10U; rest > 0U || digits < least_digits; rest /= 10U) ++digits;
  for (int k = digits - 1; k >= 0; --k, value /= 10U) out[k] = (char)('0' + value % 10U);
  return out + digits;
}

/* With six decimals. No current or voltage has more than four digits before them. */
PMSM_FUNCTION char* pmsm_put_number(char* out, const char* before, float value) {
  const float size = PMSM_ABS(value);
  const uint32_t whole = (uint32_t)size;
  const uint32_t millionths = (uint32_t)((size - (float)whole) * 1e6F + 0.5F);
  out = pmsm_put_words(out, before);
  if (value < 0.0F) *out++ = '-';
  out = pmsm_put_whole(out, whole + millionths / 1000000U, 1);
  *out++ = '.';
  return pmsm_put_whole(out, millionths % 1000000U, 6);
}

PMSM_FUNCTION char* pmsm_put_row(char* out, const pmsm_state* state, int sample) {
  const int segment = sample / PMSM_ROWS;
  const int row = sample % PMSM_ROWS;
  const pmsm_record* const record = &state->record[segment];
  const float share = 1.0F / (float)state->passes;
  out = pmsm_put_whole(out, (uint32_t)sample, 1);
  *out++ = ',';
  *out++ = (char)('1' + segment);
  out = pmsm_put_number(out, ",", share * record->v_d[row]);
  out = pmsm_put_number(out, ",", segment == 1 ? pmsm_pattern(record, row) : 0.0F);
  out = pmsm_put_number(out, ",", share * record->i[row].d);
  return pmsm_put_number(out, ",", share * record->i[row].q);
}

/* One phase's rms noise. The scatter holds two readings of two axes, each with 2/3 of its square.
 */
PMSM_INLINE float pmsm_noise(const pmsm_state* state) {
  const int32_t samples = (state->passes - 1) * PMSM_RECORDS * PMSM_ROWS;
  return PMSM_SQRT(0.375F * state->scatter / (float)samples);
}

PMSM_FUNCTION char* pmsm_put_text(char* out, const pmsm_state* state, int n) {
  const int head = 12;
  const int rows = PMSM_RECORDS * PMSM_ROWS;
  switch (n) {
    case 0:
      return pmsm_put_words(out, "# pmsm-synth probe log 1\n");
    case 1:
      out = pmsm_put_number(out, "# sampling_frequency = ", state->frequency);
      break;
    case 2:
      out = pmsm_put_number(out, "# current_limit = ", state->limit);
      break;
    case 3:
      out = pmsm_put_number(out, "# v_dc = ", state->v_dc);
      break;
    case 4:
      out = pmsm_put_number(out, "# noise = ", pmsm_noise(state));
      break;
    case 5:
      out = pmsm_put_number(out, "# swing = ", state->loop.swing);
      break;
    case 6:
      out = pmsm_put_whole(pmsm_put_words(out, "# repeats = "), (uint32_t)state->passes, 1);
      break;
    case 7:
    case 8:
    case 9:
      out = pmsm_put_whole(pmsm_put_words(out, "# drift_"), (uint32_t)(n - 6), 1);
      out = pmsm_put_number(out, " = ", state->record[n - 7].drift);
      break;
    case 10:
      out = pmsm_put_whole(pmsm_put_words(out, "# rows = "), (uint32_t)rows, 1);
      break;
    case 11:
      return pmsm_put_words(out, "sample,segment,v_d,v_q,i_d,i_q\n");
    default:
      if (n - head >= rows) return pmsm_put_words(out, n - head == rows ? "# end\n" : "");
      out = pmsm_put_row(out, state, n - head);
  }
  return pmsm_put_words(out, "\n");
}
