#include "pmsm_synth/analysis/hardware.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "analysis/advice/advice.hpp"
#include "control/law.hpp"
#include "model/allowed_currents.hpp"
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
  // Without field weakening, no design passes at twice the no-load speed.
  const double reach = spec.envelope.weakens() ? most_weakened_speed : 2;
  const double u = spec.drive.dc_voltage.value() * linear_range(spec.drive.modulation);
  const double least = spec.envelope.speed_at_i_max.value_or(0);
  const double top = std::max(round_down(reach * u / spec.motor.psi / spec.motor.n_p, 4), least);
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
  const bool observed = has_observer(spec.target.controller);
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
                      {round_down(i_max / small_signal_divisor, 4), least})
      .value_or(least);
}

/// The least steady voltage at which any negative i_d gives the envelope's torque at `speed`.
double voltage_at_any_i_d(const Specification& spec, double speed) {
  const Motor& motor = spec.motor;
  const double i_d = 2 * motor.psi / motor.L_d;
  return AllowedCurrents(motor, {.i_max = 100 * (i_d + spec.envelope.i_max), .i_d_max = i_d},
                         continuous_holding(motor, speed * motor.n_p), 0)
      .least_voltage(spec.envelope.current_at(speed));
}

}  // namespace

std::optional<double> highest_speed(const Specification& spec) {
  Trials trials;
  return top_speed(trials, spec);
}

Specification with_highest_values(Trials& trials, Specification spec) {
  Target& target = spec.target;
  // With field weakening, only a signal ties the bandwidth to the supply.
  const Drive& drive = spec.drive;
  const bool is_endless = target.highest_bandwidth && spec.signal_current() == 0 &&
                          !drive.sampling_frequency && !drive.pwm_frequency &&
                          !drive.computation_time;
  if (target.highest_signal || is_endless)
    target.signal_current = round_down(spec.envelope.i_max / small_signal_divisor, 4);
  if (spec.envelope.speed_from_supply) {
    spec.envelope.speed_max =
        top_speed(trials, spec).value_or(spec.envelope.speed_at_i_max.value_or(0));
  }
  if (target.highest_bandwidth) target.bandwidth = top_bandwidth(trials, spec);
  if (target.highest_signal) target.signal_current = top_signal(trials, spec);
  return spec;
}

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
    reach.needs_field_weakening = (design.spec.envelope.weakens() || design.voltage.steady > u) &&
                                  design.spec.envelope.speed_max > *reach.corner_speed;
    reach.weakening_would_do =
        reach.needs_field_weakening &&
        voltage_at_any_i_d(design.spec, design.spec.envelope.speed_max) < u &&
        voltage_at_any_i_d(design.spec, design.spec.envelope.knee_speed()) < u;
  }
  return reach;
}

RippleAdvice confirmed_ripple_advice(Trials& trials, const Design& design,
                                     const std::vector<Check>& checks) {
  RippleAdvice advice = ripple_advice(design);
  const auto does_harm = [&](double pwm_frequency, double inductance) {
    Specification spec = design.spec;
    spec.drive.pwm_frequency = pwm_frequency;
    spec.motor.L_d += inductance;
    spec.motor.L_q += inductance;
    return std::ranges::any_of(trials.verdict(spec).checks, [&](const Check& check) {
      return !check.passed() && !fails(checks, check.id);
    });
  };
  if (advice.needed_frequency > design.timing.pwm_frequency &&
      does_harm(*advice.needed_frequency, 0))
    advice.needed_frequency.reset();
  if (advice.series_inductance && does_harm(advice.inductor_frequency, *advice.series_inductance))
    advice.series_inductance.reset();
  return advice;
}

std::vector<std::string_view> failing_tolerances(const Specification& spec) {
  Specification nominal = spec;
  nominal.tolerance.reset();
  Trials trials;
  if (!spec.tolerance || !trials.pass(nominal)) return {};
  return blamed_tolerances(trials, spec);
}

std::vector<std::string_view> blamed_tolerances(Trials& trials, const Specification& spec) {
  static constexpr std::array entries{std::pair{"tolerance.R", &Tolerance::R},
                                      std::pair{"tolerance.L", &Tolerance::L},
                                      std::pair{"tolerance.k_t", &Tolerance::k_t}};
  const auto holds = [&](const std::optional<Tolerance>& tolerance) {
    Specification trial = spec;
    trial.tolerance = tolerance;
    return trials.pass(trial);
  };

  std::vector<std::string_view> stated;
  std::vector<std::string_view> blamed;
  // First without each one, and only if that blames none, with each one alone.
  for (const bool on_its_own : {false, true}) {
    stated.clear();
    for (const auto& [key, spread] : entries) {
      Tolerance others = spec.tolerance.value();
      Tolerance alone;
      std::swap(others.*spread, alone.*spread);
      if (alone.*spread == Spread{}) continue;
      stated.emplace_back(key);
      if (on_its_own ? !holds(alone) : holds(others)) blamed.emplace_back(key);
    }
    if (!blamed.empty()) return blamed;
  }
  return stated;
}

}  // namespace pmsm_synth
