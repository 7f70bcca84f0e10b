#include "analysis/simulation/manoeuvres.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "analysis/simulation/error_bench.hpp"
#include "control/drive_constants.hpp"
#include "numerics/search.hpp"
#include "pmsm_synth/analysis/weakening.hpp"
#include "pmsm_synth/model/requirement.hpp"
#include "synthesis/corner_loops.hpp"
#include "synthesis/true_loop.hpp"
#include "synthesis/weakening.hpp"

namespace pmsm_synth {
namespace {

constexpr double least_torque_share = 0.97;  // of the most that is allowed
constexpr double most_lasting_error = 0.05;  // over i_max
constexpr double most_braking = 0.05;        // over the full torque
/// The periods of the bandwidth in which the supply sags.
constexpr double sag_periods = 2;
/// A torque is held until the current is this near its reference, over i_max, or for this long.
constexpr double settled_error = 2e-3;
constexpr double longest_hold = 20'000;
/// A run-up of more samples is so slow that the runs at constant speed stand for it.
constexpr double longest_run_up = 4000;

/// A hot winding, an inductance that is off and a magnet that is off.
constexpr std::array<Deviation, 5> usual_errors{
    {{.R = 0.4}, {.L = -0.15}, {.L = 0.15}, {.k_t = -0.05}, {.k_t = 0.05}}};

/// Unlike `keep_highest`, it keeps a NaN, so that a broken run cannot pass.
void note(WorstCase& worst, const WorstCase& candidate) {
  if (std::isnan(candidate.value) || candidate.value > worst.value) worst = candidate;
}

/// The samples in which the loop settles, and `reference` learns the motor.
int block_samples(const Design& design) {
  const double learning = design.sampling_frequency() / (two_pi * learning_bandwidth(design.spec));
  return std::max(settling_samples(design),
                  static_cast<int>(std::min(settled_after * learning, longest_hold)));
}

/// What one torque brought about. Torques are over k_t, in amps.
struct Held {
  double peak_current = 0;
  double lowest_torque = HUGE_VAL;
  double torque = 0;  ///< the mean over the last quarter of the last block
  double error = 0;   ///< likewise, of the current's distance from its reference
};

class Course {
 public:
  Course(const Design& design, Coefficients coefficients)
      : design_(design),
        spec_(design.spec),
        coefficients_(std::move(coefficients)),
        block_(block_samples(design)),
        full_(strongest_torque(spec_.motor, spec_.envelope)) {
    set_tracker(coefficients_, 0, design.sampling_frequency());
  }

  /// A start, the most torque and its release, the most braking, and the most torque again while
  /// the supply sags. `is_stated` tells a tolerance corner of the file from the usual errors.
  void at_speed(const Deviation& corner, double speed, bool is_stated = false) {
    WorstCase& peak_current = is_stated ? figures.corner_current : figures.peak_current;
    const AllowedCurrents allowed = allowed_currents(design_, speed, corner);
    const double forwards = speed < 0 ? -1 : 1;
    const double coasting = allowed.least_voltage(0) / (1 - spec_.target.voltage_reserve);
    const double sag = std::clamp(1 - coasting / voltage_of(design_), 0.0, deepest_sag);
    double sag_time = HUGE_VAL;
    DriveSetup setup = setup_for(corner);
    setup.motion = [rotor = RotorMotion{.omega = speed * spec_.motor.n_p}](double time) {
      return rotor.after(time);
    };
    setup.supply = [&](double time) {
      const double share = (time - sag_time) * spec_.target.bandwidth / sag_periods;
      return design_.supply() * (1 - sag * std::clamp(share, 0.0, 1.0));
    };
    FlashedDrive flashed(setup, coefficients_, {.torque = 0});
    const auto here = [&](double value) { return WorstCase{value, corner, speed}; };
    const auto hold = [&](double direction, WorstCase& peak) {
      const Held held = settle(flashed, direction);
      note(peak, here(held.peak_current));
      note(figures.lasting_error, here(held.error / spec_.envelope.i_max));
      return held;
    };
    const auto hold_most = [&](double direction) {
      const double torque = direction * hold(direction, peak_current).torque + slack();
      const double best = direction * allowed.nearest_torque(direction * HUGE_VAL);
      if (corner == Deviation{} && best > 0) note(figures.torque_loss, here(1 - torque / best));
    };

    hold(0, figures.start_current);
    hold_most(forwards);
    const Held released = hold(0, peak_current);
    if (!is_stated && speed == spec_.envelope.speed_max && speed > 0)
      note(figures.braking, here(-released.lowest_torque / full_));
    hold_most(-forwards);
    hold(forwards, peak_current);
    sag_time = flashed.drive().time();
    hold(forwards, peak_current);
    hold(0, peak_current);
  }

