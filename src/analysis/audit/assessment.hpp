#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "model/existing_drive.hpp"
#include "pmsm_synth/model/check.hpp"
#include "pmsm_synth/model/loop.hpp"

// The figures of one controller on an existing drive. Speeds are electrical, in rad/s.
namespace pmsm_synth {

/// A controller closed around the drive's motor, off its nominal values and at some speed.
using LoopFamily = std::function<LinearLoop(const Deviation& corner, double omega)>;

/// The loops that the drive's own gains make.
LoopFamily pi_loops(const ExistingDrive& drive);

/// A loop at one speed. An unstable one has no other figure.
struct PointFigures {
  double omega = 0;
  bool stable = false;
  double bandwidth = 0;  ///< Hz
  double overshoot = 0;
  double phase_margin = 0;  ///< degrees
  double gain_margin = 0;   ///< dB
  double coupling = 0;      ///< the largest gain from the q reference to i_d
};

PointFigures point_figures(const LinearLoop& loop);

/// Hz.
double bandwidth_of(const LinearLoop& loop);

struct CornerAssessment {
  Deviation corner;
  std::optional<double> unstable_from;  ///< empty if it is stable up to `speed_searched`
  std::vector<PointFigures> points;     ///< from standstill to `speed_shown`
};

struct Assessment {
  std::vector<CornerAssessment> corners;  ///< the nominal motor first
  /// The worst of each figure over the corners. Its own corner is the first to turn unstable.
  CornerAssessment worst;

  [[nodiscard]] const CornerAssessment& nominal() const { return corners.front(); }
  [[nodiscard]] const PointFigures& standstill() const { return nominal().points.front(); }
};

Assessment assess(const ExistingDrive& drive, const LoopFamily& loops);

/// The nominal motor and the corners of the stated tolerances of R and L, which bind the verdict.
std::vector<Deviation> stated_corners(const ExistingDrive& drive);
/// The same, then a hot winding and an L that is off, as far as no tolerance speaks of them.
std::vector<Deviation> audited_corners(const ExistingDrive& drive);

/// The speed up to which the loop has to be stable; 0 if none is known.
double speed_judged(const ExistingDrive& drive);
/// That speed, or ωT = ¼ in place of standstill.
double speed_shown(const ExistingDrive& drive);
/// ωT = 1, or more for an envelope that goes further, up to half the sampling frequency.
double speed_searched(const ExistingDrive& drive);

/// Speeds from standstill to `top`, close enough not to step over an unstable stretch.
std::vector<double> stability_grid(double top, double period);

/// The lowest speed at which a pole leaves the unit circle.
std::optional<double> unstable_speed(const ExistingDrive& drive, const LoopFamily& loops,
                                     const Deviation& corner = {});

/// The same for the nominal motor at full duty, where a firmware may have lowered its d gains.
std::optional<double> unstable_speed_at_full_duty(ExistingDrive drive);

/// The stated targets, held against the loops at standstill in the `stated_corners`, all of which
/// have to be stable there. Those that a higher gain helps to meet, and those that a lower one
/// does.
std::vector<Check> swiftness_checks(const ExistingDrive& drive, const LoopFamily& loops);
std::vector<Check> calmness_checks(const ExistingDrive& drive, const LoopFamily& loops);
/// Both kinds.
std::vector<Check> target_checks(const ExistingDrive& drive, const LoopFamily& loops);

/// Whether `check` is one of the `swiftness_checks`.
bool asks_for_speed(const Check& check);

/// The rms voltage for each amp rms of white noise in the sampled current, at standstill. Empty for
/// an unstable loop.
std::optional<double> noise_gain(ExistingDrive drive);

/// The frequency at which a limit of `slew` A/s takes 3 dB off a sine of `amplitude` A, Hz.
double slew_bandwidth(double slew, double amplitude);

/// A drive as it may really be, and the doubts that make it so.
struct Alternative {
  ExistingDrive drive;
  unsigned doubts = 0;
};

/// Every combination of those of the drive's doubts that are among `which`, the simplest first. The
/// first is the drive as it was read.
std::vector<Alternative> alternatives(const ExistingDrive& drive, unsigned which);

}  // namespace pmsm_synth
