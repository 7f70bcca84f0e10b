#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "control/law.hpp"
#include "output/content/error_output.hpp"
#include "output/content/findings.hpp"
#include "output/content/phrases.hpp"
#include "pmsm_synth/model/notation.hpp"

namespace pmsm_synth {
namespace {

std::string inductor_advice(const RippleAdvice& advice) {
  if (!advice.series_inductance) return "";
  return fmt::format(
      " A series inductance of {} per phase would do at {}, at the cost of more voltage.",
      engineering(*advice.series_inductance, "H", 2), precise(advice.inductor_frequency, "Hz"));
}

void warn_of_switching(const Evaluation& evaluation, Sentences& warnings) {
  const Design& design = evaluation.design;
  const Drive& drive = design.spec.drive;
  const Timing& timing = design.timing;
  if (!design.spec.target.pwm_ripple && std::isfinite(design.pwm_ripple) &&
      design.pwm_ripple > design.spec.pwm_ripple_limit()) {
    warnings.push_back(excess_ripple(evaluation));
  } else if (timing.pwm_frequency < lowest_usual_pwm && evaluation.passed()) {
    warnings.push_back(
        fmt::format("A PWM frequency of {} is loudly audible, and lower than drives use. Most "
                    "switch at 16 kHz or "
                    "more: state your drive's as drive.pwm_frequency.",
                    precise(timing.pwm_frequency, "Hz")));
  } else if (timing.pwm_frequency > practical_pwm_limit) {
    warnings.push_back(fmt::format(
        "A PWM frequency of {} is above the 200 kHz that most inverters reach.{}",
        precise(timing.pwm_frequency, "Hz"), inductor_advice(evaluation.ripple_advice)));
  }
  const Check* dead_time = find_check(design.checks, CheckId::dead_time);
  if (dead_time != nullptr && dead_time->passed() && dead_time->value > 0.2) {
    warnings.push_back(
        fmt::format("The dead time takes {} of the voltage range at {}. A lower "
                    "drive.pwm_frequency takes less.",
                    percent(dead_time->value), precise(timing.pwm_frequency, "Hz")));
  }
  if (!timing.timer_period) return;
  const double asked = drive.pwm_frequency.value_or(
      drive.sampling_frequency.value_or(timing.sampling_frequency) * timing.periods_per_sample);
  if (std::abs(timing.pwm_frequency / asked - 1) > 1e-9) {
    warnings.push_back(
        fmt::format("The timer cannot make a PWM frequency of {}. The design is for {}.",
                    precise(asked, "Hz"), precise(timing.pwm_frequency, "Hz")));
  }
  if (*timing.timer_period > 65535) {
    warnings.push_back(
        fmt::format("A timer period of {} counts does not fit a 16-bit timer. If yours is one, "
                    "prescale it and give that drive.timer_clock.",
                    *timing.timer_period));
  } else if (*timing.timer_period < 100) {
    warnings.push_back(
        fmt::format("A timer period of {} counts makes the voltage coarse, which is not simulated.",
                    *timing.timer_period));
  }
}

void warn_of_the_loop(const Evaluation& evaluation, Sentences& warnings) {
  const Design& design = evaluation.design;
  if (evaluation.passed() && design.true_loop && design.true_loop->step_coupling.value > 0.05) {
    const WorstCase& coupling = design.true_loop->step_coupling;
    warnings.push_back(
        fmt::format("At {}, a step in i_q puts {} of itself into i_d. A faster filter or faster "
                    "sampling couples less.",
                    rpm_text(coupling.speed), percent(coupling.value)));
  }
  if (evaluation.passed() && evaluation.resilience && evaluation.resilience->sensitivity_peak > 3) {
    warnings.push_back(
        fmt::format("The loop amplifies some disturbances {} times (its sensitivity peak), so they "
                    "ring though a step does "
                    "not. A lower target.rejection_bandwidth or less lag calms it.",
                    significant(evaluation.resilience->sensitivity_peak)));
  }
  if (design.spec.target.rejection_bandwidth && !law_of(design.spec).has_observer()) {
    warnings.emplace_back(
        "target.rejection_bandwidth has no effect on this design. It needs target.controller = "
        "predictive.");
  }
}

}  // namespace

std::string excess_ripple(const Evaluation& evaluation) {
  const Design& design = evaluation.design;
  const RippleAdvice& advice = evaluation.ripple_advice;
  return fmt::format(
      "The PWM ripple at {} is {} peak to peak, over the limit of {}. {}{}",
      precise(design.timing.pwm_frequency, "Hz"), engineering(design.pwm_ripple, "A"),
      engineering(design.spec.pwm_ripple_limit(), "A"),
      advice.needed_frequency ? fmt::format("A PWM frequency of {} would meet it.",
                                            precise(*advice.needed_frequency, "Hz"))
                              : "No PWM frequency meets it without failing another check.",
      inductor_advice(advice));
}

std::vector<std::string> design_warnings(const Evaluation& evaluation) {
  const Design& design = evaluation.design;
  Sentences warnings;
  if (design.dc_link >= 1000 && std::isfinite(design.dc_link)) {
    warnings.push_back(fmt::format(
        "A DC link of {} is implausibly high; the steady state needs {}. If the units are right, a "
        "smaller target.signal_current or a lower bandwidth helps.",
        engineering(design.dc_link, "V"), engineering(evaluation.steady_dc_link, "V")));
  }
  warn_of_switching(evaluation, warnings);
  warn_of_the_loop(evaluation, warnings);
  std::ranges::copy(drive_warnings(evaluation), std::back_inserter(warnings));
  // Weakening seldom doubles the speed. A larger gap is likelier a slip in the input.
  if (evaluation.supply_reach && evaluation.supply_reach->needs_field_weakening &&
      design.spec.envelope.speed_max < 2 * evaluation.supply_reach->no_load_speed) {
    warnings.push_back(
        fmt::format("The DC link cannot hold {}. That would need field weakening, which this tool "
                    "does not design.{}",
                    envelope_text(design.spec.envelope),
                    design.spec.envelope.falls()
                        ? ""
                        : " If less current will do there, state envelope.speed_at_i_max."));
  }
  for (const Sensitivity& row : evaluation.sensitivity) {
    if (evaluation.passed() && row.figures.unstable.value > 0) {
      warnings.push_back(fmt::format(
          "The loop turns unstable with {}. State a tolerance block to design for that.",
          place_text(row.figures.unstable)));
      break;
    }
  }
  return warnings;
}

}  // namespace pmsm_synth