  /// With the most torque from standstill to top speed at the envelope's acceleration, and back.
  void run_up() {
    const double T = design_.period();
    const double top = spec_.envelope.speed_max;
    const double samples = std::ceil(top / spec_.acceleration_max().value_or(0) / T);
    if (!(samples >= 1 && samples <= longest_run_up)) return;
    for (const double sign : {1, -1}) {
      const RotorMotion start{.omega = sign > 0 ? 0 : spec_.omega_max(),
                              .alpha = sign * spec_.omega_max() / (samples * T)};
      DriveSetup setup = setup_for({});
      setup.motion = ramp_motion(start, block_, samples, T);
      setup.current = allowed_currents(design_, sign > 0 ? 0 : top).current_for(0);
      FlashedDrive flashed(setup, coefficients_, {.torque = 0});
      Held held;
      run(flashed, sign, block_ + static_cast<int>(samples), held);
      note(figures.peak_current, {held.peak_current, {}, top});
    }
  }

  Manoeuvres figures;

 private:
  [[nodiscard]] DriveSetup setup_for(const Deviation& corner) const {
    DriveSetup setup = drive_of(design_, {.filters = true});
    setup.motor = deviated(setup.motor, corner);
    return setup;
  }

  /// What an error of the current that counts as settled may cost in torque. Behind a filter, a
  /// sample of the true current also differs from the reading by the ripple.
  [[nodiscard]] double slack() const {
    return spec_.envelope.i_max *
           (settled_error + (design_.true_loop ? 2 * spec_.target.torque_ripple : 0));
  }

  /// Asks for more torque than there is in that `direction`, or for none if it is 0.
  void run(FlashedDrive& flashed, double direction, int count, Held& held) {
    const Motor& motor = flashed.drive().setup().motor;
    const int tail = std::max(count / 4, 1);
    held.torque = held.error = 0;
    for (int k = 0; k < count; ++k) {
      const std::complex<double> i = flashed.drive().motor().current;
      const Duties duties = flashed.step_to_torque(2 * direction * full_ * spec_.motor.k_t());
      const double torque = torque_over_k_t(motor, {i.real(), i.imag()});
      raise_to(held.peak_current, std::sqrt(std::norm(i)));
      held.lowest_torque = std::min(held.lowest_torque, torque);
      figures.saturated_samples += duties.saturated ? 1 : 0;
      if (k < count - tail) continue;
      const std::complex<double> reference{duties.reference.d, duties.reference.q};
      held.torque += torque / tail;
      held.error += std::sqrt(std::norm(i - reference)) / tail;
    }
    figures.samples += count;
  }

  /// Holds that torque block by block, until the error is gone or has stopped falling.
  Held settle(FlashedDrive& flashed, double direction) {
    const double small = most_lasting_error * spec_.envelope.i_max / 2;
    Held held;
    for (int done = 0; done < longest_hold; done += block_) {
      const double before = done == 0 ? HUGE_VAL : held.error;
      run(flashed, direction, block_, held);
      if (!(held.error > settled_error * spec_.envelope.i_max)) break;
      if (held.error < small && held.error > 0.95 * before) break;
    }
    return held;
  }

  const Design& design_;
  const Specification& spec_;
  Coefficients coefficients_;
  int block_;
  double full_;  ///< the most torque at standstill, over k_t
};

}  // namespace

long long expected_manoeuvre_samples(const Design& design) {
  // Seven torques at four speeds, for each motor.
  const long long motors = std::ssize(corners(design.spec.tolerance)) + std::ssize(usual_errors);
  return 28 * motors * block_samples(design);
}

Manoeuvres run_manoeuvres(const Design& design, const Coefficients& coefficients) {
  const double top = design.spec.envelope.speed_max;
  const double base = std::min(base_speed(design).value_or(0), top);
  std::vector<double> speeds{base / 2, base, (base + top) / 2, top};
  speeds.erase(std::unique(speeds.begin(), speeds.end()), speeds.end());

  Course course(design, coefficients);
  for (const double speed : speeds) {
    for (const Deviation& error : usual_errors) course.at_speed(error, speed);
    for (const Deviation& corner : corners(design.spec.tolerance))
      course.at_speed(corner, speed, corner != Deviation{});
  }
  course.at_speed({}, -top);
  course.run_up();
  return course.figures;
}

std::vector<Check> manoeuvre_checks(const Design& design, const Manoeuvres& figures) {
  const double most_current = most_weakened_current * design.spec.envelope.i_max;
  std::vector<Check> checks{
      make_check(CheckId::weakening_torque, 1 - figures.torque_loss.value, least_torque_share),
      make_check(CheckId::weakening_control, figures.lasting_error.value, most_lasting_error),
      make_check(CheckId::weakening_current, figures.peak_current.value, most_current),
      make_check(CheckId::weakening_release, figures.braking.value, most_braking),
      make_check(CheckId::weakening_start, figures.start_current.value, most_current)};
  if (!design.spec.tolerance) return checks;
  // `target.max_peak` lets a corner overshoot, and a reversal is a step of twice i_max.
  double overshoot = 0;
  for (const CornerLoop& at :
       corner_loops(design.spec, corners(design.spec.tolerance), design.sampling_frequency())) {
    const LinearLoop loop = at.unit_loop.scaled(design.gains.K);
    if (at.speed == 0 && loop.stable()) overshoot = std::max(overshoot, loop_overshoot(loop));
  }
  checks.push_back(make_check(CheckId::weakening_corners, figures.corner_current.value,
                              most_current + 2 * overshoot * design.spec.envelope.i_max));
  return checks;
}

}  // namespace pmsm_synth
