#include "pmsm_synth/analysis/hardware.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "analysis/verdict.hpp"
#include "numerics/search.hpp"
#include "pmsm_synth/model/notation.hpp"
#include "pmsm_synth/model/switching.hpp"

namespace pmsm_synth {
namespace {

struct LeverText {
  std::string_view key;
  std::string_view unit;
};

constexpr std::array<LeverText, 4> lever_texts{{{"target.bandwidth", "Hz"},
                                                {"envelope.speed_max", "rad/s"},
                                                {"envelope.i_max", "A"},
                                                {"target.signal_current", "A"}}};

Specification with(Specification spec, Lever lever, double value) {
  switch (lever) {
    case Lever::bandwidth:
      spec.target.bandwidth = value;
      break;
    case Lever::speed_max:
      spec.envelope.speed_max = value;
      break;
    case Lever::i_max:
      spec.envelope.i_max = value;
      break;
    case Lever::signal_current:
      spec.target.signal_current = value;
      break;
  }
  return spec;
}

bool passes(const Design& design) { return judge(design, Thoroughness::verdict).passed(); }

/// Whether a check that fails in `before` still does in `after`.
bool shares_failure(const Design& before, const Design& after) {
  return std::ranges::any_of(after.checks, [&](const Check& now) {
    const auto then = std::ranges::find(before.checks, now.name, &Check::name);
    return !now.passed() && then != before.checks.end() && !then->passed();
  });
}

/// The highest value of `lever` along the descending `path` that passes everything.
///
/// Lowering a demand can break one check while it mends another: less current, say, makes the same
/// ripple weigh more. The values that pass may then lie between two points of the path. So wherever
/// the failures of one point are gone at the next, the value at which they end is tried.
std::optional<double> highest_passing(const Specification& spec, Lever lever,
                                      const std::vector<double>& path) {
  const auto design_at = [&](double value) {
    return synthesize(with(spec, lever, round_down(value, 4)));
  };
  Design above = design_at(path.front());
  if (passes(above)) return round_down(path.front(), 4);
  for (std::size_t k = 1; k < path.size(); ++k) {
    Design below = design_at(path[k]);
    double high = path[k - 1];
    for (int round = 0; round < 3 && !all_pass(above.checks) && !shares_failure(above, below);
         ++round) {
      high = last_good([&](double value) { return !shares_failure(above, design_at(value)); },
                       path[k], high, 1e-4);
      above = design_at(high);
      if (passes(above)) return round_down(high, 4);
    }
    if (passes(below)) {
      // Only the simulation stands in the way above, so it has to find the edge itself.
      return round_down(
          last_good([&](double value) { return passes(design_at(value)); }, path[k], high, 1e-4),
          4);
    }
    above = std::move(below);
  }
  return std::nullopt;
}

std::vector<double> speeds_below(double top) {
  std::vector<double> path = log_grid(top, top / 32, 5);
  path.push_back(0);
  return path;
}

std::optional<double> way_out(const Specification& spec, const Design& design, Lever lever) {
  const double i_max = spec.envelope.i_max;
  const double i_s = spec.signal_current();
  switch (lever) {
    case Lever::bandwidth: {
      const double now = design.spec.target.bandwidth;
      const double least = std::max(design.joint_bandwidth.value_or(0), std::min(1.0, now));
      if (least >= now) return std::nullopt;
      return highest_passing(spec, lever, log_grid(now, least, 8));
    }
    case Lever::speed_max:
      if (spec.envelope.speed_max == 0) return std::nullopt;
      return highest_passing(spec, lever, speeds_below(spec.envelope.speed_max));
    case Lever::i_max: {
      // A stated signal_current stays as it is, and i_max may not fall below it.
      const double least = round_up(spec.target.signal_current.value_or(i_max / 1000), 4);
      if (least >= i_max) return std::nullopt;
      return highest_passing(spec, lever, log_grid(i_max, least, 8));
    }
    case Lever::signal_current:
      return highest_passing(spec, lever, log_grid(i_s, i_s / 1000, 3));
  }
  return std::nullopt;
}

}  // namespace

SupplyReach supply_reach(const Design& design) {
  const Motor& motor = design.spec.motor;
  const double i = design.spec.envelope.i_max;
  const double u =
      design.supply() * std::max(usable_range(design.spec.drive, design.timing.pwm_frequency), 0.0);
  SupplyReach reach{.no_load_speed = u / motor.psi / motor.n_p};
  if (u >= motor.R * i) {
    // (R i + ω ψ)² + (ω L_q i)² = u², solved for ω without cancellation.
    const double spare = u * u - motor.R * i * motor.R * i;
    const double half_linear = motor.R * i * motor.psi;
    const double quadratic = motor.psi * motor.psi + motor.L_q * i * motor.L_q * i;
    reach.corner_speed = spare /
                         (half_linear + std::sqrt(half_linear * half_linear + quadratic * spare)) /
                         motor.n_p;
    reach.needs_field_weakening =
        design.voltage.steady > u && design.spec.envelope.speed_max > *reach.corner_speed;
  }
  return reach;
}

std::string_view key_of(Lever lever) { return lever_texts.at(static_cast<std::size_t>(lever)).key; }

std::string_view unit_of(Lever lever) {
  return lever_texts.at(static_cast<std::size_t>(lever)).unit;
}

std::vector<WayOut> ways_out(const Specification& spec, const Design& design) {
  std::vector<WayOut> result;
  for (const Lever lever :
       {Lever::bandwidth, Lever::speed_max, Lever::i_max, Lever::signal_current}) {
    result.push_back({lever, way_out(spec, design, lever)});
  }
  return result;
}

std::optional<double> highest_speed(const Specification& spec) {
  // No design passes at twice the no-load speed, where the search starts.
  const double u = spec.drive.dc_voltage.value() * linear_range(spec.drive.modulation);
  return highest_passing(spec, Lever::speed_max,
                         speeds_below(2 * u / spec.motor.psi / spec.motor.n_p));
}

std::vector<std::string_view> failing_tolerances(const Specification& spec) {
  Specification nominal = spec;
  nominal.tolerance.reset();
  if (!spec.tolerance || !passes(synthesize(nominal))) return {};
  return blamed_tolerances(spec);
}

std::vector<std::string_view> blamed_tolerances(const Specification& spec) {
  struct Entry {
    std::string_view key;
    Spread Tolerance::*spread;
  };
  static constexpr std::array<Entry, 3> entries{{{"tolerance.R", &Tolerance::R},
                                                 {"tolerance.L", &Tolerance::L},
                                                 {"tolerance.k_t", &Tolerance::k_t}}};
  const auto holds = [&](const std::optional<Tolerance>& tolerance) {
    Specification trial = spec;
    trial.tolerance = tolerance;
    return passes(synthesize(trial));
  };

  std::vector<std::string_view> decisive;
  std::vector<std::string_view> failing_alone;
  std::vector<std::string_view> stated;
  for (const Entry& entry : entries) {
    Tolerance others = *spec.tolerance;
    Tolerance alone;
    std::swap(others.*entry.spread, alone.*entry.spread);
    if (alone.*entry.spread == Spread{}) continue;
    stated.push_back(entry.key);
    if (holds(others)) decisive.push_back(entry.key);
    if (!holds(alone)) failing_alone.push_back(entry.key);
  }
  if (!decisive.empty()) return decisive;
  return failing_alone.empty() ? stated : failing_alone;
}

}  // namespace pmsm_synth
