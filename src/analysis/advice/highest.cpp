#include <algorithm>

#include "analysis/advice/advice.hpp"
#include "control/law.hpp"
#include "pmsm_synth/model/notation.hpp"
#include "pmsm_synth/model/switching.hpp"

namespace pmsm_synth {
namespace {

/// The highest value of `lever` that passes, from `top` down along the `path`'s points below it.
std::optional<double> highest_from(Trials& trials, const Specification& spec, Lever lever,
                                   double top, std::vector<double> path) {
  const Specification first = with(spec, lever, top);
  const Verdict verdict = trials.verdict(first);
  if (verdict.passed()) return top;
  std::erase_if(path, [&](double point) { return point >= top; });
  return trials.first_passing(first, verdict, lever, path);
}

std::optional<double> top_speed(Trials& trials, const Specification& spec) {
  // No design passes at twice the no-load speed, where the search starts.
  const double u = spec.drive.dc_voltage.value() * linear_range(spec.drive.modulation);
  const double least = spec.envelope.speed_at_i_max.value_or(0);
  const double top = std::max(round_down(2 * u / spec.motor.psi / spec.motor.n_p, 4), least);
  std::vector<double> path;
  for (const double share : {0.5, 0.25, 0.125, 0.03}) {
    if (share * top > least) path.push_back(round_up(share * top, 4));
  }
  path.push_back(least);
  return highest_from(trials, spec, Lever::speed_max, top, path);
}

/// A bandwidth that the given hardware is sure to miss, Hz.
double bandwidth_ceiling(const Specification& spec) {
  const Drive& drive = spec.drive;
  double ceiling = 1e6;
  for (const std::optional<double>& rate : {drive.sampling_frequency, drive.pwm_frequency}) {
    if (rate) ceiling = std::min(ceiling, *rate / 2);
  }
  if (drive.computation_time) ceiling = std::min(ceiling, 0.5 / *drive.computation_time);
  // An observer allows for the filters, so they do not hold its reference back.
  const bool observed = law_of(spec).has_observer();
  const double lag =
      drive.fixed_delay() + (observed ? 0 : drive.sensing.current_filter + drive.sensing.dq_filter);
  if (lag > 0) ceiling = std::min(ceiling, 1 / lag);
  if (drive.dc_voltage) {
    // At standstill, a sine at the bandwidth takes ω L i_s / √2 across the inductance alone.
    ceiling =
        std::min(ceiling, *drive.dc_voltage / (two_pi * spec.motor.L_q * spec.signal_current()));
  }
  return round_up(std::max(ceiling, 1.0), 4);
}

double top_bandwidth(Trials& trials, const Specification& spec) {
  const std::vector<double> path{3e5, 1e5, 3e4, 1e4, 3000, 1000, 300, 100, 30, 10, 3, 1};
  const double top = bandwidth_ceiling(spec);
  return highest_from(trials, spec, Lever::bandwidth, top, path).value_or(std::min(top, 100.0));
}

double top_signal(Trials& trials, const Specification& spec) {
  const double i_max = spec.envelope.i_max;
  const double least = round_down(i_max / 1000, 4);
  return highest_from(trials, spec, Lever::signal_current, i_max,
                      {round_down(i_max / 10, 4), least})
      .value_or(least);
}

}  // namespace

std::optional<double> highest_speed(const Specification& spec) {
  Trials trials;
  return top_speed(trials, spec);
}

Specification with_highest_values(Trials& trials, Specification spec) {
  Target& target = spec.target;
  if (target.highest_signal) target.signal_current = round_down(spec.envelope.i_max / 10, 4);
  if (spec.envelope.speed_from_supply) {
    spec.envelope.speed_max =
        top_speed(trials, spec).value_or(spec.envelope.speed_at_i_max.value_or(0));
  }
  if (target.highest_bandwidth) target.bandwidth = top_bandwidth(trials, spec);
  if (target.highest_signal) target.signal_current = top_signal(trials, spec);
  return spec;
}

}  // namespace pmsm_synth
