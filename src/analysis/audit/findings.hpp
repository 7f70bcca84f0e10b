#pragma once

#include <vector>

#include "analysis/audit/assessment.hpp"

// What is wrong with the gains that a drive runs.
namespace pmsm_synth {

/// A step at standstill rings beyond these limits.
struct Damping {
  double overshoot = 0;
  double phase_margin = 0;  ///< degrees

  [[nodiscard]] bool holds_for(const LinearLoop& loop) const;
};

inline constexpr Damping good_damping{0.05, 50};
/// What is left of that in the corner of a tolerance may be less.
inline constexpr Damping corner_damping{0.15, 40};
/// The phase margin below which a loop rings at top speed, degrees.
inline constexpr double ringing_margin = 20;

/// A form in which the numbers of a PI make sense, where they do not as they are stated.
enum class Misreading { per_sample, series, time_in_s, time_in_ms, series_per_second, per_unit };

struct Finding {
  enum class Kind {
    unstable,
    too_fast,  ///< at top speed, an electrical turn has less than two samples
    other_form,
    rings,
    missed_target,
    slow_integrator,
    rings_at_speed,
    fades,  ///< it is unstable with the d gains that the firmware leaves at full duty
  };

  Kind kind = Kind::unstable;
  bool binding = false;  ///< whether it fails the drive, unless it hangs on a doubt
  Deviation corner;
  PointFigures figures;           ///< there; of an instability, only the speed at which it sets in
  Check check;                    ///< the target that is missed
  std::vector<Misreading> forms;  ///< the likeliest first
  unsigned hangs_on = 0;          ///< the fewest doubts that would clear it

  [[nodiscard]] bool is_at_speed() const { return figures.omega > 0; }
  /// A warning that hangs on a doubt is no reason to touch a drive that works. Neither is a speed
  /// that the motor may never reach, or that a real drive is known to exceed.
  [[nodiscard]] bool asks_for_change() const;
};

/// The drive as its doubts may make it, but for the forms that are no excuse: a loop that is
/// unstable at standstill is not saved by one that is barely stable.
std::vector<Alternative> excuses(const ExistingDrive& drive);

/// The gravest first; empty for a sound drive.
std::vector<Finding> examine(const ExistingDrive& drive);

/// Whether a step at standstill is badly damped, for the nominal motor or in a stated corner.
bool rings(const ExistingDrive& drive);

/// Whether ki is so low that the current stays well short of its reference for long.
bool has_slow_integrator(const ExistingDrive& drive);

}  // namespace pmsm_synth
