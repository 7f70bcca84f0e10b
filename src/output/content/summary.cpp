#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "output/content/phrases.hpp"
#include "output/content/topics.hpp"
#include "output/render/screen.hpp"
#include "pmsm_synth/input/text.hpp"
#include "synthesis/true_loop.hpp"

namespace pmsm_synth {
namespace {

/// Most people hear a PWM below this frequency, Hz.
constexpr double audible_limit = 16e3;
/// For a pass on an ideal drive, before the warnings and the line that names the files. A summary
/// that needs more is not wrapped, and if that is not enough, leaves the output to --verbose.
constexpr int most_lines = 11;

void add_failure(Screen& screen, const Report& report) {
  screen.line("Reachable", what_the_drive_gives(report));
  screen.lines("Why", report.failures);
  const std::vector<WayOutText> ways = ways_out_texts(report);
  for (const WayOutText& way : ways) {
    screen.command(&way == ways.data() ? "To pass" : "  or", way.options);
    screen.line("", framed("(", way.side_effects, ")"));
  }
  screen.line(ways.empty() ? "To pass" : "", search_remark(report));
}

void add_steps(Screen& screen, const Evaluation& evaluation) {
  const Design& design = evaluation.design;
  const Timing& timing = design.timing;
  screen.line("Highest", highest_text(evaluation));
  screen.line("Gains", gains_text(design));
  screen.line("Sampling", sampling_text(design));
  screen.line("Voltage", "a fast change of current costs up to {} V per amp (G_max)",
              significant(design.voltage.g_max));
  screen.line("DC link", dc_link_text(evaluation));
  screen.lines("Torque", torque_lines(evaluation));
  screen.line("", weakening_gain_text(evaluation));
  screen.line("PWM", "{}{}{}, which adds a switching ripple of {} peak to peak{}", pwm_text(design),
              timing.pwm_frequency < audible_limit ? " (audible)" : "",
              timing.double_update ? ", sampled twice a period" : "", amps(design.pwm_ripple),
              timing.timer_period ? fmt::format("; timer period {}", *timing.timer_period) : "");
  screen.line("Response", response_text(evaluation));
}

void add_joint_and_drive(Screen& screen, const Report& report, bool compact) {
  const Design& design = report.design();
  if (const std::optional<Joint>& joint = design.spec.joint) {
    screen.line("Joint",
                "its physical spring ({:g} N·m/rad) and damper ({:g} N·m·s/rad) need {} bandwidth",
                joint->stiffness, joint->damping,
                design.joint_bandwidth ? hertz(*design.joint_bandwidth) : "more than any");
  }
  if (!compact || !design.spec.joint || highest_text(report.evaluation).empty())
    screen.line("Output", output_text(report));
  if (!design.spec.drive.is_ideal()) screen.line("Lags", lags_text(design));
  if (all_pass(design.checks)) screen.lines("Accuracy", sensor_lines(report.evaluation));
}

/// What the answer rests on, in one line.
std::string assumed_line(const Specification& spec) {
  const std::string absent = absent_text(spec.drive);
  const double delay = spec.drive.delay().periods;
  const std::string lag = fmt::format("{:g} sample{} of delay; ", delay, delay == 1 ? "" : "s");
  if (spec.drive.is_ideal() && absent == absent_text({}))
    return "an ideal drive with " + lag + tolerance_text(spec);
  return (spec.drive.is_ideal() ? lag : "") + framed("", absent, "; ") + tolerance_text(spec);
}

std::string conventional_line(const Evaluation& evaluation) {
  Sentences needs;
  for (const Conventional& pi : evaluation.conventional) {
    add_to(needs, "a {} PI {} at {}{}", variant_text(pi.variant),
           pi.minimum_frequency ? "would have to sample" : "passes", conventional_frequency(pi),
           pi.minimum_frequency && pi.dc_link ? " on " + volts(*pi.dc_link) : "");
  }
  return replaced(fmt::format("{}{}", fmt::join(needs, "; "),
                              evaluation.design.robustness ? "; all without the tolerances" : ""),
                  "a angle", "an angle");
}

void add_comparisons(Screen& screen, const Evaluation& evaluation) {
  const Design& design = evaluation.design;
  const Gains& gains = design.gains;
  screen.line("Loop", "loop gain {}, gain margin {:.1f} dB, equivalent delay {}",
              significant(gains.K, 4), gains.gain_margin, seconds(gains.equivalent_delay));
  if (evaluation.resilience) screen.line("Robustness", resilience_line(*evaluation.resilience));
  if (evaluation.supply_reach && !evaluation.weakening)
    screen.line("Reach", reach_of_supply(*evaluation.supply_reach));
  screen.line("Brown-out", lost_control_text(design));
  if (design.robustness && evaluation.nominal) {
    const CornerFigures& worst = design.robustness->response;
    screen.line("Tolerances",
                "the bandwidth is lowest, at {}, with {}; up to {:.1f} % of i_q shows in i_d; the "
                "nominal motor alone would take {} and {}",
                hertz(worst.bandwidth.value), place_text(worst.bandwidth),
                100 * worst.coupling.value, precise(evaluation.nominal->sampling_frequency(), "Hz"),
                volts(evaluation.nominal->dc_link));
  }
  if (evaluation.other_law) screen.line("Other law", other_law_line(*evaluation.other_law));
  screen.line("Usual PI", conventional_line(evaluation));
  if (evaluation.weakening) return;
  screen.line("Estimate",
              "adding G_max to the back-EMF, as the method's paper does, would ask for {}",
              volts(design.bound_dc_link()));
}

std::string summary(const Report& report, bool verbose, bool compact = false) {
  const Evaluation& evaluation = report.evaluation;
  const Specification& spec = report.design().spec;
  Screen screen{fmt::format("{}: {}\n", printable(report.name), verdict_text(report))};
  if (compact) screen.width = std::string::npos;
  if (!report.passed()) add_failure(screen, report);
  // The figures of a design that fails are nothing to build from.
  const bool has_figures = report.passed() || (verbose && std::isfinite(report.design().dc_link) &&
                                               has_stable_loop(report.design()));
  if (has_figures) add_steps(screen, evaluation);
  add_joint_and_drive(screen, report, compact);
  if (has_figures && verbose) add_comparisons(screen, evaluation);
  screen.line("Motor", "{}; {}{}", motor_text(spec.motor), limits_text(spec.envelope),
              !spec.envelope.speed_from_supply ? ""
              : report.passed()                ? ", the highest speed that passes on this DC link"
                                               : ", as no speed passes on this DC link");
  screen.line("Assumed", assumed_line(spec));
  if (verbose) screen.lines("", report.assumptions);
  if (!verbose && !compact && report.passed() && !evaluation.current_error &&
      std::ranges::count(screen.text, '\n') > most_lines)
    return summary(report, false, true);
  screen.width = Screen{}.width;
  screen.warnings(report.warnings);
  return screen.text;
}

}  // namespace

std::string summary_text(const Report& report) { return summary(report, false); }

std::string verbose_summary_text(const Report& report) { return summary(report, true); }

}  // namespace pmsm_synth
