#pragma once

#include <optional>
#include <string>
#include <vector>

#include "analysis/audit/tuning.hpp"
#include "output/firmware/settings.hpp"
#include "output/render/document.hpp"

// Wording that the outputs of `audit` and `export` share.
namespace pmsm_synth {

/// An electrical speed in rad/s as "5248 rpm (36730 erpm)", without the first if the poles are not
/// known.
std::string turning_text(const ExistingDrive& drive, double omega);

/// Its first figure alone.
std::string short_turning_text(const ExistingDrive& drive, double omega);

/// Both figures for a speed of instability, which may be standstill or out of sight.
std::string stable_range_text(const ExistingDrive& drive, std::optional<double> unstable_from);

/// Bandwidth, overshoot, phase margin and gain margin, between two other cells.
Table::Row figure_row(std::string first, const PointFigures& figures, std::string last);

/// A controller that stands in the comparison.
struct Contender {
  std::string label;
  const Assessment* figures;
};

/// What "worst corner" covers.
std::string corners_text(const ExistingDrive& drive);

/// "a = 1, b = 2"
std::string settings_text(const SettingList& settings);

inline constexpr std::string_view linear_model_caveat =
    "All figures are computed for small steps, without noise or a voltage limit. The laws of the "
    "firmware were read from its source code, and not run on hardware.";

}  // namespace pmsm_synth
