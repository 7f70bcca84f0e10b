#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "output/content/phrases.hpp"
#include "output/identify/identify_report.hpp"
#include "output/render/document.hpp"
#include "output/render/screen.hpp"
#include "output/render/shell_word.hpp"
#include "pmsm_synth/input/text.hpp"

namespace pmsm_synth {
namespace {

using Labelled = std::vector<Table::Row>;

std::string headline_of(const IdentifyReport& report) {
  const std::string_view verdict = report.verdict();
  if (verdict == "measured") return "MEASURED " + report.finding;
  if (verdict == "agrees")
    return fmt::format("AGREES with {}, at {}", report.against, report.finding);
  if (verdict == "differs")
    return fmt::format("DIFFERS from {}: {}", report.against, report.finding);
  return "CANNOT TELL: " + report.finding;
}

std::string step_text(const StepFigures& figures, bool with_intervals) {
  const auto text = [&](const Estimate& estimate, const char* unit) {
    return with_intervals ? estimate_text(estimate, unit) : engineering(estimate.value, unit);
  };
  std::vector<std::string> parts;
  if (figures.bandwidth) parts.push_back(text(*figures.bandwidth, "Hz") + " bandwidth");
  if (figures.rise_time) parts.push_back(text(*figures.rise_time, "s") + " rise time");
  if (figures.overshoot) {
    const auto [value, half_width] = *figures.overshoot;
    const std::string interval =
        with_intervals ? fmt::format(" ±{:.1f}", std::ceil(1000 * half_width) / 10) : "";
    add_to(parts, "{:.1f}{} % overshoot", 100 * value, interval);
  }
  return fmt::to_string(fmt::join(parts, ", "));
}

std::string winding_text(const Identification& found) {
  std::vector<std::string> parts;
  const auto add = [&](const char* name, const std::optional<Estimate>& value, const char* unit) {
    if (value) add_to(parts, "{} = {}", name, estimate_text(*value, unit));
  };
  add("R", found.identified.R, "Ω");
  add("L_d", found.identified.L_d, "H");
  add("L_q", found.identified.L_q, "H");
  if (!parts.empty()) return fmt::format("{}, per phase", fmt::join(parts, ", "));
  if (found.winding) {
    add("L_d/R", found.winding->time_constant_d, "s");
    add("L_q/R", found.winding->time_constant_q, "s");
  }
  return fmt::to_string(fmt::join(parts, ", "));
}

std::string inverter_text(const IdentifyReport& report) {
  if (!report.found.winding || report.found.loop) return "";
  const WindingFit& winding = *report.found.winding;
  std::vector<std::string> parts;
  if (const std::optional<Estimate> dead_time = report.dead_time()) {
    add_to(parts, "{} of dead time at {} PWM", estimate_text(*dead_time, "s"),
           hertz(report.pwm_frequency.value_or(report.found.log.sampling_frequency)));
  } else if (winding.dead_time_voltage && report.found.log.in_volts) {
    add_to(parts, "{} lost to the dead time", estimate_text(*winding.dead_time_voltage, "V"));
  }
  if (winding.noise)
    add_to(parts, "{} rms of noise on each phase", report.current_text(winding.noise->value));
  return fmt::to_string(fmt::join(parts, ", "));
}

std::string log_text(const IdentifyReport& report) {
  const Identification& found = report.found;
  std::string text =
      fmt::format("{} rows at {}", found.log.rows(), precise(found.log.sampling_frequency, "Hz"));
  if (report.dropped > 0) text += fmt::format(", {} of them dropped", report.dropped);
  if (found.loop && found.loop->model && 2 * found.loop->trace.rows() < found.log.rows() &&
      found.loop->period == found.log.period())
    text += fmt::format(", of which {} are fitted", found.loop->trace.rows());
  if (const std::optional<double> rms = report.rms())
    text += fmt::format("; the fit leaves {} rms", report.current_text(*rms));
  return text;
}

/// Those that are empty are not to be shown.
Labelled result_rows(const IdentifyReport& report) {
  const Identification& found = report.found;
  Labelled rows;
  if (found.loop) rows.push_back({"Response", step_text(found.loop->response, true)});
  if (found.comparison)
    rows.push_back({"Predicted", step_text(found.comparison->predicted, false)});
  rows.push_back({"Winding", winding_text(found)});
  if (const std::optional<Estimate>& delay = found.identified.delay) {
    rows.push_back(
        {"Delay", fmt::format("{} ({}) from a sample until its duties load{}", delay_text(*delay),
                              seconds(delay->value * found.log.period()),
                              found.stated ? "" : ", with any filter's lag")});
  }
  if (found.comparison && !found.comparison->values.empty()) {
    std::vector<std::string> parts;
    for (const Difference& difference : found.comparison->values) {
      const auto [name, stated, measured] = difference_texts(difference);
      parts.push_back(difference.what == Difference::Of::delay
                          ? "a delay of " + stated
                          : fmt::format("{} = {}", name, stated));
    }
    rows.push_back({"File has", fmt::to_string(fmt::join(parts, ", "))});
  }
  rows.push_back({"Drive", inverter_text(report)});
  rows.push_back({"Log", log_text(report)});
  std::erase_if(rows, [](const Table::Row& row) { return row.back().empty(); });
  return rows;
}

std::string shift_text(int shift) {
  if (shift == 0) return "none between the columns of the reference and the current";
  return fmt::format(
      "the current's column is {} row{} {} the reference's, which is not counted as delay",
      std::abs(shift), std::abs(shift) == 1 ? "" : "s", shift > 0 ? "behind" : "ahead of");
}

/// What more the fit of a closed loop found: `all` of it, or only what is unusual.
Labelled detail_rows(const Identification& found, bool all) {
  Labelled rows;
  if (all && found.loop && found.loop->gain_over_L)
    rows.push_back({"Gain", "kp / L = " + estimate_text(*found.loop->gain_over_L, "rad/s")});
  if (const std::optional<int> shift = found.shift(); shift && (all || *shift != 0))
    rows.push_back({"Shift", shift_text(*shift)});
  return rows;
}

void add_next_step(Screen& screen, const IdentifyReport& report, std::string_view path) {
  const std::vector<MeasuredKey> keys = measured_keys(report);
  const auto is_of_winding = [](const MeasuredKey& each) { return !contains(each.key, '.'); };
  if ((report.passed() && std::ranges::none_of(keys, is_of_winding)) || keys.size() < 2 ||
      (report.found.comparison && report.found.comparison->outcome != Comparison::Outcome::differs))
    return;
  if (!path.empty() && !report.found.stated) {
    screen.line("Next",
                "Design with these values. A motor file's own R, L and delay win over --spec, so "
                "leave them out of it:");
    screen.command("", "pmsm-synth synthesize MOTOR.json --spec " + shell_word(path));
    return;
  }
  std::vector<std::string> settings;
  for (const auto& [key, value] : keys) {
    if (key != "drive.sampling_frequency" || !report.found.loop)
      add_to(settings, "--set \"{}={}\"", key, value);
  }
  screen.command("Values", fmt::to_string(fmt::join(settings, " ")));
}

}  // namespace

std::string identify_summary(const IdentifyReport& report, std::string_view measured_path,
                             bool verbose) {
  Screen screen{fmt::format("{}: {}\n", printable(report.name), printable(headline_of(report)))};
  screen.lines("Why", report.failures);
  screen.lines("What to do", report.cures);
  screen.warnings(report.warnings);
  for (const Table::Row& row : result_rows(report)) screen.line(row.front(), row.back());
  for (const Table::Row& row : detail_rows(report.found, verbose))
    screen.line(row.front(), row.back());
  screen.lines("Unknown", report.unknowns);
  if (verbose) screen.lines("Assumed", report.assumptions);
  add_next_step(screen, report, measured_path);
  return screen.text;
}

Reviews identify_reviews(const IdentifyReport& report, const std::vector<Plot>& plots,
                         std::string_view stem) {
  Document document{.title = "Measured from a log: " + report.name};
  document.paragraph(headline_of(report) + ".");
  document.list("Why", report.failures);
  document.list("What to do", report.cures);
  document.list("Warnings", report.warnings);

  document.heading("What the log tells");
  Table& results = document.table({.head = {"Part", "Result"}, .rows = result_rows(report)});
  for (const Table::Row& row : detail_rows(report.found, true)) results.add(row);
  document.paragraph(
      "Each ± is a 95 % interval. It covers the noise and the choice among the models that fit, "
      "but not an error in the scale of a sensor. All values hold for the current and the "
      "temperature at which the log was taken.");
  document.list("What it does not tell", report.unknowns);

  const std::optional<Comparison>& comparison = report.found.comparison;
  if (comparison && !comparison->values.empty()) {
    document.heading("Against " + report.against);
    Table& table = document.table(
        {.head = {"Value", "In the file", "Measured", "Counts as agreement", "Result"}});
    for (const Difference& difference : comparison->values) {
      const auto [name, stated, measured] = difference_texts(difference);
      const bool within = difference.size() <= difference.allowed;
      table.add({name, stated, measured,
                 difference.what == Difference::Of::delay
                     ? fmt::format("within {:.2f} periods", difference.allowed)
                     : "within " + percent(difference.allowed / difference.stated, 2),
                 difference.counts() ? "differs" : (within ? "agrees" : "too uncertain to say")});
    }
  }
  if (!plots.empty()) document.heading("The log and the fit");
  for (const Plot& plot : plots) document.figure(plot.name);
  document.list("Assumptions", report.assumptions);
  document.paragraph("Made by pmsm-synth {}.", version());
  return {to_markdown(document, plots, stem), plots.empty() ? "" : to_html(document, plots)};
}

}  // namespace pmsm_synth
