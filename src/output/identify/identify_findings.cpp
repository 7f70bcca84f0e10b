#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "output/content/phrases.hpp"
#include "output/identify/identify_doubts.hpp"

namespace pmsm_synth {
namespace {

using Compared = Comparison::Outcome;

/// A doubt about a log that decides all the same is a warning at most.
void take_doubt(IdentifyReport& report, const DoubtText& text, bool decisive) {
  const std::string both = text.cure.empty() ? text.cause : text.cause + " " + text.cure;
  if (text.weight == DoubtText::Weight::failure && decisive) {
    if (report.finding.empty()) report.finding = text.finding;
    report.failures.push_back(text.cause);
    if (std::ranges::count(report.cures, text.cure) == 0) report.cures.push_back(text.cure);
  } else if (text.weight == DoubtText::Weight::remark) {
    report.assumptions.push_back(both);
  } else if (text.weight != DoubtText::Weight::unknown) {
    report.warnings.push_back(both);
  } else if (!report.found.identified.delay) {
    report.unknowns.push_back(both);
  }
}

void take_doubts(IdentifyReport& report) {
  const Identification& found = report.found;
  if (found.loop) {
    for (const LoopDiagnosis& diagnosis : found.loop->diagnoses)
      take_doubt(report, doubt_text(report, diagnosis), true);
  }
  if (!found.winding) return;
  for (const WindingDiagnosis& diagnosis : found.winding->diagnoses) {
    DoubtText text = doubt_text(report, diagnosis);
    // Beside a closed loop, the voltage is an extra.
    if (found.loop && text.weight == DoubtText::Weight::failure) {
      add_to(report.unknowns, "The winding, from the voltage: {}.", text.finding);
    } else if (!found.loop || diagnosis.doubt != WindingDoubt::outliers) {
      take_doubt(report, text, !found.decided());
    }
  }
  if (!found.decided() && report.failures.empty())
    take_doubt(report, doubt_text(report, WindingDiagnosis{WindingDoubt::too_noisy, 1}), true);
}

void note_unknowns(IdentifyReport& report) {
  const Identification& found = report.found;
  const Identified& values = found.identified;
  if (!found.decided()) return;
  const bool has_L = values.L_d || values.L_q;
  if (found.winding && !has_L && !(found.log.in_amps && found.log.in_volts)) {
    add_to(report.unknowns,
           "R and L: the {} in counts. State what one count is, as in --column \"HEADING={}\".",
           found.log.in_amps ? "voltage is"
                             : (found.log.in_volts ? "current is" : "current and the voltage are"),
           found.log.in_amps ? "v_d [1 mV]" : "i_d [10 mA]");
  } else if (!found.winding && !found.stated) {
    report.unknowns.emplace_back(
        "R and L: they follow only from known gains. Add --against and the drive's file.");
  } else if (!values.R && has_L && report.warnings.empty()) {
    report.unknowns.emplace_back(
        "R: it changes this log too little. Hold each step for several times L/R.");
  }
  if (!found.loop && !values.delay) {
    report.unknowns.emplace_back(
        found.rows == Identification::Rows::loop_samples
            ? "The delay: the log has too few sharp edges. \"pmsm-synth probe\" measures it."
            : "The delay: the rows are not the loop's own samples.");
  }
}

/// The usual cause of such a difference.
std::string likely_cause(const Difference& difference, const Comparison& comparison) {
  const double ratio = difference.measured.value / difference.stated;
  if (difference.what == Difference::Of::delay) {
    return ratio > 1 ? " The duties load later than stated, or a filter is not stated."
                     : " The duties load sooner than stated.";
  }
  const auto is_in_step = [&](const Difference& other) {
    return other.what == Difference::Of::delay ||
           std::abs(other.measured.value / other.stated / ratio - 1) < 0.15;
  };
  const bool has_R =
      std::ranges::count(comparison.values, Difference::Of::R, &Difference::what) > 0;
  if (has_R && comparison.values.size() > 2 && std::ranges::all_of(comparison.values, is_in_step)) {
    if (difference.what != Difference::Of::R) return "";
    if (std::abs(ratio - 0.5) < 0.06)
      return " R and L are both halved, as if the file's were line to line.";
    return comparison.adjusted
               ? " R and L are off alike, so the gains or the current's scale may be what differs."
               : " R and L are off alike, so check the scales of the current and the voltage.";
  }
  if (difference.what == Difference::Of::R && ratio > 1) {
    return comparison.hides_dead_time ? " Heat, cables and switches add to R, and so does a dead "
                                        "time where the current passes zero."
                                      : " Heat, cables and switches add to R.";
  }
  return "";
}

std::string response_against(const StepFigures& measured, const StepFigures& predicted) {
  if (!predicted.bandwidth) return "The file's loop would be unstable, but the logged one is not.";
  std::string text =
      fmt::format("The bandwidth is {} against a predicted {}",
                  hertz(measured.bandwidth.value().value), hertz(predicted.bandwidth->value));
  if (measured.overshoot && predicted.overshoot)
    text += fmt::format(", and the overshoot {:.1f} % against {:.1f} %",
                        100 * measured.overshoot->value, 100 * predicted.overshoot->value);
  return text + ".";
}

void take_differences(IdentifyReport& report, const Comparison& comparison) {
  std::vector<std::string> parts;
  for (const Difference& difference : comparison.values) {
    if (!difference.counts()) continue;
    const auto [name, stated, measured] = difference_texts(difference);
    const bool is_delay = difference.what == Difference::Of::delay;
    add_to(report.failures, "{} is {}, not {}.{}", is_delay ? "The delay" : name, measured, stated,
           likely_cause(difference, comparison));
    const double change = difference.measured.value / difference.stated - 1;
    parts.push_back(is_delay ? fmt::format("the delay is {:.2f} periods", difference.measured.value)
                             : fmt::format("{} is {:.0f} % {}", name, 100 * std::abs(change),
                                           change > 0 ? "higher" : "lower"));
  }
  report.finding = listed(parts);
  report.cures.emplace_back(
      report.found.stated.value().is_design || !report.found.loop
          ? "Put the measured values into the motor file, and design the loop again."
          : "Run \"pmsm-synth audit\" with the measured values, to see whether the gains still "
            "suit.");
}

void take_comparison(IdentifyReport& report, const Comparison& comparison) {
  const Identification& found = report.found;
  if (comparison.outcome == Compared::other_rate) {
    report.failures.clear();
    report.finding = "it samples at another rate";
    add_to(report.failures, "The log is sampled at {}, but the file's loop runs at {}.",
           precise(found.log.sampling_frequency, "Hz"),
           precise(found.stated.value().sampling_frequency.value(), "Hz"));
    report.cures = {
        fmt::format("Gains hold for one rate. If the drive's are for the log's, add --set "
                    "\"drive.sampling_frequency={}\".",
                    precise(found.log.sampling_frequency, "Hz"))};
    return;
  }
  if (!found.decided() || comparison.outcome == Compared::agrees) return;
  if (comparison.outcome == Compared::differs) return take_differences(report, comparison);
  if (comparison.outcome == Compared::undecided) {
    report.finding = "the log has nothing to compare";
    report.failures.emplace_back("It tells neither R, nor L, nor the delay.");
    return;
  }
  report.failures.push_back(response_against(found.loop.value().response, comparison.predicted));
  if (comparison.outcome == Compared::vague) {
    report.finding = "the response is off, and the log cannot tell why";
    report.cures.emplace_back(
        "Log every sample of more and larger steps, or measure the winding with \"pmsm-synth "
        "probe\".");
  } else {
    report.finding = "the drive does not answer like the file's controller";
    report.failures.emplace_back(
        "No R, L or delay accounts for the log under the file's controller.");
    report.cures.emplace_back(
        "Check that the drive runs these gains, that the file states its filters, and that the "
        "rotor was blocked.");
  }
}

/// What a drive's file leaves open, or has its firmware do outside the linear loop.
void note_firmware_limits(IdentifyReport& report, const StatedDrive& stated) {
  if (stated.may_load_early && stated.spec.drive.update_delay_periods) {
    report.assumptions.emplace_back(
        "drive.update_delay = 50 %, as the log shows; the file leaves it open, so give that to "
        "\"pmsm-synth audit\" with --set");
  }
  if (stated.slew_limit == 0 || !report.found.loop || report.passed()) return;
  const CurrentLog& log = report.found.log;
  const std::vector<double>& reference = (report.found.loop->axis == 0 ? log.d : log.q).reference;
  const double most = stated.slew_limit * log.period();
  const auto jumps = [&](double a, double b) { return std::abs(b - a) > 2 * most; };
  if (std::ranges::adjacent_find(reference, jumps) == reference.end()) return;
  add_to(
      report.cures,
      "The file's slew limit of {:g} A/s turns the logged steps into ramps, which may be all that "
      "differs. Switch it off for the log, or keep the steps within {}.",
      stated.slew_limit, amps(most, 2));
}

std::string measured_finding(const IdentifyReport& report) {
  const Identification& found = report.found;
  std::vector<std::string> parts;
  if (found.loop)
    add_to(parts, "a bandwidth of {}", hertz(found.loop->response.bandwidth.value().value));
  const Identified& values = found.identified;
  const std::optional<Estimate>& L = values.L_q ? values.L_q : values.L_d;
  if (!found.loop && values.R) parts.push_back(engineering(values.R->value, "Ω"));
  if (!found.loop && L) parts.push_back(engineering(L->value, "H"));
  if (parts.empty()) {
    const WindingFit& winding = found.winding.value();
    add_to(parts, "L/R = {}",
           seconds((winding.time_constant_q ? winding.time_constant_q : winding.time_constant_d)
                       .value()
                       .value));
  }
  if (values.delay) add_to(parts, "a delay of {:.2f} periods", values.delay->value);
  return listed(parts);
}

}  // namespace

std::string_view IdentifyReport::verdict() const {
  if (found.comparison && found.comparison->outcome == Compared::other_rate) return "differs";
  if (!found.decided() || (found.comparison && found.comparison->outcome == Compared::undecided))
    return "undecided";
  if (!found.comparison) return "measured";
  return passed() ? "agrees" : "differs";
}

std::optional<double> IdentifyReport::rms() const {
  if (found.loop) return found.loop->rms;
  return found.winding ? found.winding->rms : std::nullopt;
}

std::optional<Estimate> IdentifyReport::dead_time() const {
  if (!found.winding || !found.winding->dead_time_duty) return std::nullopt;
  const double f_pwm = pwm_frequency.value_or(found.log.sampling_frequency);
  return Estimate{found.winding->dead_time_duty->value / f_pwm,
                  found.winding->dead_time_duty->half_width / f_pwm};
}

std::string IdentifyReport::current_text(double value) const {
  return found.log.in_amps ? amps(value) : significant(value) + " counts";
}

IdentifyReport with_findings(IdentifyReport report) {
  take_doubts(report);
  note_unknowns(report);
  if (report.found.comparison) take_comparison(report, *report.found.comparison);
  if (report.found.stated) note_firmware_limits(report, *report.found.stated);
  if (report.passed()) report.finding = measured_finding(report);
  const double rate = report.found.log.sampling_frequency;
  const double stated = report.found.stated_rate.value_or(rate);
  if (report.found.loop_rate == rate && std::abs(stated / rate - 1) > 0.02 &&
      !(report.found.stated && report.found.loop)) {
    add_to(report.warnings,
           "The log is sampled at {}, not at the stated {}. The delay is given for the log's rate.",
           precise(rate, "Hz"), precise(stated, "Hz"));
  }
  if (report.dead_time() && !report.pwm_frequency)
    report.assumptions.emplace_back(
        "drive.pwm_frequency = the sampling frequency, for the dead time; --set states another");
  if (report.found.comparison && report.found.comparison->adjusted && !report.found.winding)
    report.assumptions.emplace_back(
        "the drive runs the file's gains; R and L are measured against those");
  return report;
}

std::string estimate_text(const Estimate& estimate, std::string_view unit) {
  const double share = estimate.half_width / std::abs(estimate.value);
  if (!(share < 0.5))
    return fmt::format("{} ±{}", engineering(estimate.value, unit, 2),
                       engineering(estimate.half_width, unit, 2));
  const double rounded = 100 * round_up(std::max(share, 1e-3), share < 0.01 ? 1 : 2);
  return fmt::format("{} ±{:.2g} %", engineering(estimate.value, unit), rounded);
}

std::string delay_text(const Estimate& delay) {
  return fmt::format("{:.2f} ±{:.2f} periods", delay.value,
                     std::ceil(100 * delay.half_width) / 100);
}

std::array<std::string, 3> difference_texts(const Difference& difference) {
  if (difference.what == Difference::Of::delay)
    return {"Delay", fmt::format("{:.2f} periods", difference.stated),
            delay_text(difference.measured)};
  if (difference.what == Difference::Of::R)
    return {"R", engineering(difference.stated, "Ω"), estimate_text(difference.measured, "Ω")};
  return {difference.what == Difference::Of::L_d ? "L_d" : "L_q",
          engineering(difference.stated, "H"), estimate_text(difference.measured, "H")};
}

}  // namespace pmsm_synth
