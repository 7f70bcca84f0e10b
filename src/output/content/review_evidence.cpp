#include <fmt/core.h>

#include "output/content/phrases.hpp"
#include "output/content/topics.hpp"
#include "pmsm_synth/model/notation.hpp"
#include "synthesis/true_loop.hpp"

namespace pmsm_synth {
namespace {

std::string small_percent(double ratio) { return fmt::format("{:.3f} %", 100 * ratio); }

std::string peak_text(double peak) { return fmt::format("{:.2f} dB", peak); }

void add_simulation(Document& document, const Evaluation& evaluation) {
  document.heading("Simulation");
  if (!evaluation.verification)
    return document.paragraph("The design fails by too much for a simulation to mean anything.");
  document.paragraph(
      "The header's own controller, in single precision, was simulated against the motor's "
      "differential equations. The limits include a small allowance for its precision.{} The "
      "model leaves out magnetic saturation, cogging and the sensors' offset and gain errors. Dead "
      "time, noise and the angle's steps have runs of their own, if the file states them.",
      evaluation.weakening ? ""
                           : fmt::format(" The torque was also reversed at top speed on {}, chosen "
                                         "low enough to saturate the controller.",
                                         volts(evaluation.verification->reversal.dc_link)));
  Table& speeds = document.table({.head = {"Speed", "Bandwidth", "Delay", "Overshoot",
                                           "d-axis coupling", "Ripple", "Voltage"}});
  for (const SpeedFigures& at : evaluation.verification->speeds) {
    speeds.add({rpm_text(at.speed), hertz(at.bandwidth, 4), seconds(at.equivalent_delay, 4),
                small_percent(at.overshoot), small_percent(at.coupling), small_percent(at.ripple),
                volts(at.voltage, 4)});
  }
}

void add_tolerances(Document& document, const Design& design, const Design& nominal) {
  const Robustness& worst = design.robustness.value();
  const Tolerance& tolerance = design.spec.tolerance.value();
  const auto span = [](const Spread& s) {
    return signed_percent(s.low) + " to " + signed_percent(s.high);
  };
  document.heading("Tolerances");
  document.paragraph(
      "The controller keeps its nominal values while R varies from {}, L from {} and k_t from {}. "
      "Each combination of the extremes, a tolerance corner, was examined at nine or more speeds.",
      span(tolerance.R), span(tolerance.L), span(tolerance.k_t));
  const CornerFigures& response = worst.response;
  const bool stable = response.unstable.value == 0;
  document.table(
      {.head = {"Figure", "Worst value", "Where"},
       .rows = {{"Stability", stable ? "stable" : "unstable",
                 stable ? "all are stable" : place_text(response.unstable)},
                {"Bandwidth", hertz(response.bandwidth.value, 4), place_text(response.bandwidth)},
                {"Resonant peak", peak_text(response.peak.value), place_text(response.peak)},
                {"Equivalent delay", seconds(response.delay.value), place_text(response.delay)},
                {"d-axis coupling (no limit)", small_percent(response.coupling.value),
                 place_text(response.coupling)},
                {"Torque ripple", percent(worst.ripple.value), place_text(worst.ripple)},
                {"Phase voltage", volts(worst.voltage.value), place_text(worst.voltage)}}});
  document.paragraph("What that robustness costs against a design for the nominal motor:");
  Table& costs = document.table({.head = {"Figure", "Nominal design", "This design", "Change"}});
  const auto row = [&](const char* name, double before, double after, const auto& show) {
    costs.add({name, show(before), show(after), signed_percent(after / before - 1)});
  };
  row("Sampling frequency", nominal.sampling_frequency(), design.sampling_frequency(),
      [](double f) { return precise(f, "Hz"); });
  row("Loop gain", nominal.gains.K, design.gains.K, [](double K) { return significant(K, 4); });
  row("DC link", nominal.dc_link, design.dc_link, [](double v) { return volts(v); });
}

void add_sensitivity(Document& document, const std::vector<Sensitivity>& rows) {
  document.heading("If the motor is not nominal");
  document.paragraph(
      "This design is for the nominal motor, and promises nothing for another. The table shows it "
      "on a hot winding and on an inductance that is off, each at its worst speed. Add a tolerance "
      "block to design for them.");
  Table& table = document.table(
      {.head = {"Motor", "Bandwidth", "Resonant peak", "d-axis coupling", "Stable"}});
  for (const Sensitivity& row : rows) {
    const CornerFigures& figures = row.figures;
    table.add(figures.unstable.value == 0
                  ? Table::Row{corner_text(row.deviation), hertz(figures.bandwidth.value),
                               peak_text(figures.peak.value), percent(figures.coupling.value),
                               "yes"}
                  : Table::Row{corner_text(row.deviation), "none", "none", "none", "no"});
  }
}

/// How far a conventional design gets: "at no speed", "up to top speed", or up to which.
std::string reach_text(const std::optional<double>& speed, const Design& design) {
  if (!speed) return "at no speed";
  return *speed == design.spec.envelope.speed_max ? "up to top speed" : "up to " + rpm_text(*speed);
}

void add_conventional(Document& document, const Evaluation& evaluation) {
  const Design& design = evaluation.design;
  const Design& ours = evaluation.nominal ? *evaluation.nominal : design;

  document.heading("Against the conventional design");
  document.paragraph(
      "The conventional design is a Tustin PI per axis, with continuous-time decoupling and "
      "back-EMF feedforward. The second variant also turns its voltage ahead for the delay, and "
      "the third, the best of them, puts the decoupling into a complex integrator. Each passes if, "
      "at nine speeds from zero to the top one, it is stable, stays above -3 dB up to the "
      "bandwidth, peaks by at most {:g} % and couples at most {:g} % into the d axis{}. Other "
      "criteria would give other frequencies. All rows are for the nominal motor.",
      100 * (conventional_peak_limit - 1), 100 * conventional_coupling_limit,
      design.spec.target.max_delay ? "; it also has to meet target.max_delay" : "");
  const double minimum = highest_finite(ours.bounds);
  const std::string passes = "At " + rate_text(design) + " it passes";
  Table& table =
      document.table({.head = {"Design", "Minimum sampling", "DC link", passes, "and is stable"}});
  table.add({"this design", hertz(minimum), volts(ours.dc_link),
             evaluation.passed() ? "up to top speed" : "see the checks",
             has_stable_loop(design) ? "up to top speed" : "no"});
  for (const Conventional& pi : evaluation.conventional) {
    const std::string times =
        pi.minimum_frequency ? significant(*pi.minimum_frequency / minimum, 2) : "";
    const std::string limit(pi.first_shortfall == Shortfall::none ? ""
                                                                  : name_of(pi.first_shortfall));
    table.add({variant_text(pi.variant), conventional_frequency(pi) + framed(" (", times, "×)"),
               pi.dc_link ? fmt::format("{} ({:+.1f} %)", volts(*pi.dc_link),
                                        100 * (*pi.dc_link / ours.dc_link - 1))
                          : (design.spec.follows_supply() ? "as given" : "none"),
               reach_text(pi.passes_up_to, design) + framed(", limited by ", limit),
               reach_text(pi.stable_up_to, design)});
  }
}

}  // namespace

void add_evidence_chapters(Document& document, const Evaluation& evaluation) {
  add_simulation(document, evaluation);
  if (evaluation.other_law) add_both_laws(document, evaluation);
  add_drive_runs(document, evaluation);
  if (evaluation.nominal) {
    add_tolerances(document, evaluation.design, *evaluation.nominal);
  } else {
    add_sensitivity(document, evaluation.sensitivity);
  }
  add_conventional(document, evaluation);
  document.heading("For readers of the paper that the method comes from");
  document.paragraph(
      "As printed, the formulas of Pozo Fortunić, Yildirim and Haddadin give {} and {}. Do not "
      "size hardware from these: the paper has only three of the bounds, and its SVPWM factor is "
      "2/√3 where √3 is needed.",
      hertz(evaluation.published.sampling_frequency), volts(evaluation.published.dc_link));
}

}  // namespace pmsm_synth
