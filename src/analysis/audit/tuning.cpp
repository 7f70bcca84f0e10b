#include "analysis/audit/tuning.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/audit/diagnosis.hpp"
#include "analysis/audit/written_gains.hpp"
#include "control/pi.hpp"
#include "pmsm_synth/model/notation.hpp"

namespace pmsm_synth {
namespace {

/// All that a set of settings leaves open besides its loop gain.
struct Shape {
  enum class Integral { own_ki, same_ratio, on_pole };

  Integral integral = Integral::on_pole;
  /// For `on_pole`, the PI's zero over the winding's pole. For `own_ki`, ki over the present one.
  double factor = 1;
  double dq_filter = 0;
  bool keeps_feedforward = false;
};

constexpr double highest_loop_gain = 2;
/// A later shape has to be better by this factor. Its zero is off the pole, or its filter shorter.
constexpr double worthwhile = 1.1;

/// The kp that takes the current to its reference in one period. Loop gains are shares of it.
double deadbeat_kp(const ExistingDrive& drive, double L) {
  const double R = drive.spec.motor.R;
  return R / -std::expm1(-R * drive.period() / L);
}

/// `drive` with `share` of the resistance feedforward of `present`, if that is a setting.
ExistingDrive with_feedforward(ExistingDrive drive, const ExistingDrive& present, double share) {
  const Firmware::Feedforward setting = drive.firmware->feedforward;
  const PiGains& old = present.gains;
  if (setting == Firmware::Feedforward::fixed || old.resistance_feedforward == 0) return drive;
  drive.gains.resistance_feedforward =
      share == 1 || share == 0 ? share * old.resistance_feedforward
                               : round_down(share * old.resistance_feedforward, setting_digits);
  if (setting == Firmware::Feedforward::with_decoupling)
    drive.gains.decoupling = share > 0 ? old.decoupling : Decoupling::none;
  return drive;
}

ExistingDrive tuned(const ExistingDrive& present, const Shape& shape, double K) {
  ExistingDrive drive = with_feedforward(present, present, shape.keeps_feedforward ? 1 : 0);
  drive.spec.drive.sensing.dq_filter = shape.dq_filter;
  const Motor& motor = drive.spec.motor;
  PiGains& gains = drive.gains;
  if (shape.integral == Shape::Integral::on_pole) {
    const bool per_axis =
        drive.firmware->tuning == Firmware::Tuning::per_axis && !drive.form.is_relative();
    for (double Dq::*axis : {&Dq::d, &Dq::q}) {
      const double L = axis == &Dq::d && per_axis ? motor.L_d : motor.L_q;
      const double ratio =
          cancelling_ratio(gains.integrator, motor.R, L, drive.period(), shape.factor);
      gains.kp.*axis = K * deadbeat_kp(drive, L);
      gains.ki.*axis = gains.kp.*axis * ratio;
    }
  } else {
    const double factor = K * deadbeat_kp(drive, motor.L_q) / gains.kp.q;
    gains.kp = {factor * gains.kp.d, factor * gains.kp.q};
    const double on_ki = shape.integral == Shape::Integral::same_ratio ? factor : shape.factor;
    gains.ki = {on_ki * gains.ki.d, on_ki * gains.ki.q};
  }
  return as_written(drive, present);
}

/// The lengths to try for the filter on d and q. The last is the shortest.
std::vector<double> filters_for(const ExistingDrive& drive) {
  const double present = drive.spec.drive.sensing.dq_filter;
  std::vector<double> filters{present};
  if (!drive.firmware->sets_filter()) return filters;
  for (const double periods : {16.0, 8.0, 4.0, 2.0, 1.0}) {
    const double filter = round_down(periods * drive.period(), setting_digits);
    if (filter < 0.99 * present) filters.push_back(filter);
  }
  return filters;
}

/// In the order of preference.
std::vector<Shape> shapes_for(const ExistingDrive& drive, const std::vector<double>& filters,
                              bool last_resort) {
  std::vector<Shape> shapes;
  if (drive.firmware->tuning == Firmware::Tuning::bandwidth) {
    if (!last_resort) shapes.push_back({.dq_filter = filters.front()});
    return shapes;
  }
  const double zero = drive.has_gains ? drive.gains.ki.q / cancelling_ki(drive).q : 0;
  const bool has_ratio = zero >= 0.5 && zero <= 2;
  // An L that is in doubt is no ground to move the zero on.
  const bool keeps_ratio = has_ratio && drive.doubts_any(doubt::inductance);
  for (const double filter : filters) {
    if (has_ratio && !last_resort)
      shapes.push_back({.integral = Shape::Integral::same_ratio, .dq_filter = filter});
    if (keeps_ratio == last_resort) shapes.push_back({.dq_filter = filter});
  }
  for (const double other : {0.8, 1.25, 0.63, 0.5, 0.35, 0.25, 0.15, 0.1}) {
    if ((keeps_ratio || other < 0.5) == last_resort)
      shapes.push_back({.factor = other, .dq_filter = filters.back()});
  }
  if (last_resort && drive.firmware->sets_filter() && filters.back() > 0) shapes.emplace_back();
  return shapes;
}

/// Those that leave the filter and the feedforward as they are, and ki too as far as they can.
std::vector<Shape> plainest_shapes(const ExistingDrive& drive, Shape::Integral usual) {
  const double filter = drive.spec.drive.sensing.dq_filter;
  if (drive.firmware->tuning == Firmware::Tuning::bandwidth || drive.gains.kp.q == 0 ||
      has_slow_integrator(drive) || drive.doubts_any(doubt::inductance)) {
    return {{usual, 1, filter, true}};
  }
  return {{Shape::Integral::own_ki, 1, filter, true},
          {Shape::Integral::own_ki, 1.5, filter, true},
          {Shape::Integral::own_ki, 2, filter, true}};
}

/// How much has to change from `present`, as factors on a logarithmic scale.
double change_to(const ExistingDrive& settings, const ExistingDrive& present) {
  double sum = 0;
  const auto add = [&](double a, double b, double weight) {
    if (a > 0 && b > 0) sum += weight * std::pow(std::log(a / b), 2);
  };
  const Dq ki = has_slow_integrator(present) ? cancelling_ki(present) : present.gains.ki;
  for (double Dq::*axis : {&Dq::d, &Dq::q}) {
    add(settings.gains.kp.*axis, present.gains.kp.*axis, 0.5);
    add(settings.gains.ki.*axis, ki.*axis, 0.5);
  }
  const double T = settings.period();
  add(settings.spec.drive.sensing.dq_filter + T, present.spec.drive.sensing.dq_filter + T, 0.25);
  return std::sqrt(sum);
}

/// Nothing is switched off without need. Where halls or the maker's cap keep the gains from making
/// up for the feedforward, as much of it stays as is safe.
ExistingDrive restore_feedforward(const ExistingDrive& best, const ExistingDrive& present,
                                  const Safety& safety) {
  if (!present.has_gains ||
      best.gains.resistance_feedforward == present.gains.resistance_feedforward)
    return best;
  const bool in_part = present.firmware->feedforward == Firmware::Feedforward::share &&
                       !present.targets.asks_for_speed() &&
                       settable_bandwidth(best) < 0.95 * settable_bandwidth(present);
  for (int tenths = 10; tenths >= (in_part ? 1 : 10); --tenths) {
    ExistingDrive kept = with_feedforward(best, present, tenths / 10.0);
    if (safety.holds(pi_trial(kept, present))) return kept;
  }
  return best;
}

/// The loop gain for one shape that holds and is nearest to the aim.
std::optional<double> nearest_gain(const ExistingDrive& drive, const Safety& safety,
                                   const Shape& shape, double bandwidth) {
  const auto at = [&](double K) { return pi_trial(tuned(drive, shape, K), drive); };
  const std::optional<double> highest = safety.highest_calm(at, highest_loop_gain);
  if (!highest) return std::nullopt;
  const Predicate holds = [&](double K) { return safety.holds(at(K)); };
  if (bandwidth > 0 || drive.targets.asks_for_speed()) {
    const Predicate swift = [&](double K) {
      const Trial trial = at(K);
      return safety.swift(trial) && bandwidth_of(trial.judged.front()({}, 0)) >= bandwidth;
    };
    if (!swift(*highest)) return std::nullopt;
    return first_along(holds, log_grid(last_good(swift, *highest, 0, 1e-3), *highest, 12));
  }
  const double present = drive.gains.kp.q / deadbeat_kp(drive, drive.spec.motor.L_q);
  const double start = present > 0 ? std::min(present, *highest) : *highest / 4;
  const std::optional<double> up = first_along(holds, log_grid(start, *highest, 16));
  // Lower gains seldom help, and much lower ones leave a loop that is of no use.
  const std::optional<double> down = first_along(holds, log_grid(start, start / 4, 8));
  return up && (!down || *up / start <= start / *down) ? up : down;
}

}  // namespace

double settable_bandwidth(const ExistingDrive& drive) {
  const LinearLoop loop = pi_loops(without_fixed_feedforward(drive))({}, 0);
  return loop.stable() ? bandwidth_of(loop) : 0;
}

std::optional<ExistingDrive> fastest_settings(const ExistingDrive& drive,
                                              const Standard& standard) {
  const Safety safety(drive, standard);
  std::optional<ExistingDrive> best;
  double to_beat = 0;
  for (const Shape& shape : shapes_for(drive, {filters_for(drive).back()}, standard.last_resort)) {
    const std::optional<double> K =
        safety.highest_safe([&](double k) { return pi_trial(tuned(drive, shape, k), drive); },
                            highest_loop_gain, to_beat);
    if (!K) continue;
    best = tuned(drive, shape, *K);
    if (standard.last_resort) break;
    to_beat = worthwhile * settable_bandwidth(*best);
  }
  return best ? std::optional{restore_feedforward(*best, drive, safety)} : std::nullopt;
}

std::optional<ExistingDrive> nearest_settings(const ExistingDrive& drive, const Standard& standard,
                                              double bandwidth) {
  const Safety safety(drive, standard);
  std::vector<Shape> shapes = shapes_for(drive, filters_for(drive), standard.last_resort);
  const bool aims_at_bandwidth = bandwidth > 0 || drive.targets.asks_for_speed();
  if (!aims_at_bandwidth && !standard.last_resort) {
    const std::vector<Shape> first = plainest_shapes(drive, shapes.front().integral);
    shapes.insert(shapes.begin(), first.begin(), first.end());
  }
  // A cure at speed that slows a calm loop at standstill comes after all that do not.
  const bool is_calm = good_damping.holds_for(pi_loops(drive)({}, 0));
  const double present = is_calm && !aims_at_bandwidth ? settable_bandwidth(drive) : 0;
  std::optional<ExistingDrive> best;
  std::pair least{true, HUGE_VAL};
  for (const Shape& shape : shapes) {
    if (best && (standard.last_resort || !drive.has_gains)) break;
    const std::optional<double> K = nearest_gain(drive, safety, shape, bandwidth);
    if (!K) continue;
    const ExistingDrive found = tuned(drive, shape, *K);
    const bool slows = present > 0 && settable_bandwidth(found) < 0.98 * present;
    const double distance = change_to(found, drive);
    if (std::pair{slows, worthwhile * distance} >= least || has_slow_integrator(found)) continue;
    best = found;
    least = {slows, distance};
  }
  return best ? std::optional{restore_feedforward(*best, drive, safety)} : std::nullopt;
}

}  // namespace pmsm_synth
