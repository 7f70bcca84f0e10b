#include "analysis/simulation/whole_drive.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/simulation/error_bench.hpp"
#include "numerics/search.hpp"
#include "pmsm_synth/analysis/shipped_controller.hpp"
#include "pmsm_synth/model/notation.hpp"

namespace pmsm_synth {
namespace {

// A stretch lasts until the loop and the tracker have settled, within these numbers of samples.
constexpr double shortest_stretch = 600;
constexpr double longest_stretch = 4000;

/// A rotor that keeps its speed for `lead` samples, accelerates for `ramp` and keeps the new speed
/// for `hold`. The lead is not measured: in it, the loop gets used to the sensor's steps.
struct Stretch {
  RotorMotion start;
  double lead = 0;
  double ramp = 0;
  double hold = 0;
};

/// One from minus to plus top speed. If that takes too long, or for ever, nine along the way.
std::vector<Stretch> stretches_of(const Design& design, double alpha) {
  const double T = design.period();
  const double top = design.spec.omega_max();
  const double length = std::ceil(
      std::clamp(recovery_samples(design, as_built(design)), shortest_stretch, longest_stretch));
  const double lead = design.spec.drive.angle_counts ? std::ceil(length / 2) : 0;
  if (const double whole = std::ceil(2 * top / (alpha * T)); whole > 0 && whole <= 9 * length)
    return {{{.omega = -top, .alpha = 2 * top / (whole * T)}, lead, whole, length}};
  std::vector<Stretch> stretches;
  for (const double omega : nine_speeds(-top, top - alpha * length * T))
    stretches.push_back({{.omega = omega, .alpha = alpha}, lead, length, 0});
  return stretches;
}

/// `sign` is that of the torque. The other direction of acceleration is the mirror image of these.
void run_stretch(const Design& design, const Coefficients& coefficients, Stretch stretch,
                 double sign, WholeDrive& figures) {
  DriveSetup setup = drive_of(design, as_built(design));
  const auto reference_at = [&](double omega) -> Dq {
    return {0, sign * trial_current(design.spec.envelope, omega / design.spec.motor.n_p)};
  };
  setup.current = reference_at(stretch.start.omega);
  setup.motion = [stretch, T = setup.period](double time) {
    const double sample = std::rint(time / T) - stretch.lead;
    const double ramped = std::clamp(sample, 0.0, stretch.ramp);
    RotorMotion rotor = stretch.start.after(ramped * T);
    if (sample < 0 || sample >= stretch.ramp) rotor.alpha = 0;
    return rotor.after((sample - ramped) * T);
  };
  FlashedDrive flashed(setup, coefficients);
  const SimulatedDrive& drive = flashed.drive();
  for (int k = 0; k < stretch.lead; ++k) flashed.step(setup.current);
  // The sensor's steps are no lag, so that is taken from a second tracker, on the exact angle.
  const bool tracks = coefficients.uses(FirmwarePart::tracker);
  const SensorReadings first = drive.exact_readings();
  const auto tracked = hosted_tracker(coefficients, first.theta, first.omega);
  for (int k = 0; k < stretch.ramp + stretch.hold; ++k, ++figures.samples) {
    if (tracks && sign > 0) {
      const double theta = wrapped_angle(drive.rotor().theta);
      raise_to(figures.lag, std::abs(wrapped_angle(theta - tracked(theta))));
    }
    figures.lost += flashed.step(reference_at(drive.rotor().omega)).lost ? 1 : 0;
    raise_to(figures.peak_current, std::sqrt(std::norm(drive.motor().current)));
  }
  // A stretch may end before the lag has grown to its steady size.
  if (tracks && stretch.hold == 0) {
    const double miss = stretch.start.alpha * setup.period / coefficients.speed_gain;
    raise_to(figures.lag, std::min((1 - coefficients.angle_gain) * miss, pi));
  }
}

}  // namespace

Verification verify_shipped(const Design& design, const Coefficients& coefficients) {
  Verification result = verify(design, shipped_controller(coefficients));
  const Specification& spec = design.spec;
  if (!spec.drive.angle_counts && !spec.drive.angle_tracking) return result;

  WholeDrive& figures = result.whole_drive.emplace();
  if (spec.omega_max() > 0) figures.acceleration = spec.acceleration_max().value_or(0);
  for (const Stretch& stretch : stretches_of(design, figures.acceleration * spec.motor.n_p)) {
    for (const double sign : {1, -1}) run_stretch(design, coefficients, stretch, sign, figures);
  }
  figures.lost /= static_cast<double>(figures.samples);
  result.samples += figures.samples;
  if (spec.drive.angle_tracking) {
    result.checks.push_back(make_check(CheckId::tracker_lock, figures.lost, 0));
    result.checks.push_back(
        make_check(CheckId::tracker_lag, figures.lag / one_degree, most_tracker_lag / one_degree));
  }
  // With neither a tracker nor an acceleration there is no motion to check. The steps then fail the
  // design if their error alone is over i_max, and the report warns of any current above that.
  const bool in_motion = spec.drive.angle_tracking || figures.acceleration > 0;
  result.checks.push_back(make_check(CheckId::peak_current, figures.peak_current,
                                     (in_motion ? 1 : 1.5) * spec.envelope.i_max));
  return result;
}

std::optional<double> tolerated_acceleration(Design design) {
  const double natural = two_pi * design.spec.drive.angle_tracking.value();
  // The lag sets the first try. The current, or the loop's own tracking, may ask for less.
  double acceleration = most_tracker_lag * natural * natural / design.spec.motor.n_p;
  for (int halvings = 0; halvings < 10; ++halvings, acceleration /= 2) {
    design.spec.envelope.acceleration_max = round_down(acceleration, 2);
    if (all_pass(verify_shipped(design, fit_coefficients(design)).checks))
      return design.spec.envelope.acceleration_max;
  }
  return std::nullopt;
}

}  // namespace pmsm_synth
