#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "pmsm_synth/synthesis/coefficients.hpp"

// How far the true i_q strays when the header's `update` runs the nominal motor on an inverter that
// switches, with the dead time and the sensors that the file states. The current is averaged over
// each sampling period, which leaves the switching ripple out.
namespace pmsm_synth {

/// `switching` is what is left without the others. `filters` are those of the phase currents and
/// their delay; a dq filter is part of the controller, and in every run.
enum class ErrorCause { switching, dead_time, filters, noise, angle };

/// The spelling in reports.
std::string_view name_of(ErrorCause cause);

/// The real dead time is taken to be this much longer or shorter than stated, whichever is worse.
inline constexpr double dead_time_spread = 0.25;

struct ErrorFigures {
  double mean = 0;       ///< of i_q less its reference, A
  double rms = 0;        ///< about that mean, A
  double saturated = 0;  ///< the share of the samples at the voltage limit
  /// The first periods of i_q less its reference, A.
  std::vector<double> trace;
};

struct CauseError {
  ErrorCause cause = ErrorCause::switching;
  ErrorFigures alone;
  /// For the dead time: the same without the header's compensation.
  std::optional<ErrorFigures> uncompensated;
};

struct ErrorPoint {
  double speed = 0;  ///< mechanical, rad/s
  double i_q = 0;    ///< the reference, A
  ErrorFigures all;
  /// With a dead time: the same without the header's compensation.
  std::optional<ErrorFigures> uncompensated;
  std::vector<CauseError> causes;  ///< `switching`, then those that are stated
  /// False if the run was cut short before it had settled and covered a sixth of an electrical
  /// turn, or stood in for a faster carrier. Its figures are then estimates.
  bool complete = true;
};

/// An encoder's steps beat with the samples. In narrow bands of speed the beat meets the electrical
/// frequency, at which the loop resists a disturbance least.
struct EncoderBeat {
  double speed = 0;  ///< in the last such band below the fastest point; mechanical, rad/s
  double rms = 0;    ///< there, with all causes, A
};

/// For a drive whose angle comes in steps. It holds at the points and at the beat.
struct TrackingAdvice {
  double goal = 0;  ///< the worst rms with all causes that a tracker is to stay within, A
  /// The highest round natural frequency that does, Hz; empty if the design passes with none.
  std::optional<double> frequency;
  double rms = 0;                     ///< the worst with that tracker, A
  bool slowest_that_follows = false;  ///< the goal was raised, as a smoother tracker lags too far
};

struct CurrentError {
  std::vector<ErrorPoint> points;  ///< at 15, 50 and 90 % of top speed, or one at standstill
  std::size_t worst = 0;           ///< the point with the highest rms
  ErrorCause main_cause = ErrorCause::switching;  ///< at that point
  std::optional<EncoderBeat> beat;
  std::optional<TrackingAdvice> tracking;
  /// For a tracker in a file that gives no acceleration: one that it stands, mechanical, rad/s².
  std::optional<double> tolerated_acceleration;

  [[nodiscard]] double worst_rms() const { return points.empty() ? 0 : points[worst].all.rms; }
};

/// Whether the file states a cause or a limit, and the design is near enough to simulate.
bool has_current_error(const Design& design);

/// The worst rms with all causes, A. It is the `worst_rms` of the full result, at far less cost. A
/// search that only asks whether it is within `limit` gets the first rms found above that.
double worst_current_error(const Design& design, const Coefficients& coefficients,
                           std::optional<double> limit = {});

CurrentError current_error(const Design& design, const Coefficients& coefficients);

/// The same, where the runs with all causes are `known` already, or else that is empty.
CurrentError current_error(const Design& design, const Coefficients& coefficients,
                           const std::vector<ErrorFigures>& known);

/// The electrical angle by which a tracker lags at `trackable_acceleration`, rad. It costs 1.5 % of
/// the torque.
inline constexpr double tolerable_tracker_lag = pi / 18;

/// For a tracker of the natural `frequency` in Hz: mechanical, rad/s².
double trackable_acceleration(const Motor& motor, double frequency);

}  // namespace pmsm_synth
