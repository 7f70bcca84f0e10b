#include "analysis/identify/loop_fit.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "analysis/identify/loop_faults.hpp"
#include "analysis/identify/loop_search.hpp"
#include "analysis/identify/trace_choice.hpp"
#include "analysis/identify/unknown_loop.hpp"

namespace pmsm_synth {
namespace {

/// A figure whose interval is wider than these is not given.
constexpr double widest_bandwidth = 0.2;  // of its value
constexpr double widest_rise = 0.35;
constexpr double widest_overshoot = 0.1;
constexpr double widest_loop_delay = 0.35;  // periods

/// No interval is narrower, as a model of a few poles is never the whole truth.
Estimate widened(Estimate estimate, double half_width) {
  return {estimate.value, std::hypot(estimate.half_width, half_width)};
}

std::optional<Estimate> if_within(const Estimate& estimate, double half_width) {
  return estimate.half_width <= half_width ? std::optional(estimate) : std::nullopt;
}

/// The peak may be at any sample, so this takes the band in which the whole step lies.
Estimate overshoot_of(const WeighedModel& each, std::size_t horizon) {
  double peak = 1;
  double high = 1;
  double low = 1;
  for (const auto& [value, deviation] :
       each.spread([&](const Parameters& x) { return each.model.transfer(x).step(horizon); })) {
    peak = std::max(peak, value);
    high = std::max(high, value + 2 * deviation);
    low = std::max(low, value - 2 * deviation);
  }
  return {peak - 1, std::max(high - peak, peak - low) / 2};
}

double swing_of(const AxisLog& axis) {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  for (const double value : axis.reference) {
    low = std::min(low, value);
    high = std::max(high, value);
  }
  // Of two that never change, the one that is not zero may have stepped before the first row.
  return high < low ? -1 : high - low + 1e-9 * std::abs(high);
}

/// A dead time is taken out of the response only where it plainly shows. Elsewhere it cannot be
/// told from the loop, and the models that have one are dropped.
void choose_model(LoopFit& fit, std::vector<LoopModel>& models) {
  const auto has_dead_time = std::mem_fn(&LoopModel::is_pi_with_dead_time);
  const auto choose = [&] {
    const LoopModel& chosen = fit.model.emplace(std::ranges::min(
        models, {}, [&](const LoopModel& model) { return fit.evidence.score(model); }));
    fit.rms = rms_of(fit.trace.left_over(chosen.predictor()));
    fit.response = step_figures(fit, weighed(fit.trace, chosen, models, fit.evidence));
    return has_dead_time(chosen) && fit.response.bandwidth;
  };
  const auto with_dead_time = std::ranges::find_if(models, has_dead_time);
  if (choose() || with_dead_time == models.end() || std::ranges::all_of(models, has_dead_time))
    return;
  const LoopModel rival = *with_dead_time;
  std::erase_if(models, has_dead_time);
  choose();
  const LoopModel& chosen = fit.model.value();
  const double gain =
      bandwidth_of(rival.transfer(rival.x)) / bandwidth_of(chosen.transfer(chosen.x));
  if (!chosen.is_plain() && rival.cost < chosen.cost + 2 && gain > 1.08)
    fit.diagnoses.push_back({LoopDoubt::maybe_dead_time, gain - 1});
}

void find_delay(LoopFit& fit, const std::vector<LoopModel>& models) {
  const LoopModel& chosen = fit.model.value();
  const auto note = [&](LoopDoubt doubt, double figure = 0) {
    fit.diagnoses.push_back({doubt, figure});
  };
  const auto total = [](const Parameters& x) { return delay_in(x) + filter_in(x); };
  std::vector<LoopModel> drives;
  bool may_be_observer = false;
  for (const LoopModel& model : models) {
    // With a short delay, the two laws answer much alike.
    const bool alike = model.kind == LoopModel::Kind::observer &&
                       chosen.kind == LoopModel::Kind::pi_loop && total(chosen.x) < 0.7;
    if (model.kind == LoopModel::Kind::pi_loop || alike) drives.push_back(model);
    const bool hides_delay = model.kind == LoopModel::Kind::observer ||
                             (model.kind == LoopModel::Kind::shape && model.is_plain());
    may_be_observer =
        may_be_observer || (hides_delay && model.cost < chosen.cost + fit.evidence.price);
  }
  // A loop that predicts over its delay answers like one without any, whose columns are shifted.
  const bool is_pi = chosen.kind == LoopModel::Kind::pi_loop;
  if (is_pi ? total(chosen.x) < 0.2 || (may_be_observer && chosen.shift > 0) : may_be_observer)
    return note(LoopDoubt::hidden_delay);
  if (!is_pi) return note(LoopDoubt::no_pi);
  std::vector<WeighedModel> possible = weighed(fit.trace, chosen, drives, fit.evidence);
  const std::optional<Estimate> delay =
      if_within(widened(pooled_parameter(possible, total), fit.evidence.exact ? 0.005 : 0.04),
                widest_loop_delay);
  if (filter_in(chosen.x) > 0.5) return note(LoopDoubt::slow_filter, total(chosen.x));
  if (!delay) return note(LoopDoubt::vague_delay);
  fit.delay = delay;
  std::erase_if(possible, [](const WeighedModel& each) {
    return each.model.kind != LoopModel::Kind::pi_loop;
  });
  const Estimate gain = pooled_parameter(
      possible, [&](const Parameters& x) { return std::exp(x[part::gain]) / fit.period; });
  fit.gain_over_L = if_within(gain, 0.3 * gain.value);
}

}  // namespace

std::size_t LoopFit::horizon() const {
  return std::min(trace.longest(), static_cast<std::size_t>(40 * (trace.time_constant + 2)));
}

void LoopFit::give_up(LoopDiagnosis why) {
  diagnoses = {why};
  response = {};
  delay = gain_over_L = std::nullopt;
}

StepFigures step_figures(const LoopFit& fit, const std::vector<WeighedModel>& models) {
  const auto of_transfer = [&](auto figure) {
    return pooled(models, [&](const WeighedModel& each) {
      return each
          .spread([&](const Parameters& x) { return std::vector{figure(each.model.transfer(x))}; })
          .front();
    });
  };
  const Estimate bandwidth =
      of_transfer([&](const Transfer& t) { return bandwidth_of(t) / (two_pi * fit.period); });
  const Estimate rise =
      of_transfer([&](const Transfer& t) { return rise_of(t.step(fit.horizon())) * fit.period; });
  const Estimate overshoot =
      pooled(models, [&](const WeighedModel& each) { return overshoot_of(each, fit.horizon()); });
  const bool has_edge = bandwidth.value > 0 && bandwidth.value * fit.period < 0.499;
  return {has_edge ? if_within(widened(bandwidth, 0.003 * bandwidth.value),
                               widest_bandwidth * bandwidth.value)
                   : std::nullopt,
          if_within(widened(rise, 0.003 * rise.value), widest_rise * rise.value),
          if_within(widened(overshoot, 0.001), widest_overshoot)};
}

void allow_for_skipped_samples(LoopFit& fit) {
  if (!fit.decided()) return;
  // With every second sample, a bandwidth of a tenth of the log's rate reads about 6 % low.
  const double share = 7 * std::pow(fit.response.bandwidth.value().value * fit.period, 2);
  for (std::optional<Estimate>* figure : {&fit.response.bandwidth, &fit.response.rise_time}) {
    if (*figure)
      (*figure)->half_width +=
          (figure == &fit.response.rise_time ? 1.5 : 1) * share * (*figure)->value;
  }
  if (fit.response.overshoot) fit.response.overshoot->half_width += share / 3;
  if (share > widest_bandwidth) fit.give_up({LoopDoubt::too_slow});
}

LoopFit fit_loop(const CurrentLog& log, bool loop_samples) {
  LoopFit fit{.axis = swing_of(log.d) > swing_of(log.q) ? 0 : 1, .period = log.period()};
  Trace whole = whole_trace(log, fit.axis == 0 ? log.d : log.q);
  if (whole.swing == 0) {
    fit.give_up({LoopDoubt::no_excitation});
    return fit;
  }
  // With so many rows to a step, as an oscilloscope takes them, their means tell the same sooner.
  if (whole.time_constant > (loop_samples ? 1000 : 100) && whole.explained > 0.3) {
    const double factor = std::floor(whole.time_constant / 20);
    whole = {};
    return fit_loop(averaged(log, factor), false);
  }
  fit.trace = chosen_trace(whole);
  LoopSearch search = search_loop(fit.trace, loop_samples);
  if (search.models.empty()) {
    fit.give_up({LoopDoubt::no_answer});
    return fit;
  }
  fit.evidence = search.evidence;
  fit.least_cost = std::ranges::min(search.models, {}, &LoopModel::cost).cost;
  choose_model(fit, search.models);

  std::optional<LoopDiagnosis> fault = plain_fault(fit, log);
  if (!fault) fault = hidden_fault(fit, search.models, loop_samples);
  if (!fault) fault = weakness_of(fit, search.models);
  if (fault) {
    fit.give_up(*fault);
    return fit;
  }
  if (loop_samples) {
    find_delay(fit, search.models);
  } else {
    fit.diagnoses.push_back({LoopDoubt::other_rate});
  }
  if (fit.trace.outliers > 0) fit.diagnoses.push_back({LoopDoubt::outliers, fit.trace.outliers});
  note_remarks(fit, std::move(whole));
  return fit;
}

}  // namespace pmsm_synth
