#include "analysis/identify/loop_search.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/identify/trace_choice.hpp"
#include "analysis/identify/unknown_loop.hpp"

namespace pmsm_synth {
namespace {

/// The stable ones, the best first.
void keep_stable(std::vector<LoopModel>& models) {
  std::erase_if(models, [](const LoopModel& model) { return !std::isfinite(model.cost); });
  std::ranges::stable_sort(models, {}, &LoopModel::cost);
}

std::vector<LoopModel> all_models(const Trace& trace, bool loop_samples) {
  std::vector<LoopModel> models = shape_models(trace);
  if (loop_samples) {
    std::ranges::move(pi_models(trace), std::back_inserter(models));
    std::ranges::move(observer_models(trace), std::back_inserter(models));
  }
  keep_stable(models);
  return models;
}

/// Takes out single samples that lie far off the model and off both their neighbours. Many such
/// are no glitches, but a fault of the model.
double drop_outliers(Trace& trace, const LoopModel& model) {
  const std::vector<double> errors = trace.left_over(model.predictor());
  const double limit = std::max(8 * robust_rms(errors), 0.05 * trace.swing);
  std::vector<double*> spikes;
  const double* error = errors.data();
  for (Stretch& stretch : trace.stretches) {
    for (std::size_t k = 0; k < stretch.current.size(); ++k, ++error) {
      const double before = k > 0 ? std::abs(error[-1]) : 0;
      const double after = k + 1 < stretch.current.size() ? std::abs(error[1]) : 0;
      if (std::abs(*error) > std::max({limit, 3 * before, 3 * after})) spikes.push_back(&stretch.current[k]);
    }
  }
  if (spikes.size() > 2 + errors.size() / 100) return 0;
  for (double* spike : spikes) *spike = NAN;
  for (Stretch& stretch : trace.stretches) set_free_signals(stretch, stretch.free_signals.size() < 2, trace.time_constant);
  return static_cast<double>(spikes.size());
}

/// From the model's current, as the sign of a noisy one would explain its own noise. Returns
/// whether the sign ever changes.
bool set_signs(Trace& trace, const LoopModel& model) {
  bool changes = false;
  for (Stretch& stretch : trace.stretches) {
    std::vector<double> sign(stretch.current.size());
    model.predictor()(stretch, sign);
    for (double& value : sign) value = std::clamp(value / (0.03 * trace.swing), -1.0, 1.0);
    changes = changes || std::ranges::max(sign) - std::ranges::min(sign) > 0.5;
    stretch.sign = std::move(sign);
  }
  return changes;
}

Evidence evidence_of(const Trace& trace, const LoopModel& best) {
  std::vector<double> errors = trace.left_over(best.predictor());
  trace.whiten(errors);
  const double inflation = std::max(std::pow(rms_in_motion(trace, best, errors), 2), 1.0);
  // On a real drive, any further parameter saves more than chance would. It counts if it takes
  // 2 % off the errors' variance, or accounts for 1.5 % of the loop's own error.
  const double signal = std::pow(rms_of(tracking_error(trace, best)) / trace.noise, 2) * trace.count();
  const double trifle = std::min(0.02 * trace.count(), 2e-4 * signal);
  return {inflation, std::max(std::log(trace.count()) * inflation, trifle), signal};
}

}  // namespace

std::vector<double> tracking_error(const Trace& trace, const LoopModel& model) {
  std::vector<double> errors = trace.predicted(model.predictor());
  double* error = errors.data();
  for (const Stretch& stretch : trace.stretches) {
    for (std::size_t k = 0; k < stretch.current.size(); ++k, ++error) *error = stretch.asked(k, std::min(model.shift, 0)) - *error;
  }
  return errors;
}

double rms_in_motion(const Trace& trace, const LoopModel& model, const std::vector<double>& values) {
  const std::vector<double> current = trace.predicted(model.predictor());
  double sum = 0;
  double weight = 1e-300;
  std::size_t index = 0;
  for (const Stretch& stretch : trace.stretches) {
    for (std::size_t k = 0; k < stretch.current.size(); ++k, ++index) {
      if (k == 0 || std::isnan(stretch.current[k])) continue;
      const double motion = std::abs(current[index] - current[index - 1]);
      sum += motion * values[index] * values[index];
      weight += motion;
    }
  }
  return std::sqrt(sum / weight);
}

LoopSearch search_loop(Trace& trace, bool loop_samples) {
  LoopSearch search;
  if (trace.count() < 10 || trace.explained < std::min(20 / trace.count(), 0.5)) return search;
  // Until a model shows the noise, a guess at it keeps the vague parameters from wandering.
  const double share = -std::expm1(-1 / trace.time_constant);
  const LoopModel first_look{.transfer = [&](const Parameters&) { return Transfer{{trace.gain * share}, {share, 1}}; },
                             .shift = trace.lag - 1};
  search.outliers = drop_outliers(trace, first_look);
  trace.noise = robust_rms(trace.left_over(first_look.predictor())) / 2 + trace.least_noise();
  std::vector<LoopModel>& models = search.models = all_models(trace, loop_samples);
  if (models.empty()) return search;

  const bool crosses_zero = set_signs(trace, models.front());
  std::vector<LoopModel> with_loss;
  for (const LoopModel& model : models) {
    const bool plain = model.kind == LoopModel::Kind::pi_loop && model.free.size() == 4;
    if (plain && crosses_zero && with_loss.size() < 2) with_loss.push_back(with_dead_time(trace, model));
  }
  models.insert(models.end(), with_loss.begin(), with_loss.end());
  keep_stable(models);

  // A very clean log needs a second round, as the first guess at its noise was far too high.
  for (int round = 0; round < 2 && !models.empty(); ++round) {
    if (round > 0 && models.front().cost > 0.8 * trace.count()) break;
    trace.learn_noise(trace.left_over(models.front().predictor()));
    for (LoopModel& model : models) model = fitted(trace, model);
    keep_stable(models);
  }
  if (!models.empty()) search.evidence = evidence_of(trace, models.front());
  return search;
}

}  // namespace pmsm_synth
