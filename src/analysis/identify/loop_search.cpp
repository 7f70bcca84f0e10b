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

/// Takes out samples that lie far off the model, such as a glitch or one edge that came late. Where
/// they hold more than a little of the current's motion, the fault is the model's.
double drop_outliers(Trace& trace, const LoopModel& model) {
  std::vector<double> errors = trace.left_over(model.predictor());
  const double limit = std::max(8 * robust_rms(errors), 0.03 * trace.swing);
  for (double& error : errors) error = std::abs(error) > limit ? 1 : 0;
  const auto count = static_cast<double>(std::ranges::count(errors, 1.0));
  if (count == 0 || count > 2 + trace.count() / 100 ||
      std::pow(rms_in_motion(trace, model, errors), 2) > 0.05)
    return 0;
  const double* is_far = errors.data();
  for (Stretch& stretch : trace.stretches) {
    for (double& current : stretch.current) current = *is_far++ > 0 ? NAN : current;
    set_free_signals(stretch, stretch.free_signals.size() < 2, trace.time_constant);
  }
  return count;
}

/// From the model's current, as the sign of a noisy one would explain its own noise.
void set_signs(Trace& trace, const LoopModel& model) {
  for (Stretch& stretch : trace.stretches) {
    std::vector<double> sign(stretch.current.size());
    model.predictor()(stretch, sign);
    for (double& value : sign) value = std::clamp(value / (0.03 * trace.swing), -1.0, 1.0);
    stretch.sign = std::move(sign);
  }
}

Evidence evidence_of(const Trace& trace, const std::vector<LoopModel>& models) {
  const LoopModel& best = models.front();
  std::vector<double> errors = trace.left_over(best.predictor());
  trace.whiten(errors);
  const double inflation = std::max(std::pow(rms_in_motion(trace, best, errors), 2), 1.0);
  // On a real drive, any further parameter saves more than chance would. It counts if it takes
  // 2 % off the errors' variance in motion, or accounts for 1.5 % of the loop's own error.
  const double signal =
      std::pow(rms_of(tracking_error(trace, best)) / trace.noise, 2) * trace.count();
  const double trifle = std::min(0.02 * trace.count() * inflation, 2e-4 * signal);
  const double price = std::max(std::log(trace.count()) * inflation, trifle);
  // A model that is the truth leaves nothing for a richer one to explain.
  const bool is_exact = std::ranges::any_of(models, [&](const LoopModel& model) {
    return model.kind != LoopModel::Kind::shape && model.free.size() <= 4 &&
           model.cost < best.cost + 20;
  });
  return {is_exact ? inflation : price / std::log(trace.count()), price, signal, is_exact};
}

}  // namespace

std::vector<double> tracking_error(const Trace& trace, const LoopModel& model) {
  std::vector<double> errors = trace.predicted(model.predictor());
  double* error = errors.data();
  for (const Stretch& stretch : trace.stretches) {
    for (std::size_t k = 0; k < stretch.current.size(); ++k, ++error)
      *error = stretch.asked(k, std::min(model.shift, 0)) - *error;
  }
  return errors;
}

double rms_in_motion(const Trace& trace, const LoopModel& model,
                     const std::vector<double>& values) {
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
  const LoopModel first_look{.transfer =
                                 [&](const Parameters&) {
                                   return Transfer{{trace.gain * share}, {share, 1}};
                                 },
                             .shift = trace.lag - 1};
  trace.noise = robust_rms(trace.left_over(first_look.predictor())) / 2 + trace.least_noise();
  std::vector<LoopModel>& models = search.models = all_models(trace, loop_samples);
  if (models.empty()) return search;

  if (const double count = drop_outliers(trace, models.front()); count > 0) {
    trace.outliers += count;
    models = all_models(trace, loop_samples);
    if (models.empty()) return search;
  }

  set_signs(trace, models.front());
  std::vector<LoopModel> with_loss;
  for (const LoopModel& model : models) {
    if (model.is_general_pi() && crosses_zero(trace) && (with_loss.size() < 2 || model.shift == 0))
      with_loss.push_back(with_dead_time(trace, model));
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
  if (!models.empty()) search.evidence = evidence_of(trace, models);
  return search;
}

}  // namespace pmsm_synth
