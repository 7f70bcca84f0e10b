#include <fmt/format.h>

#include <algorithm>

#include "control/law.hpp"
#include "output/content/assumptions.hpp"
#include "output/content/error_output.hpp"
#include "output/content/law_output.hpp"
#include "output/content/phrases.hpp"
#include "output/content/ways_output.hpp"
#include "output/render/screen.hpp"
#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/model/notation.hpp"
#include "pmsm_synth/output/report.hpp"
#include "synthesis/true_loop.hpp"

namespace pmsm_synth {
namespace {

std::string gains_line(const Design& design) {
  const Specification& spec = design.spec;
  if (const auto observer = law_of(spec).observer_bandwidth(spec, design.sampling_frequency())) {
    return fmt::format("{} law, {}, rejection bandwidth {}", name_of(spec.target.controller),
                       gain_text(design), engineering(*observer, "Hz"));
  }
  const Gains& gains = design.gains;
  return fmt::format("{}; at standstill kp = {} V/A, ki = {} V/(A·s){}", gain_text(design),
                     significant(gains.q.kp, 4), significant(gains.q.ki, 4),
                     spec.motor.salient() ? ", d-axis kp = " + significant(gains.d.kp, 4) : "");
}

std::string supply_line(const Design& design, const SupplyReach& reach) {
  const auto in_rpm = [](double speed) { return significant(speed / rpm) + " rpm"; };
  return fmt::format(
      "{} given (margin {}); {}, no-load speed {}", precise(design.supply(), "V"),
      signed_percent(supply_margin(design).value_or(0)),
      reach.corner_speed ? "corner speed " + in_rpm(*reach.corner_speed) : "i_max never flows",
      in_rpm(reach.no_load_speed));
}

std::string conventional_line(const Evaluation& evaluation) {
  const Design& design = evaluation.design;
  std::vector<std::string> needs;
  for (const Conventional& pi : evaluation.conventional) {
    const bool stable = pi.stable_up_to == design.spec.envelope.speed_max;
    needs.push_back(fmt::format(
        "{} PI {}{}{}{}", variant_text(pi.variant), pi.minimum_frequency ? "" : "passes at ",
        conventional_frequency(pi), pi.dc_link ? ", " + engineering(*pi.dc_link, "V") : "",
        stable ? ""
        : pi.stable_up_to
            ? fmt::format(" (here unstable from {} rad/s)", significant(*pi.stable_up_to))
            : " (here unstable)"));
  }
  return fmt::format("{}{}", fmt::join(needs, "; "),
                     design.robustness ? "; all without the tolerances" : "");
}

void add_answer(Screen& screen, const Evaluation& evaluation) {
  const Design& design = evaluation.design;
  const Gains& gains = design.gains;
  if (const std::string highest = highest_text(evaluation); !highest.empty())
    screen.line("Highest", highest);
  screen.line("Sampling", sampling_text(design));
  if (!has_stable_loop(design)) {
    screen.line("True loop",
                lags_text(design) + "; no stable loop was found, so there are no gains to give");
    return;
  }
  screen.line("Gains", gains_line(design));
  screen.line("DC link", fmt::format("{} for the target; steady state needs {}",
                                     engineering(design.dc_link, "V"),
                                     engineering(evaluation.steady_dc_link, "V")));
  screen.line("", fmt::format("the paper's bound, from G_max = {}, is {}",
                              engineering(design.voltage.g_max, "Ω"),
                              engineering(design.bound_dc_link(), "V")));
  if (evaluation.supply_reach) screen.line("Supply", supply_line(design, *evaluation.supply_reach));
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
  if (evaluation.resilience) screen.line("Disturbance", resilience_line(*evaluation.resilience));
  screen.lines("Current error", sensor_lines(evaluation));
  if (evaluation.joint) {
    screen.line("Joint", design.joint_bandwidth
                             ? "needs a bandwidth of " + engineering(*design.joint_bandwidth, "Hz")
                             : "no bandwidth meets its requirement");
  }
  if (design.robustness && evaluation.nominal) {
    const CornerFigures& worst = design.robustness->response;
    screen.line("Tolerances",
                fmt::format("worst bandwidth {} ({})", engineering(worst.bandwidth.value, "Hz"),
                            place_text(worst.bandwidth)));
    screen.line(
        "", fmt::format(
                "worst d-axis coupling {:.1f} %; the nominal motor alone would take {} and {}",
                100 * worst.coupling.value, precise(evaluation.nominal->sampling_frequency(), "Hz"),
                engineering(evaluation.nominal->dc_link, "V")));
  }
  screen.line("Checks", checks_text(evaluation));
  if (evaluation.other_law) screen.line("Other law", other_law_line(*evaluation.other_law));
  screen.line("Conventional", conventional_line(evaluation));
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
  if (!report.assumptions.empty()) screen.line("Assumed", telling_assumptions(report));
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
