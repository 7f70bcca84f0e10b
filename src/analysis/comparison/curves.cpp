#include "pmsm_synth/analysis/curves.hpp"

#include <algorithm>
#include <cmath>

#include "model/voltage_demand.hpp"
#include "numerics/search.hpp"
#include "pmsm_synth/model/requirement.hpp"
#include "pmsm_synth/model/switching.hpp"
#include "synthesis/corner_loops.hpp"
#include "synthesis/true_loop.hpp"
#include "synthesis/weakening.hpp"

namespace pmsm_synth {
namespace {

constexpr double degrees = 180 / pi;

void add_speed_curves(const Evaluation& evaluation, Curves& curves) {
  const Design& design = evaluation.design;
  Specification spec = design.spec;
  const double f_s = design.sampling_frequency();
  const double slow = 0.01 * f_s / spec.motor.n_p;
  curves.speed = linear_grid(0, spec.envelope.speed_max > 0 ? spec.envelope.speed_max : slow, 16);
  if (spec.envelope.falls()) {
    const double knee = spec.envelope.knee_speed();
    curves.speed.insert(std::ranges::upper_bound(curves.speed, knee), knee);
  }
  for (const double speed : curves.speed) {
    spec.envelope.speed_max = speed;
    const std::vector<Bound> bounds = sampling_bounds(spec);
    curves.bounds.resize(bounds.size());
    for (std::size_t k = 0; k < bounds.size(); ++k) {
      curves.bounds[k].kind = bounds[k].kind;
      curves.bounds[k].frequency.push_back(bounds[k].frequency);
    }
  }
}

BodeCurve bode_of(const LinearLoop& loop, const Values& frequencies,
                  const Requirement& requirement = {}) {
  BodeCurve curve;
  if (!loop.stable()) return curve;
  const double period = loop.setting().period;
  const FrequencyResponse response = requirement.counted(loop.response(), loop.setting());
  double phase = -response.lag(two_pi * frequencies.front() * period);
  for (const double frequency : frequencies) {
    const std::complex<double> H = response.at(two_pi * frequency * period);
    phase += std::remainder(std::arg(H) - phase, two_pi);
    curve.gain.push_back(decibels(std::abs(H)));
    curve.phase.push_back(phase * degrees);
  }
  return curve;
}

/// Widens the band from `low` to `high` until it holds `curve`.
void widen(BodeCurve& low, BodeCurve& high, const BodeCurve& curve) {
  if (low.gain.empty()) low = high = curve;
  for (const auto part : {&BodeCurve::gain, &BodeCurve::phase}) {
    for (std::size_t k = 0; k < (curve.*part).size(); ++k) {
      (low.*part)[k] = std::min((low.*part)[k], (curve.*part)[k]);
      (high.*part)[k] = std::max((high.*part)[k], (curve.*part)[k]);
    }
  }
}

void add_frequency_curves(const Design& design, Curves& curves) {
  const Specification& spec = design.spec;
  const double f_s = design.sampling_frequency();
  const double f_bw = spec.target.bandwidth;
  const double highest = std::min(0.45 * f_s, std::max(5 * f_bw, 2 * design.gains.bandwidth));
  curves.frequency = log_grid(std::min(f_bw, highest) / 50, highest, 160);

  const auto synthesised = [&](const Deviation& corner, double speed) {
    const LinearLoop loop = corner_loop(design, corner, speed);
    return bode_of(loop, curves.frequency, requirement_of(spec, corner));
  };
  const double top = spec.envelope.speed_max;
  curves.closed_loop = synthesised({}, top);
  const double delay = design.gains.equivalent_delay - spec.drive.communication_delay;
  for (const double f : curves.frequency) {
    curves.target.gain.push_back(-decibels(std::hypot(1, f / f_bw)));
    curves.target.phase.push_back(-(std::atan(f / f_bw) + two_pi * f * delay) * degrees);
  }
  std::ranges::transform(variants, curves.conventional.begin(), [&](Variant variant) {
    return bode_of(conventional_loop(spec, variant, f_s, top), curves.frequency);
  });
  if (!spec.tolerance) return;
  for (const Deviation& corner : corners(spec.tolerance)) {
    for (const double speed : nine_speeds(0, top))
      widen(curves.corner_low, curves.corner_high, synthesised(corner, speed));
  }
}

void add_step_curves(const Design& design, const Coefficients& coefficients, Curves& curves) {
  const Specification& spec = design.spec;
  const double amplitude = step_size(spec);
  int count = settling_samples(design) * 2 / 3;
  const double cycle = design.sampling_frequency() / design.gains.bandwidth;
  if (design.true_loop) count = std::min(count, 12 + static_cast<int>(2.5 * cycle));
  const int stride = 1 + count / 300;  // a plot needs no more points
  for (int k = 0; k < count; k += stride) curves.time.push_back(k * design.period());

  const auto step_of = [&](const ControllerFactory& controller) {
    Simulation simulation =
        TestBench(design, controller).start(spec.motor, spec.envelope.speed_max, 0);
    StepCurve curve;
    for (int k = 0; k < count; ++k) {
      const Sample sample = simulation.step({0, amplitude});
      if (!(std::hypot(sample.current.d, sample.current.q) < 3 * amplitude)) break;
      if (k % stride != 0) continue;
      curve.i_q.push_back(sample.current.q);
      curve.i_d.push_back(sample.current.d);
      curve.voltage.push_back(std::hypot(sample.voltage.d, sample.voltage.q));
    }
    return curve;
  };
  curves.step = step_of(shipped_controller(coefficients));
  std::ranges::transform(variants, curves.conventional_step.begin(), [&](Variant variant) {
    return step_of(conventional_controller(spec, variant, design.sampling_frequency()));
  });
}

using Demands = std::vector<VoltageDemand>;

/// Those of the corners that are stable at the mechanical `speed`.
Demands demands_at(const Design& design, double speed) {
  Demands demands;
  for (const Deviation& corner : distinct_corners(corners(design.spec.tolerance))) {
    const LinearLoop loop = corner_loop(design, corner, speed);
    if (loop.stable()) demands.emplace_back(loop);
  }
  return demands;
}

/// The largest current up to `most` for which no corner asks for more than `available`.
double largest_current(const Demands& demands, const Specification& spec, double signal,
                       double available, double most) {
  // The last corners have the most resistance and inductance, and mostly settle it alone.
  for (std::size_t k = demands.size(); k-- > 0;) {
    const Function excess = [&](double current) {
      return demands[k].most({current, std::min(signal, current), spec.target.voltage_sizing},
                             floor_share * available) -
             available;
    };
    if (excess(most) > 0) most = find_root(excess, 0, most).value_or(0);
  }
  return demands.empty() ? NAN : most;
}

TorqueCurves torque_curves(const Design& design) {
  const Specification& spec = design.spec;
  const Envelope& envelope = spec.envelope;
  const double available = design.supply() * usable_range(spec.drive, design.timing.pwm_frequency);
  // Up to the no-load speed, unless the loop samples too slowly to get there.
  const double last =
      std::min(supply_reach(design).no_load_speed,
               std::max(design.sampling_frequency() / spec.motor.n_p, envelope.speed_max));
  // The curves fall ever more steeply towards their end, so the points crowd there.
  TorqueCurves curves;
  for (const double x : linear_grid(1, 0, 32))
    curves.speed.push_back(last * (1 - x * std::sqrt(x)));
  const double far_above = 1e3 * envelope.i_max;
  for (const double speed : curves.speed) {
    const Demands demands = demands_at(design, speed);
    const double held = largest_current(demands, spec, 0, available, far_above);
    curves.held.push_back(held);
    curves.full_bandwidth.push_back(
        largest_current(demands, spec, spec.signal_current(), available, held));
  }
  // At low speed a supply can drive many times the rated current, which would dwarf the rest.
  const double shown = std::max(2.5 * envelope.i_max, 1.5 * curves.held.back());
  for (Values* currents : {&curves.held, &curves.full_bandwidth}) {
    for (double& value : *currents) value = value <= shown ? spec.motor.k_t() * value : NAN;
  }
  return curves;
}

/// Adds the DC links at `curves.speed`, and the torque curves of a given supply.
void add_supply_curves(const Design& design, Curves& curves) {
  for (const double speed : curves.speed) {
    const References references = references_at(design.spec, speed);
    double most = NAN;
    double steady = NAN;
    for (const VoltageDemand& demand : demands_at(design, speed)) {
      most = std::fmax(most, demand.most(references, std::isnan(most) ? 0 : most));
      steady = std::fmax(steady, demand.steady(references.current));
    }
    curves.dc_link.push_back(design.link_for(most));
    curves.steady_dc_link.push_back(design.link_for(steady));
  }
  if (design.spec.drive.dc_voltage && std::isfinite(design.dc_link))
    curves.torque = torque_curves(design);
}

/// In place of `add_supply_curves`. The DC links are left out where the supply decides the torque.
void add_weakening_curves(const Design& design, const Weakening& weakening, Curves& curves) {
  const Specification& spec = design.spec;
  const double top = spec.envelope.speed_max;
  for (std::size_t k = 0; k < curves.speed.size() && !spec.follows_supply(); ++k) {
    double steady = 0;
    for (const Deviation& corner : corners(spec.tolerance)) {
      const double torque = envelope_torque(spec, curves.speed[k]);
      raise_to(steady, allowed_currents(design, curves.speed[k], corner).least_voltage(torque));
    }
    curves.steady_dc_link.push_back(design.link_for(steady));
    curves.dc_link.push_back(design.link_for(steady / (1 - spec.target.voltage_reserve)));
  }

  // Far enough to show where the torque ends, unless that is far off or the loop samples too
  // slowly.
  const double plain_end = weakening.plain_highest_speed;
  const double end =
      std::min({weakening.highest_speed.value_or(HUGE_VAL), std::max(1.5 * top, 2 * plain_end),
                design.sampling_frequency() / spec.motor.n_p});
  std::vector<double> speeds = linear_grid(0, std::max(end, top), 96);
  for (const double corner : {weakening.base_speed.value_or(0), plain_end, top}) {
    if (corner < speeds.back()) speeds.insert(std::ranges::upper_bound(speeds, corner), corner);
  }
  WeakeningCurves& result = curves.weakening;
  for (const double speed : speeds) result.points.push_back(torque_point(design, speed));

  const AllowedCurrents at_rest = allowed_currents(design, 0);
  for (const double share : linear_grid(0, at_rest.nearest_torque(HUGE_VAL), 16)) {
    result.driving.push_back(at_rest.current_for(share));
    result.braking.push_back(at_rest.current_for(-share));
  }
  for (const TorquePoint& point : result.points) {
    if (point.speed > top || !point.current) break;
    result.driving.push_back(*point.current);
    result.braking.push_back(allowed_currents(design, point.speed).current_for(-HUGE_VAL));
  }
  for (const double speed : {std::min(weakening.base_speed.value_or(0), top), top}) {
    if (result.limits.empty() || speed > result.limits.back().speed)
      result.limits.push_back({speed, allowed_currents(design, speed).voltage_limit(400)});
  }
}

}  // namespace

Curves curves_of(const Evaluation& evaluation) {
  Curves curves;
  add_speed_curves(evaluation, curves);
  if (evaluation.weakening) {
    add_weakening_curves(evaluation.design, *evaluation.weakening, curves);
  } else if (!evaluation.design.spec.envelope.weakens()) {
    add_supply_curves(evaluation.design, curves);
  }
  add_frequency_curves(evaluation.design, curves);
  if (evaluation.coefficients) add_step_curves(evaluation.design, *evaluation.coefficients, curves);
  return curves;
}

}  // namespace pmsm_synth
