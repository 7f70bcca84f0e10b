#include <fmt/format.h>

#include <algorithm>

#include "output/content/error_output.hpp"
#include "output/content/phrases.hpp"
#include "output/render/screen.hpp"
#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/model/notation.hpp"
#include "pmsm_synth/output/report.hpp"

namespace pmsm_synth {
namespace {

std::string pi_text(const AxisGains& axis) {
  return fmt::format("kp = {} V/A, ki = {} V/(A·s)", significant(axis.kp, 4),
                     significant(axis.ki, 4));
}

void add_answer(Screen& screen, const Evaluation& evaluation) {
  const Design& design = evaluation.design;
  const Gains& gains = design.gains;
  if (const std::string highest = highest_text(evaluation); !highest.empty())
    screen.line("Highest", highest);
  screen.line("Sampling", sampling_text(design));
  if (design.true_loop && design.true_loop->response.unstable.value > 0) {
    screen.line("True loop",
                lags_text(design) + "; no stable loop was found, so there are no gains to give");
    return;
  }
  screen.line(
      "Gains",
      fmt::format(
          "K = {}; at standstill {}{}", significant(gains.K, 4), pi_text(gains.q),
          design.spec.motor.salient() ? ", d-axis kp = " + significant(gains.d.kp, 4) : ""));
  screen.line("DC link", fmt::format("{} for the target; steady state needs {}",
                                     engineering(design.dc_link, "V"),
                                     engineering(evaluation.steady_dc_link, "V")));
  screen.line("", fmt::format("the paper's bound, from G_max = {}, is {}",
                              engineering(design.voltage.g_max, "Ω"),
                              engineering(design.bound_dc_link(), "V")));
  if (evaluation.supply_reach) {
    screen.line("Supply", fmt::format("{} given (margin {})", precise(design.supply(), "V"),
                                      signed_percent(supply_margin(design).value_or(0))));
    screen.line("", reach_of_supply(*evaluation.supply_reach));
  }
  const Timing& timing = design.timing;
  screen.line(
      "PWM",
      fmt::format("{} ({}{}), ripple {} peak to peak", precise(timing.pwm_frequency, "Hz"),
                  carrier_text(timing),
                  timing.timer_period ? fmt::format(", timer period {}", *timing.timer_period) : "",
                  engineering(design.pwm_ripple, "A")));
  screen.line(
      "Response",
      fmt::format("{}bandwidth {}, equivalent delay {}, margins {:.1f} dB and {:.0f}°",
                  design.robustness ? "nominal " : "", engineering(gains.bandwidth, "Hz"),
                  engineering(gains.equivalent_delay, "s"), gains.gain_margin, gains.phase_margin));
  if (design.true_loop) {
    screen.line("True loop", fmt::format("{}; a step puts {:.1f} % into i_d", lags_text(design),
                                         100 * design.true_loop->step_coupling.value));
  }
}

void add_evidence(Screen& screen, const Evaluation& evaluation) {
  const Design& design = evaluation.design;
  if (evaluation.current_error) {
    screen.lines("Current error", current_error_lines(design, *evaluation.current_error));
  }
  if (evaluation.joint) {
    screen.line("Joint", design.joint_bandwidth
                             ? "needs a bandwidth of " + engineering(*design.joint_bandwidth, "Hz")
                             : "no bandwidth meets its requirement");
  }
  if (design.robustness && evaluation.nominal) {
    const WorstCase& slowest = design.robustness->response.bandwidth;
    screen.line("Tolerances", fmt::format("worst bandwidth {} ({})",
                                          engineering(slowest.value, "Hz"), place_text(slowest)));
    const WorstCase& coupling = design.robustness->response.coupling;
    if (coupling.value > 1e-4) {
      screen.line("", fmt::format("worst d-axis coupling {} ({})", percent(coupling.value),
                                  place_text(coupling)));
    }
    screen.line("", fmt::format("the nominal motor alone would take {} and {}",
                                precise(evaluation.nominal->sampling_frequency(), "Hz"),
                                engineering(evaluation.nominal->dc_link, "V")));
  }
  screen.line(
      "Checks",
      fmt::format("{} of {} pass ({}{})", std::ranges::count_if(evaluation.checks, &Check::passed),
                  evaluation.checks.size(), evaluation.verification ? "simulated" : "not simulated",
                  design.robustness ? "" : ", nominal motor only"));
  std::vector<std::string> comparisons;
  for (const Conventional& pi : evaluation.conventional) {
    comparisons.push_back(fmt::format("{} PI {} {}{}; here stable {}", variant_text(pi.variant),
                                      pi.minimum_frequency ? "needs" : "passes at",
                                      conventional_frequency(pi),
                                      pi.dc_link ? ", " + engineering(*pi.dc_link, "V") : "",
                                      reach_text(pi.stable_up_to, design)));
  }
  if (design.robustness) comparisons.emplace_back("(all without the tolerances)");
  screen.lines("Conventional", comparisons);
}

void add_input(Screen& screen, const Report& report) {
  const Specification& spec = report.design().spec;
  const Motor& motor = spec.motor;
  const std::string inductance =
      motor.salient() ? fmt::format("L_d = {}, L_q = {}", engineering(motor.L_d, "H"),
                                    engineering(motor.L_q, "H"))
                      : "L = " + engineering(motor.L_q, "H");
  screen.line("Motor", fmt::format("R = {}, {} per phase; {} pole pairs", engineering(motor.R, "Ω"),
                                   inductance, motor.n_p));
  screen.line("", fmt::format("k_t = {}, Kv = {} rpm/V, Ke = {} V/krpm, flux linkage {}",
                              engineering(motor.k_t(), "N·m/A"), significant(motor.Kv()),
                              significant(motor.Ke() * 1000 * rpm), engineering(motor.psi, "Wb")));
  const std::optional<double> samples = samples_per_electrical_period(report.design());
  screen.line("Envelope",
              fmt::format("{} peak, {}", engineering(spec.envelope.i_max, "A"),
                          samples ? fmt::format("{}: {} electrical, {} samples a period",
                                                speed_text(spec.envelope.speed_max),
                                                engineering(spec.omega_max() / two_pi, "Hz"),
                                                significant(*samples))
                                  : "at standstill"));
  if (spec.envelope.falls()) screen.line("", falling_text(spec));
  // The section names would only take up room here; the reports have them.
  std::vector<std::string> assumed;
  for (const std::string& text : report.assumptions) {
    const std::size_t dot = text.find('.');
    assumed.push_back(replaced(text.substr(dot < text.find(' ') ? dot + 1 : 0), " = ", "="));
  }
  if (!assumed.empty()) screen.line("Assumed", fmt::to_string(fmt::join(assumed, "; ")));
}

}  // namespace

std::string summary_text(const Report& report) {
  Screen screen{fmt::format("{}: {}\n", printable(report.name), verdict_text(report))};
  screen.lines("Why", report.failures);
  screen.lines("Ways out", ways_out_lines(report.evaluation));
  add_answer(screen, report.evaluation);
  add_evidence(screen, report.evaluation);
  add_input(screen, report);
  for (const std::string& warning : report.warnings) screen.line("Warning", warning);
  return screen.text;
}

}  // namespace pmsm_synth
