#include "analysis/simulation/whole_drive.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/simulation/manoeuvres.hpp"
#include "numerics/search.hpp"
#include "pmsm_synth/analysis/shipped_controller.hpp"
#include "pmsm_synth/model/notation.hpp"
#include "synthesis/true_loop.hpp"

namespace pmsm_synth {
namespace {

// A stretch lasts until the tracker has settled, within these numbers of samples. The shortest
// still covers the beats of a sensor's steps with the samples.
constexpr double shortest_stretch = 400;
constexpr double longest_stretch = 3000;

/// A rotor that keeps its speed for `lead` samples, accelerates for `ramp` and keeps the new speed
/// for `hold`. The lead is not measured: in it, the loop gets used to the sensor's steps.
struct Stretch {
  RotorMotion start;
  double lead = 0;
  double ramp = 0;
  double hold = 0;
};

double checked_acceleration(const Specification& spec) {
  return spec.omega_max() > 0 ? spec.acceleration_max().value_or(0) : 0;
}

/// One from minus to plus top speed. If that takes too long, several along the way.
std::vector<Stretch> stretches_of(const Design& design) {
  const Specification& spec = design.spec;
  const double T = design.period();
  const double top = spec.omega_max();
  const double alpha = checked_acceleration(spec) * spec.motor.n_p;
  const double tracker =
      alpha > 0 ? 1 / (two_pi * spec.drive.angle_tracking.value_or(INFINITY)) : 0;
  const double length =
      std::ceil(std::clamp(settled_after * tracker / T, shortest_stretch, longest_stretch));
  const double lead =
      std::ceil(std::min(settled_after * slowest_time(design, spec.motor) / T, shortest_stretch));
  if (const double whole = std::ceil(2 * top / (alpha * T)); whole > 0 && whole <= 9 * length)
    return {{{.omega = -top, .alpha = 2 * top / (whole * T)}, lead, whole, length}};
  std::vector<Stretch> stretches;
  for (const double omega : nine_speeds(-top, top - alpha * length * T)) {
    if (alpha > 0 || omega >= 0)
      stretches.push_back({{.omega = omega, .alpha = alpha}, lead, length, 0});
  }
  return stretches;
}

/// `sign` is that of the torque. The other direction of acceleration is the mirror image of these.
void run_stretch(const Design& design, const Coefficients& coefficients, Stretch stretch,
                 double sign, WholeDrive& figures) {
  DriveSetup setup = drive_of(design, as_built(design));
  const Specification& spec = design.spec;
  setup.current = trial_reference(design, stretch.start.omega / spec.motor.n_p, sign);
  setup.motion = ramp_motion(stretch.start, stretch.lead, stretch.ramp, setup.period);
  FlashedDrive flashed(setup, coefficients);
  const SimulatedDrive& drive = flashed.drive();
  const auto step_at = [&](double omega) {
    const double i_q = sign * trial_current(spec.envelope, omega / spec.motor.n_p);
    return spec.envelope.weakens() ? flashed.step_to_torque(spec.motor.k_t() * i_q)
                                   : flashed.step({0, i_q});
  };
  for (int k = 0; k < stretch.lead; ++k) step_at(stretch.start.omega);
  for (int k = 0; k < stretch.ramp + stretch.hold; ++k, ++figures.samples) {
    figures.lost += step_at(drive.rotor().omega).lost ? 1 : 0;
    raise_to(figures.peak_current, std::sqrt(std::norm(drive.motor().current)));
  }
}

}  // namespace

double tracker_lag(const Design& design, const Coefficients& coefficients) {
  // The sensor's steps are no lag, so the tracker is given the exact angle.
  const auto [start, lead, ramp, hold] = stretches_of(design).front();
  const double T = design.period();
  const double steady = (1 - coefficients.angle_gain) * start.alpha * T / coefficients.speed_gain;
  if (hold == 0) return std::min(steady, pi);
  const auto tracked = hosted_tracker(coefficients, 0, start.omega);
  double lag = 0;
  for (int k = 0; k < ramp + hold; ++k) {
    const double ramped = std::min<double>(k, ramp);
    const RotorMotion end = start.after(ramped * T);
    const double theta = wrapped_angle(end.theta + end.omega * (k - ramped) * T);
    raise_to(lag, std::abs(wrapped_angle(theta - tracked(theta))));
  }
  return lag;
}

WholeDrive run_whole_drive(const Design& design, const Coefficients& coefficients) {
  WholeDrive figures{.acceleration = checked_acceleration(design.spec)};
  if (design.spec.drive.angle_tracking) figures.lag = tracker_lag(design, coefficients);
  for (const Stretch& stretch : stretches_of(design)) {
    for (const double sign : {1, -1}) run_stretch(design, coefficients, stretch, sign, figures);
  }
  figures.lost /= static_cast<double>(figures.samples);
  return figures;
}

std::vector<Check> whole_drive_checks(const Specification& spec, const WholeDrive& figures) {
  // With neither a tracker nor an acceleration there is no motion to check. The steps then fail the
  // design if their error alone is over i_max, and the report warns of any current above i_max.
  constexpr double reference_plus_i_max = 1.5;
  const bool in_motion = spec.drive.angle_tracking || figures.acceleration > 0;
  const double in_motion_limit = spec.envelope.weakens() ? most_weakened_current : 1;
  Check peak =
      make_check(CheckId::peak_current, figures.peak_current,
                 (in_motion ? in_motion_limit : reference_plus_i_max) * spec.envelope.i_max);
  if (spec.envelope.weakens())
    peak.meaning = "largest current with the angle sensor, when half of the torque is asked for";
  if (!spec.drive.angle_tracking) return {peak};
  return {make_check(CheckId::tracker_lock, figures.lost, 0),
          make_check(CheckId::tracker_lag, figures.lag / one_degree, most_tracker_lag / one_degree),
          peak};
}

std::optional<double> tolerated_acceleration(Design design) {
  const double natural = two_pi * design.spec.drive.angle_tracking.value();
  // The lag sets the first try. The current, or the loop's own tracking, may ask for less.
  double acceleration = most_tracker_lag * natural * natural / design.spec.motor.n_p;
  for (int halvings = 0; halvings < 10; ++halvings, acceleration /= 2) {
    design.spec.envelope.acceleration_max = round_down(acceleration, 2);
    const Coefficients coefficients = fit_coefficients(design);
    if (all_pass(whole_drive_checks(design.spec, run_whole_drive(design, coefficients))) &&
        TestBench(design, shipped_controller(coefficients)).sweep_error() <= sweep_limit)
      return design.spec.envelope.acceleration_max;
  }
  return std::nullopt;
}

}  // namespace pmsm_synth
