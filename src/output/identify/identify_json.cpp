#include <array>

#include "output/identify/identify_report.hpp"
#include "output/render/json_writer.hpp"

namespace pmsm_synth {
namespace {

/// The value or the half-width.
using EstimatePart = double Estimate::*;

void put_estimate(JsonWriter& out, EstimatePart part, const char* key,
                  const std::optional<Estimate>& estimate, const char* help) {
  out.nullable(key, estimate ? std::optional((*estimate).*part) : std::nullopt, help);
}

void describe_identified(JsonWriter& out, const IdentifyReport& report, EstimatePart part) {
  const Identification& found = report.found;
  const auto of_winding = [&](std::optional<Estimate> WindingFit::*value) {
    return found.winding ? (*found.winding).*value : std::nullopt;
  };
  put_estimate(out, part, "resistance_ohm", found.identified.R, "per phase");
  put_estimate(out, part, "inductance_d_h", found.identified.L_d, "per phase");
  put_estimate(out, part, "inductance_q_h", found.identified.L_q, "per phase");
  put_estimate(
      out, part, "update_delay_periods", found.identified.delay,
      "from a sample until its duties load, with the lag of any filter that is not stated");
  put_estimate(out, part, "time_constant_d_s", of_winding(&WindingFit::time_constant_d),
               "L_d / R, from a log with a voltage");
  put_estimate(out, part, "time_constant_q_s", of_winding(&WindingFit::time_constant_q),
               "L_q / R, likewise");
  put_estimate(out, part, "dead_time_s", report.dead_time(),
               "from the probe, at the stated PWM frequency or else the sampling frequency");
  put_estimate(out, part, "current_noise_a",
               found.log.in_amps ? of_winding(&WindingFit::noise) : std::nullopt,
               "rms, on each phase");
  put_estimate(out, part, "kp_over_inductance_rad_s",
               found.loop ? found.loop->gain_over_L : std::nullopt,
               "of a PI, with a forward integrator");
}

void describe_step(JsonWriter& out, const StepFigures& figures, EstimatePart part) {
  put_estimate(out, part, "bandwidth_hz", figures.bandwidth, "-3 dB of the logged current");
  put_estimate(out, part, "overshoot", figures.overshoot, "of a small step");
  put_estimate(out, part, "rise_time_s", figures.rise_time, "from 10 to 90 %");
}

void describe_comparison(JsonWriter& out, const IdentifyReport& report,
                         const Comparison& comparison) {
  out.text("name", report.against, "of the file's motor");
  out.flag("agrees", report.verdict() == "agrees",
           "whether the drive behaves as the file predicts");
  out.object(
      "predicted",
      "the response of the file's loop; null if it is unstable, or the log is of no closed loop",
      describe_step, comparison.predicted, &Estimate::value);
  out.list("values", comparison.values, "those that the log tells",
           [](JsonWriter& o, const Difference& difference) {
             constexpr std::array keys{"inductance_d_h", "inductance_q_h", "resistance_ohm",
                                       "update_delay_periods"};
             o.text("key", keys.at(static_cast<std::size_t>(difference.what)), "as in identified");
             o.number("stated", difference.stated, "in the file");
             o.number("measured", difference.measured.value, "from the log");
             o.number("allowed", difference.allowed, "the difference that counts as agreement");
             o.flag("differs", difference.counts(),
                    "by more than that, and by more than the log leaves open");
           });
}

void describe_identification(JsonWriter& out, const IdentifyReport& report) {
  const Identification& found = report.found;
  const StepFigures response = found.loop ? found.loop->response : StepFigures{};
  out.integer("schema_version", 1, "later versions of the program only add keys to it");
  out.text("generator", "pmsm-synth identify", "tells it from the other reports");
  out.text("name", report.name, "of the log");
  out.text("status", report.passed() ? "pass" : "fail", "pass or fail, as the exit code");
  out.text("verdict", report.verdict(),
           "measured or undecided; with --against, agrees, differs or undecided");
  out.text("finding", report.finding, "in a few words");
  out.texts("failures", report.failures, "why the log cannot decide, or how it disagrees");
  out.texts("advice", report.cures, "what to capture or to change");
  out.texts("warnings", report.warnings, "they do not change the status");
  out.texts("unknowns", report.unknowns, "why a value is null");
  out.texts("assumptions", report.assumptions, "how the log was read");
  out.object("log", "as understood", [&](JsonWriter& o) {
    o.integer("rows", static_cast<long long>(found.log.rows()), "dropped ones included");
    o.integer("dropped", static_cast<long long>(report.dropped),
              "rows that its time shows to be missing");
    o.number("sampling_frequency_hz", found.log.sampling_frequency, "the rate of its rows");
    o.flag("from_probe", found.log.from_probe, "whether the probe wrote it");
    o.flag("in_amps", found.log.in_amps, "or in counts");
  });
  out.object("identified", "null for what the log does not tell", describe_identified, report,
             &Estimate::value);
  out.object("measured", "the closed loop's response; null likewise", describe_step, response,
             &Estimate::value);
  out.object("uncertainty", "the half-width of the 95 % interval of each of those",
             [&](JsonWriter& o) {
               describe_identified(o, report, &Estimate::half_width);
               describe_step(o, response, &Estimate::half_width);
             });
  out.object("fit", "how well the model follows the log", [&](JsonWriter& o) {
    o.nullable("rms_a", found.log.in_amps ? report.rms() : std::nullopt,
               "of what is left over; null for a log in counts");
    o.nullable("rms_counts", found.log.in_amps ? std::nullopt : report.rms(),
               "the same for such a log");
    o.nullable("shift_rows", found.shift(),
               "by which the current's column lags the reference's, apart from the delay");
  });
  out.object_if("against", found.comparison, "with --against", describe_comparison, report);
}

}  // namespace

std::string identify_json(const IdentifyReport& report) {
  return JsonWriter::document([&](JsonWriter& out) { describe_identification(out, report); });
}

std::string identify_schema() {
  return JsonWriter::schema("pmsm-synth identify",
                            [](JsonWriter& out) { describe_identification(out, {}); });
}

}  // namespace pmsm_synth
