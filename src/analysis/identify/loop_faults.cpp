#include "analysis/identify/loop_faults.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/identify/loop_search.hpp"
#include "analysis/identify/loop_signs.hpp"
#include "analysis/identify/trace_choice.hpp"
#include "analysis/identify/unknown_loop.hpp"

namespace pmsm_synth {
namespace {

/// What is left where the current moves, beyond the noise, over the loop's own error there.
double misfit_of(const LoopFit& fit, const LoopModel& model) {
  const std::vector<double> errors = fit.trace.left_over(model.predictor());
  const double noise = std::min(robust_rms(errors), 2 * fit.trace.noise);
  const double moving = rms_in_motion(fit.trace, model, errors);
  if (moving < 2 * noise) return 0;
  return std::sqrt(moving * moving - noise * noise) /
         rms_in_motion(fit.trace, model, tracking_error(fit.trace, model));
}

/// The sine that makes up a large part of what the fit leaves over, if there is one.
std::optional<Tone> ripple_of(const LoopFit& fit) {
  const Tone tone = strongest_tone(fit.trace, fit.trace.left_over(fit.model.value().predictor()));
  return tone.share > 0.35 && tone.amplitude > 0.01 * fit.trace.swing ? std::optional(tone)
                                                                      : std::nullopt;
}

/// The best of `models` that `fits`; null if there is none.
template <typename Fits>
const LoopModel* best_such(const std::vector<LoopModel>& models, Fits fits) {
  const auto found = std::ranges::find_if(models, fits);
  return found == models.end() ? nullptr : &*found;
}

}  // namespace

std::optional<LoopDiagnosis> plain_fault(const LoopFit& fit, const CurrentLog& log) {
  const Trace& trace = fit.trace;
  const LoopModel& chosen = fit.model.value();
  const double level = chosen.transfer(chosen.x).settled();
  if (const Tone tone = strongest_tone(trace, trace.left_over(chosen.predictor()));
      tone.frequency > 0.3 && tone.amplitude > 0.2 * trace.swing && tone.share > 0.15)
    return {{LoopDoubt::oscillating, tone.frequency / (two_pi * fit.period)}};
  if (const std::optional<double> reading = clipped_reading(trace))
    return {{LoopDoubt::clipped, *reading}};
  if (voltage_ceiling(trace, (fit.axis == 0 ? log.d : log.q).voltage))
    return {{LoopDoubt::saturated}};
  const double coupling =
      cross_coupling(trace, trace.predicted(chosen.predictor()), fit.axis == 0 ? log.q : log.d);
  if (coupling > 0.08) return {{LoopDoubt::turning, coupling}};
  if (level < 0.5 || level > 1.25) return {{LoopDoubt::other_scale, level}};
  return std::nullopt;
}

std::optional<LoopDiagnosis> hidden_fault(LoopFit& fit, const std::vector<LoopModel>& models,
                                          bool loop_samples) {
  const Trace& trace = fit.trace;
  const LoopModel& chosen = fit.model.value();
  const double level = chosen.transfer(chosen.x).settled();
  const LoopModel* drive = best_such(
      models, [](const LoopModel& model) { return model.kind != LoopModel::Kind::shape; });
  const LoopModel* pi_loop = best_such(models, &LoopModel::is_general_pi);
  // A limit or a speed has to explain clearly more than any drive without, and no less than a
  // shape.
  const auto explains = [&](double cost) {
    const double to_beat = drive == nullptr ? fit.least_cost : drive->cost;
    return to_beat - cost > 3 * fit.evidence.price &&
           cost - fit.least_cost < 0.1 * (to_beat - cost) + fit.evidence.price;
  };
  const LimitedFit limited = fit_limited(trace, models);
  // A ramp of one height can pass for a linear loop with a filter, so a limit wins if it is as
  // simple.
  const double saved = fit.evidence.score(chosen) - limited.cost - 5 * fit.evidence.price;
  const bool is_simplest = saved > 6 && limited.cost < fit.least_cost + 12 + saved / 3;
  if (limited.share < 0.9 && (is_simplest || explains(limited.cost)))
    return {{LoopDoubt::saturated, limited.share}};
  // Firmwares differ at the limit, so the model of one need not be exact to arouse suspicion.
  const double unexplained = drive == nullptr ? 0 : drive->cost - fit.least_cost;
  const bool accounts = limited.share < 0.9 && unexplained > 3 * fit.evidence.price &&
                        limited.cost - fit.least_cost < unexplained / 2;
  if (accounts || (!chosen.is_plain() && limited.share < 0.6 && limited.cost < chosen.cost + 2))
    fit.diagnoses.push_back({LoopDoubt::maybe_saturated});
  if (loop_samples && pi_loop != nullptr && explains(fit.least_cost) &&
      explains(at_speed(trace, *pi_loop).cost))
    return {{LoopDoubt::turning}};
  if (level < 0.8) return {{LoopDoubt::other_scale, level}};
  return std::nullopt;
}

std::optional<LoopDiagnosis> weakness_of(const LoopFit& fit, const std::vector<LoopModel>& models) {
  const LoopModel& chosen = fit.model.value();
  const Transfer transfer = chosen.transfer(chosen.x);
  const double rms = fit.rms.value_or(0);
  const bool noisy = rms > 0.03 * fit.trace.swing;
  const double rise = rise_of(transfer.step(fit.horizon()));
  if (rms < 0.15 * fit.trace.swing && rise < 1.2 && bandwidth_of(transfer) > 2.2)
    return {{LoopDoubt::too_slow}};
  const double misfit = misfit_of(fit, models.front());
  // Where samples are skipped, each edge falls elsewhere between two rows.
  if (misfit > 0.15 && !ripple_of(fit))
    return {{rise < 3 ? LoopDoubt::too_slow : LoopDoubt::unexplained, misfit}};
  // A step that has not settled within the log's length would be a guess. Only stable models are
  // tried, so one that rings on stands for a loop that may well be unstable.
  const std::vector<double> step = transfer.step(fit.trace.longest());
  const auto [low, high] = std::ranges::minmax(std::span(step).last(step.size() / 4));
  const bool settles = high < 1.35 && high - low < 0.15 && low > 0.5 && fit.trace.count() >= 30;
  if (fit.response.bandwidth && !settles && std::ranges::max(step) > 1.5)
    return {{LoopDoubt::oscillating}};
  if (!fit.response.bandwidth || !settles)
    return {{noisy ? LoopDoubt::too_noisy : LoopDoubt::too_narrow, rms}};
  return std::nullopt;
}

void note_remarks(LoopFit& fit, Trace whole) {
  const LoopModel& chosen = fit.model.value();
  const double level = chosen.transfer(chosen.x).settled();
  if (std::abs(level - 1) > 0.02) fit.diagnoses.push_back({LoopDoubt::off_level, level});
  if (chosen.is_pi_with_dead_time()) fit.diagnoses.push_back({LoopDoubt::dead_time});
  if (const std::optional<Tone> tone = ripple_of(fit))
    fit.diagnoses.push_back({LoopDoubt::ripple, tone->frequency / (two_pi * fit.period)});
  if (whole.rows() <= most_fitted_rows) return;
  for (Stretch& stretch : whole.stretches) set_free_signals(stretch, true, 0);
  const double all = rms_of(whole.left_over(chosen.predictor()));
  if (all > 2 * fit.rms.value_or(0) && all > 0.02 * whole.swing)
    fit.diagnoses.push_back({LoopDoubt::uneven, all / fit.rms.value_or(0)});
}

}  // namespace pmsm_synth
