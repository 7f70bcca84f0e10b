#include "pmsm_synth/analysis/curves.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "analysis/comparison/supply_curves.hpp"
#include "numerics/search.hpp"
#include "pmsm_synth/model/requirement.hpp"
#include "synthesis/corner_loops.hpp"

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
    const LinearLoop loop = unit_loop(spec, corner, f_s, speed).scaled(design.gains.K);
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
    for (const double speed : nine_speeds(0, top)) {
      widen(curves.corner_low, curves.corner_high, synthesised(corner, speed));
    }
  }
}

void add_step_curves(const Design& design, const Coefficients& coefficients, Curves& curves) {
  const Specification& spec = design.spec;
  const double amplitude = spec.signal_current();
  const int count = std::min(
      settling_samples(design) * 2 / 3,
      design.true_loop
          ? 12 + static_cast<int>(2.5 * design.sampling_frequency() / design.gains.bandwidth)
          : std::numeric_limits<int>::max());
  const int stride = 1 + count / 300;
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

}  // namespace

Curves curves_of(const Evaluation& evaluation) {
  Curves curves;
  add_speed_curves(evaluation, curves);
  add_supply_curves(evaluation.design, curves);
  add_frequency_curves(evaluation.design, curves);
  if (evaluation.coefficients) add_step_curves(evaluation.design, *evaluation.coefficients, curves);
  return curves;
}

}  // namespace pmsm_synth
