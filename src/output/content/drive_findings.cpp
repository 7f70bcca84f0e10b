#include <fmt/core.h>

#include <cmath>

#include "analysis/simulation/carrier.hpp"
#include "output/content/error_output.hpp"
#include "pmsm_synth/model/notation.hpp"

namespace pmsm_synth {

std::vector<std::string> drive_warnings(const Evaluation& evaluation) {
  const Design& design = evaluation.design;
  const Timing& timing = design.timing;
  std::vector<std::string> warnings;
  if (evaluation.passed() && evaluation.current_error && evaluation.current_error->beat) {
    const EncoderBeat& beat = *evaluation.current_error->beat;
    const double error = beat.rms / design.spec.envelope.i_max;
    if (error > design.spec.target.max_current_error.value_or(INFINITY)) {
      warnings.push_back(
          fmt::format("Near {}, between the speeds that are checked, the encoder's steps raise the "
                      "current error to {}, over target.max_current_error.",
                      speed_text(beat.speed), percent(error)));
    }
  }
  if (const long long count = repetition_count(design).value_or(0); count > 255) {
    warnings.push_back(
        fmt::format("{} PWM periods to a sample take a repetition count of {}, which does not fit "
                    "the 8 bits of older STM32 timers.",
                    timing.periods_per_sample, count));
  }
  return warnings;
}

std::string drive_failure(const Evaluation& evaluation, const Check& /*check*/,
                          const std::string& value, const std::string& limit) {
  return fmt::format(
      "The current error is {} of i_max rms, but target.max_current_error is {}. Its main cause "
      "is the {}.",
      value, limit, cause_text(evaluation.current_error.value().main_cause));
}

std::vector<std::string> sensor_lines(const Evaluation& evaluation) {
  if (!evaluation.current_error) return {};
  return current_error_lines(evaluation.design, *evaluation.current_error);
}

}  // namespace pmsm_synth
