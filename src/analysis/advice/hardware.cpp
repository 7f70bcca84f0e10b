#include "pmsm_synth/analysis/hardware.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "analysis/advice/advice.hpp"
#include "pmsm_synth/model/switching.hpp"

namespace pmsm_synth {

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
    return trials.pass(trial);
  };

  std::vector<std::string_view> stated;
  std::vector<std::string_view> blamed;
  // First without each one, and only if that blames none, with each one alone.
  for (const bool on_its_own : {false, true}) {
    stated.clear();
    for (const Entry& entry : entries) {
      Tolerance others = spec.tolerance.value();
      Tolerance alone;
      std::swap(others.*entry.spread, alone.*entry.spread);
      if (alone.*entry.spread == Spread{}) continue;
      stated.push_back(entry.key);
      if (on_its_own ? !holds(alone) : holds(others)) blamed.push_back(entry.key);
    }
    if (!blamed.empty()) return blamed;
  }
  return stated;
}

}  // namespace pmsm_synth
