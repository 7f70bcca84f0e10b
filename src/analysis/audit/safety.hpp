#pragma once

#include <vector>

#include "analysis/audit/findings.hpp"
#include "numerics/search.hpp"

// Whether a controller is safe on a drive.
namespace pmsm_synth {

/// Gains that are raised stay stable at this L, which saturation can bring.
inline constexpr Deviation saturated_winding{.L = -0.5};

/// What settings are held to. Speeds are electrical.
struct Standard {
  double top = 0;          ///< they are stable up to here
  double nominal_top = 0;  ///< and the nominal motor up to here
  double top_margin = 0;   ///< its phase margin at the drive's top speed, degrees
  /// Whether the damping is good in every audited corner, or only enough to leave no finding.
  bool calm_in_all = true;
  /// Whether `top` holds for every audited corner and doubt, or only for the stated corners.
  bool stable_in_all = true;
  /// Whether they may leave a long tail in the step, or do without any filter.
  bool last_resort = false;
};

/// One controller on each drive that it has to be safe on.
struct Trial {
  LoopFamily as_read;
  /// The first is the same `without_fixed_feedforward`. The others have to be as calm.
  std::vector<LoopFamily> judged;
  std::vector<LoopFamily> doubted;     ///< these need only be stable
  bool has_fixed_feedforward = false;  ///< if not, the first of `judged` is `as_read`
  bool raises = false;
  bool allowed = true;  ///< false for gains that are raised beyond the maker's cap, or on halls
};

/// Whether any gain is above that of `present`, or that has none.
bool raises_gains(const ExistingDrive& drive, const ExistingDrive& present);
/// Whether a drive's gains are not to be raised: it has halls, and no target asks for more.
bool stays_gentle(const ExistingDrive& drive);

/// The part of a drive's loop that its settings are responsible for. No gain is to be bent around a
/// feedforward that cannot be switched off.
ExistingDrive without_fixed_feedforward(ExistingDrive drive);

Trial pi_trial(const ExistingDrive& drive, const ExistingDrive& present);

class Safety {
 public:
  /// It refers to `drive`.
  Safety(const ExistingDrive& drive, const Standard& standard);

  /// Whether it is allowed, and damped well enough at standstill. A lower gain helps.
  [[nodiscard]] bool calm(const Trial& trial) const;
  /// Whether it is fast enough for the stated targets. A higher gain helps.
  [[nodiscard]] bool swift(const Trial& trial) const;
  [[nodiscard]] bool stable(const Trial& trial) const;
  [[nodiscard]] bool holds(const Trial& trial) const {
    return stable(trial) && calm(trial) && swift(trial);
  }

  /// The highest loop gain up to `ceiling` at which the controller is `calm`.
  [[nodiscard]] std::optional<double> highest_calm(const std::function<Trial(double)>& at,
                                                   double ceiling) const;
  /// The highest at which it `holds`, with a bandwidth above `to_beat`.
  [[nodiscard]] std::optional<double> highest_safe(const std::function<Trial(double)>& at,
                                                   double ceiling, double to_beat = 0) const;

 private:
  const ExistingDrive& drive_;
  Standard standard_;
  std::vector<Deviation> stated_;
  std::vector<Deviation> audited_;
  std::vector<double> speeds_;
  std::vector<double> nominal_speeds_;
};

/// The first point along `path` at which `holds` is true, moved up to the edge of that stretch.
std::optional<double> first_along(const Predicate& holds, const std::vector<double>& path);

/// The lowest speed of instability in any audited corner, however the doubts about the loop turn
/// out; empty if there is none.
std::optional<double> surely_stable_below(const ExistingDrive& drive);

}  // namespace pmsm_synth
