#include "output/audit/wording.hpp"

#include <fmt/format.h>

#include <cmath>

#include "pmsm_synth/model/notation.hpp"

namespace pmsm_synth {
namespace {

/// Four digits, never rounded up by more than noise.
std::string turns_text(double rad_per_s) {
  return fmt::format("{:.10g}", round_down(rad_per_s / rpm * (1 + 1e-6), 4));
}

std::string axes_text(std::string_view name, Dq value, std::string_view unit) {
  return fmt::format("{} = {:.4g} {}{}", name, value.q, unit,
                     value.d == value.q ? "" : fmt::format(" ({:.4g} on d)", value.d));
}

std::string law_text(const PiGains& gains) {
  std::vector<std::string> parts{
      fmt::format("{} integrator", integrator_names.at(static_cast<std::size_t>(gains.integrator))),
      gains.decoupling == Decoupling::none
          ? "no decoupling"
          : fmt::format("{} decoupling",
                        decoupling_names.at(static_cast<std::size_t>(gains.decoupling))),
      gains.angle_advance == 0
          ? "no angle advance"
          : fmt::format("angle advanced by {:g} periods", gains.angle_advance)};
  if (gains.resistance_feedforward != 0)
    parts.push_back(fmt::format("resistance feedforward {:g}", gains.resistance_feedforward));
  if (gains.d_fade != 1)
    parts.push_back(fmt::format("d gains fade to {:g} % at full duty", 100 * gains.d_fade));
  if (gains.temperature_compensation != 0) parts.emplace_back("ki follows the temperature");
  return fmt::to_string(fmt::join(parts, ", "));
}

/// For gains that are otherwise stable up to `omega`.
void warn_of_fading(std::vector<std::string>& warnings, const ExistingDrive& drive, double omega,
                    std::string_view whose) {
  const double faded = unstable_speed_at_full_duty(drive).value_or(HUGE_VAL);
  if (drive.gains.d_fade == 1 || faded > omega) return;
  const bool vesc = drive.firmware->family == Firmware::Family::vesc;
  warnings.push_back(
      fmt::format("Near full duty the firmware lowers the d gains to {:g} %. The {} gains are then "
                  "unstable from {}{}.",
                  100 * drive.gains.d_fade, whose, turning_text(drive, faded),
                  vesc ? "; foc_d_gain_scale_max_mod = 1 ends the fading" : ""));
}

}  // namespace

std::string short_turning_text(const ExistingDrive& drive, double omega) {
  return turns_text(omega / drive.spec.motor.n_p) + (drive.knows_poles ? " rpm" : " erpm");
}

std::string turning_text(const ExistingDrive& drive, double omega) {
  if (!drive.knows_poles) return short_turning_text(drive, omega);
  return fmt::format("{} ({} erpm)", short_turning_text(drive, omega), turns_text(omega));
}

std::string stable_range_text(const ExistingDrive& drive, std::optional<double> unstable_from) {
  if (!unstable_from) return "over " + turning_text(drive, speed_searched(drive));
  return *unstable_from == 0 ? "no speed" : turning_text(drive, *unstable_from);
}

Table::Row figure_row(std::string first, const PointFigures& figures, std::string last) {
  if (!figures.stable) return {std::move(first), "unstable", "-", "-", "-", std::move(last)};
  return {std::move(first),
          engineering(figures.bandwidth, "Hz"),
          fmt::format("{:.1f} %", 100 * figures.overshoot),
          fmt::format("{:.0f}°", figures.phase_margin),
          fmt::format("{:.1f} dB", figures.gain_margin),
          std::move(last)};
}

Table::Row figure_head(std::string first, std::string last) {
  return {std::move(first), "Bandwidth",   "Overshoot",
          "Phase margin",   "Gain margin", std::move(last)};
}

Table comparison_table(const ExistingDrive& drive, const std::vector<Contender>& contenders) {
  Table table{.head = figure_head("", "Stable up to")};
  const auto add = [&](const std::string& label, const CornerAssessment& corner) {
    table.rows.push_back(
        figure_row(label, corner.points.front(), stable_range_text(drive, corner.unstable_from)));
  };
  const std::string at_top = "  at " + short_turning_text(drive, speed_shown(drive));
  for (const auto& [label, figures] : contenders) {
    add(label, figures->nominal());
    if (figures->corners.size() > 1) add("  worst case", figures->worst);
    table.rows.push_back(figure_row(at_top, figures->nominal().points.back(), ""));
  }
  return table;
}

std::string corners_text(const ExistingDrive& drive) {
  if (stated_corners(drive).size() > 1) return "the stated tolerances of R and L";
  return audited_corners(drive).size() > 1 ? "a hot winding (R +40 %) and L ±20 %"
                                           : "the nominal motor";
}

std::string settings_text(const SettingList& settings) {
  std::vector<std::string> parts;
  for (const auto& [name, value] : settings) parts.push_back(fmt::format("{} = {}", name, value));
  return fmt::to_string(fmt::join(parts, ", "));
}

std::string obstacle_text(const ExistingDrive& drive, const std::optional<Proposal>& proposal) {
  if (!proposal) {
    return fmt::format(
        "No setting keeps a step within {:g} % of overshoot, {:g}° of phase margin and any stated "
        "target, for {}.",
        100 * safe_overshoot, safe_phase_margin, corners_text(drive));
  }
  if (!proposal->covers_envelope) {
    return fmt::format(
        "No setting is safe up to {} for {}. The best at standstill is stable up to {}: lower the "
        "speed limit below that{}, or raise the loop's rate.",
        turning_text(drive, speed_judged(drive)), corners_text(drive),
        stable_range_text(drive, proposal->stable_below),
        drive.doubts_any(doubt::rate | doubt::inductance) ? ", confirm what is assumed" : "");
  }
  if (proposal->meets_targets) return "";
  return fmt::format(
      "No safe setting meets the target. The fastest that is safe gives {}, and {} in the worst "
      "case: lower the target, or raise the loop's rate.",
      engineering(proposal->figures.standstill().bandwidth, "Hz"),
      engineering(proposal->figures.worst.points.front().bandwidth, "Hz"));
}

std::vector<std::string> top_speed_warnings(const ExistingDrive& drive, const Assessment& figures,
                                            std::string_view whose) {
  constexpr double ringing_margin = 20;  // degrees
  const PointFigures& top = figures.nominal().points.back();
  const double judged = speed_judged(drive);
  if (judged == 0 || figures.nominal().unstable_from.value_or(HUGE_VAL) <= judged) return {};
  std::vector<std::string> warnings;
  if (top.phase_margin < ringing_margin && !drive.doubts_any(doubt::speed)) {
    warnings.push_back(
        fmt::format("At top speed the {} gains are stable but ring: {:.0f}° of phase margin, and "
                    "{:.0f} % of overshoot.",
                    whose, top.phase_margin, 100 * top.overshoot));
  }
  warn_of_fading(warnings, drive, judged, whose);
  return warnings;
}

std::vector<std::string> proposal_warnings(const ExistingDrive& drive, const Proposal& proposal) {
  if (!proposal.stable_below || (drive.omega_max && *proposal.stable_below > speed_judged(drive)))
    return top_speed_warnings(proposal.drive, proposal.figures, "proposed");
  std::vector<std::string> warnings{fmt::format(
      "The proposed gains are safe only below {}, and the real top speed is not known. Keep the "
      "motor below that, or state it with --set envelope.speed_max=...",
      turning_text(drive, *proposal.stable_below))};
  warn_of_fading(warnings, proposal.drive, *proposal.stable_below, "proposed");
  return warnings;
}

std::vector<Table::Row> drive_rows(const ExistingDrive& drive) {
  const Motor& motor = drive.spec.motor;
  const Sensing& sensing = drive.spec.drive.sensing;
  std::string timing = fmt::format(
      "{} at {}, {:.3g} periods from a sample to the middle of its voltage", drive.firmware->title,
      precise(drive.sampling_frequency(), "Hz"), drive.total_delay());
  if (sensing.current_filter > 0)
    timing += ", phase filter " + engineering(sensing.current_filter, "s");
  if (sensing.dq_filter > 0) timing += ", dq filter " + engineering(sensing.dq_filter, "s");
  std::vector<Table::Row> rows{
      {"Motor", fmt::format("R = {}, L = {}{} per phase; {}", engineering(motor.R, "Ω"),
                            engineering(motor.L_q, "H"),
                            motor.salient() ? " (" + engineering(motor.L_d, "H") + " on d)" : "",
                            drive.omega_max ? "top speed " + turning_text(drive, *drive.omega_max)
                                            : "top speed not known")},
      {"Loop", timing}};
  if (drive.has_gains) {
    rows.push_back(
        {"Gains", fmt::format("{}, {}; {}", axes_text("kp", drive.gains.kp, "V/A"),
                              axes_text("ki", drive.gains.ki, "V/(A·s)"), law_text(drive.gains))});
  }
  return rows;
}

}  // namespace pmsm_synth
