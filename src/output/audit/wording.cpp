#include <fmt/format.h>

#include "output/audit/audit_report.hpp"
#include "pmsm_synth/model/notation.hpp"

namespace pmsm_synth {
namespace {

/// Four digits, never rounded up by more than noise.
std::string turns_text(double rad_per_s) {
  return fmt::format("{:.10g}", round_down(rad_per_s / rpm * (1 + 1e-6), 4));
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

std::string corners_text(const ExistingDrive& drive) {
  if (stated_corners(drive).size() > 1) return "the stated tolerances of R and L";
  return audited_corners(drive).size() > 1 ? "a hot winding (R +40 %) and L ±20 %"
                                           : "the nominal motor";
}

std::string settings_text(const SettingList& settings) {
  std::vector<std::string> parts;
  for (const auto& [name, value] : settings) add_to(parts, "{} = {}", name, value);
  return fmt::to_string(fmt::join(parts, ", "));
}

}  // namespace pmsm_synth
