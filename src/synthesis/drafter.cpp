#include "synthesis/drafter.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/search.hpp"
#include "pmsm_synth/model/switching.hpp"
#include "pmsm_synth/synthesis/joint.hpp"
#include "pmsm_synth/synthesis/pwm.hpp"
#include "synthesis/gain_search.hpp"
#include "synthesis/true_loop.hpp"
#include "synthesis/weakening.hpp"

namespace pmsm_synth {

namespace {

/// How many of the sampling frequencies that divide a fixed PWM frequency are tried.
constexpr int divisors_tried = 8;

/// Whether the gain has to be searched for, as no closed form gives it.
bool needs_search(const Specification& spec) { return spec.tolerance || !spec.drive.is_ideal(); }

bool misses_the_joint(const Design& design) {
  return fails(design.checks, CheckId::joint_frequency) ||
         fails(design.checks, CheckId::joint_damping) ||
         fails(design.checks, CheckId::joint_stability);
}

/// `spec` without what the linear loop does not depend on, so that more drafts share a search.
Specification loop_inputs(Specification spec) {
  spec.envelope = {.i_max = 1, .speed_max = spec.envelope.speed_max};
  Target& target = spec.target;
  target.signal_current = target.pwm_ripple = target.max_current_error = std::nullopt;
  target.torque_ripple = Target{}.torque_ripple;
  target.voltage_reserve = Target{}.voltage_reserve;
  Drive& drive = spec.drive;
  drive.dc_voltage = drive.sampling_frequency = drive.pwm_frequency = std::nullopt;
  drive.angle_counts = drive.angle_tracking = std::nullopt;
  drive.dead_time = drive.current_noise = 0;
  return spec;
}

// Costs for each tolerance corner, as measured, in the units of `Drafter::work`: of a search for a
// gain, and of each sample that the loop takes to settle.
constexpr long long search_work = 1200;
constexpr long long settling_work = 1;
constexpr long long worst_case_work = 10;
// Likewise of the currents, the ripple and the voltage with field weakening.
constexpr long long weakening_work = 3000;

long long corner_count(const Specification& spec) { return std::ssize(corners(spec.tolerance)); }

}  // namespace

Drafter::Memory& Drafter::memory_for(const Specification& spec) {
  const Specification inputs = loop_inputs(spec);
  const auto found = std::ranges::find(memories_, inputs, &Memory::inputs);
  return found != memories_.end() ? *found : memories_.emplace_front(Memory{inputs});
}

double Drafter::corner_bound(const Specification& spec, double nominal_minimum, Bounds bounds) {
  const Drive& drive = spec.drive;
  Memory& memory = memory_for(spec);
  const Predicate holds_at = [&](double frequency) {
    const auto [entry, is_new] = memory.has_gain.try_emplace(frequency);
    if (is_new) {
      entry->second = has_gain(memory.inputs, frequency);
      work_ += search_work * corner_count(spec);
    }
    return entry->second;
  };
  return search_frequency(spec, nominal_minimum, holds_at, [&](double high, double low) {
    if (bounds == Bounds::exact || (drive.timer_clock && !drive.pwm_frequency)) return false;
    const double chosen = first_frequency(drive, high);
    return chosen >= high && chosen == first_frequency(drive, low);
  });
}

/// Sets the gain and the phase voltage, which depend on the sampling frequency alone.
void Drafter::size_loop(Design& design) {
  const Specification& spec = design.spec;
  const double f_s = design.sampling_frequency();
  if (spec.envelope.weakens()) work_ += weakening_work * corner_count(spec);
  if (!needs_search(spec)) {
    design.gains = gains_for(spec, f_s, nominal_gain(spec, f_s));
    design.exact_voltage = exact_voltage(spec, f_s, design.gains.K);
    return;
  }
  Memory& memory = memory_for(spec);
  const auto [entry, is_new] = memory.gains.try_emplace(f_s);
  Searched& found = entry->second;
  if (is_new) {
    const Specification& inputs = memory.inputs;
    found.K = robust_gain(inputs, f_s);
    if (spec.tolerance)
      found.corners = corner_figures(inputs, corners(spec.tolerance), f_s, found.K);
    if (!spec.drive.is_ideal()) found.true_loop = true_loop_of(inputs, f_s, found.K);
    work_ += 2 * search_work * corner_count(spec);
    if (found.true_loop) work_ += 4 * settling_work * found.true_loop->settling;
  }
  design.gains = gains_for(spec, f_s, found.K);
  Specification sized = spec;
  const auto is_met = [&](const Bound& bound) { return bound.met_by(f_s); };
  if (may_skimp_ && !std::ranges::all_of(design.bounds, is_met))
    sized.target.voltage_sizing = VoltageSizing::sinusoidal;
  design.exact_voltage = exact_voltage(sized, f_s, found.K);
  if (sized.target.voltage_sizing == VoltageSizing::worst_case && found.true_loop)
    work_ += worst_case_work * corner_count(spec) * found.true_loop->settling;
  design.true_loop = found.true_loop;
  if (found.true_loop && has_stable_loop(design)) {
    design.gains.bandwidth = found.true_loop->response.bandwidth.value;
    design.gains.equivalent_delay = found.true_loop->response.delay.value;
  }
  if (spec.tolerance) {
    design.robustness = {.response = found.corners,
                         .ripple = corner_ripple(spec, f_s),
                         .voltage = design.exact_voltage};
  }
}

/// Works the design out for `timing`.
void Drafter::size(Design& design, const Timing& timing) {
  const Specification& spec = design.spec;
  const bool same_loop = timing.sampling_frequency == design.sampling_frequency();
  design.timing = timing;
  if (!same_loop) size_loop(design);
  design.dc_link = design.link_for(design.exact_voltage.value);
  design.pwm_ripple = pwm_ripple(spec, design.supply(), timing.pwm_frequency);
  design.checks = design_checks(design);
}

/// A ripple limit that is only advice gives way where its PWM frequency would lose too much of a
/// given supply to the dead time. Then the most PWM periods that the supply allows are taken.
void Drafter::spare_the_supply(Design& design, double minimum) {
  const Drive& drive = design.spec.drive;
  const int periods = design.timing.periods_per_sample;
  if (design.spec.target.pwm_ripple || drive.dead_time == 0 || periods == 1 ||
      !fails(design.checks, CheckId::dc_link)) {
    return;
  }
  Design slower = design;
  const auto fits = [&](double count) {
    size(slower, timing_for(drive, minimum, static_cast<int>(count)));
    return !fails(slower.checks, CheckId::dc_link);
  };
  if (fits(1) && fits(last_good(fits, 1, periods, 0.25 / periods))) design = slower;
}

/// With a free PWM frequency: the lowest multiple of the sampling frequency that meets the ripple
/// limit. If dead time or timer allow none, the sampling frequency itself.
void Drafter::size_for_ripple(Design& design, double minimum) {
  const Drive& drive = design.spec.drive;
  const Timing slowest = timing_for(drive, minimum, 1);
  const auto trial = [&](int periods) -> std::optional<PwmTrial> {
    const Timing timing = timing_for(drive, minimum, periods);
    const bool beyond_timer = timing.timer_period && *timing.timer_period < 2;
    if (beyond_timer || usable_range(drive, timing.pwm_frequency) <= 0) return std::nullopt;
    size(design, timing);
    return PwmTrial{timing.pwm_frequency, design.pwm_ripple};
  };
  if (!fewest_periods(design.spec.pwm_ripple_limit(), slowest.sampling_frequency, trial))
    size(design, slowest);
  spare_the_supply(design, minimum);
}

/// With a fixed PWM frequency: the lowest sampling frequency that divides it and passes, among the
/// first few. If none of them does, the lowest.
void Drafter::size_for_fixed_pwm(Design& design, double minimum) {
  const Drive& drive = design.spec.drive;
  const int most = most_periods_per_sample(drive, minimum);
  const int fewest = drive.sampling_frequency ? most : std::max(most + 1 - divisors_tried, 1);
  size(design, timing_for(drive, minimum, most));
  // The same bandwidth takes more voltage the faster the loop samples.
  if (fails(design.checks, CheckId::dc_link)) return;
  Design faster = design;
  for (int periods = most - 1; periods >= fewest && !all_pass(design.checks); --periods) {
    size(faster, timing_for(drive, minimum, periods));
    if (all_pass(faster.checks)) design = faster;
  }
}

Design Drafter::resampled(Design design, double minimum) {
  if (design.spec.drive.pwm_frequency) {
    size_for_fixed_pwm(design, minimum);
  } else {
    size_for_ripple(design, minimum);
  }
  return design;
}

Design Drafter::draft_for_joint(const Specification& spec, std::optional<double> joint_bandwidth,
                                Bounds bounds) {
  Design design{.spec = spec, .joint_bandwidth = joint_bandwidth};
  double& bandwidth = design.spec.target.bandwidth;
  bandwidth = std::max(bandwidth, joint_bandwidth.value_or(0));
  if (bandwidth == 0) bandwidth = default_bandwidth;

  design.bounds = sampling_bounds(design.spec);
  if (needs_search(spec) && bounds != Bounds::closed_forms) {
    design.bounds.push_back({spec.tolerance ? BoundKind::tolerance : BoundKind::true_loop,
                             corner_bound(design.spec, highest_finite(design.bounds), bounds)});
  }
  const double minimum = highest_finite(design.bounds);
  return resampled(std::move(design), minimum);
}

Design Drafter::draft(const Specification& spec, Bounds bounds) {
  may_skimp_ = bounds == Bounds::enough_to_choose;
  const std::optional<double> needed = spec.joint ? required_bandwidth(spec) : std::nullopt;
  Design design = draft_for_joint(spec, needed, bounds);
  if (spec.drive.is_ideal() || !needed || !misses_the_joint(design)) return design;
  // That need comes from the closed forms, and the true loop's delay may call for more.
  for (const double more : {1.01, 1.02, 1.04, 1.08, 1.15, 1.3, 1.5, 2.0}) {
    Design wider = draft_for_joint(spec, more * design.spec.target.bandwidth, bounds);
    if (!misses_the_joint(wider)) return wider;
  }
  return design;
}

Design completed(Design draft) {
  draft.voltage = corner_voltage(draft.spec, draft.sampling_frequency(), draft.gains.K).need;
  if (draft.spec.envelope.weakens()) draft = with_envelope_voltages(std::move(draft));
  return draft.true_loop || std::isnan(draft.gains.gain_margin) ? with_margins(std::move(draft))
                                                                : draft;
}

}  // namespace pmsm_synth
