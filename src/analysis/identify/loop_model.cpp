#include "analysis/identify/loop_model.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "numerics/search.hpp"

namespace pmsm_synth {
namespace {

Parameters with_free(const LoopModel& model, const Parameters& values) {
  Parameters x = model.x;
  for (std::size_t k = 0; k < values.size(); ++k) x[model.free[k].index] = values[k];
  return x;
}

/// The fit of the free parameters. The residuals are the whitened errors over √`inflation`, and
/// then each parameter's distance from its centre. It refers to `trace` and `model`.
LeastSquares problem_of(const Trace& trace, const LoopModel& model, double inflation = 1) {
  const auto residuals = [&trace, &model, inflation](const Parameters& values,
                                                     std::span<double> all) {
    const std::span<double> errors = all.first(all.size() - values.size());
    trace.whitened_errors(predictor_of(model.transfer(with_free(model, values)), model.shift),
                          errors);
    if (inflation != 1) {
      for (double& error : errors) error /= std::sqrt(inflation);
    }
    for (std::size_t k = 0; k < values.size(); ++k)
      all[errors.size() + k] = (values[k] - model.free[k].centre) / model.free[k].spread;
  };
  LeastSquares problem{.residuals = residuals,
                       .rows = trace.rows() + model.free.size(),
                       .most_iterations = 25,
                       .with_covariance = false};
  for (const LoopModel::Free& parameter : model.free)
    problem.start.push_back(model.x[parameter.index]);
  return problem;
}

/// How unlikely a model is before the log is seen, in units of what one parameter costs. Columns
/// are seldom shifted, and hardly any drive loads its duties within a third of a period. Yet a loop
/// with a period less of delay and a row more of shift answers almost alike.
double burden_of(const LoopModel& model) {
  const auto parameters = static_cast<double>(model.free.size());
  // Of two that explain as much, a drive says more than a shape.
  if (model.kind == LoopModel::Kind::shape) return parameters + 1;
  if (model.shift == 0) return parameters;
  const bool hasty = model.shift > 0 && std::abs(model.x[part::delay]) < 0.35;
  return parameters + (model.shift == 1 ? 1 : 1.5) + (hasty ? 3 : 0);
}

}  // namespace

bool LoopModel::frees(std::size_t index) const {
  return std::ranges::count(free, index, &Free::index) > 0;
}

LoopModel LoopModel::freeing(Free parameter, double start) const {
  LoopModel model = *this;
  model.free.push_back(parameter);
  model.x.resize(std::max(x.size(), parameter.index + 1));
  model.x[parameter.index] = start;
  return model;
}

double cost_of(const Trace& trace, const Predictor& predict) {
  std::vector<double> errors(trace.rows());
  trace.whitened_errors(predict, errors);
  return std::inner_product(errors.begin(), errors.end(), errors.begin(), 0.0);
}

LoopModel fitted(const Trace& trace, LoopModel model) {
  const Fitted result = least_squares(problem_of(trace, model));
  model.x = with_free(model, result.x);
  model.cost =
      std::isfinite(result.cost) && model.transfer(model.x).stable() ? result.cost : HUGE_VAL;
  return model;
}

LoopModel best_fitted(const Trace& trace, const std::vector<LoopModel>& starts) {
  LoopModel best = starts.front();
  best.cost = HUGE_VAL;
  for (const LoopModel& start : starts) {
    LoopModel model = fitted(trace, start);
    if (model.cost < best.cost) best = std::move(model);
  }
  return best;
}

double Evidence::score(const LoopModel& model) const {
  return model.cost + price * burden_of(model);
}

WeighedModel::WeighedModel(const Trace& trace, LoopModel fitted_model, double inflation)
    : model(std::move(fitted_model)), moves_(standard_moves(problem_of(trace, model, inflation))) {}

std::vector<Estimate> WeighedModel::spread(
    const std::function<std::vector<double>(const Parameters&)>& figures) const {
  // A whole move would leave the curved valley in which vague parameters make up for each other.
  constexpr double share = 1e-4;
  std::vector<Estimate> estimates;
  for (const double value : figures(model.x)) estimates.push_back({value});
  for (const Parameters& move : moves_) {
    Parameters x = model.x;
    for (std::size_t k = 0; k < move.size(); ++k) x[model.free[k].index] += share * move[k];
    const std::vector<double> moved = figures(x);
    for (std::size_t k = 0; k < moved.size(); ++k)
      estimates[k].half_width += std::pow((moved[k] - estimates[k].value) / share, 2);
  }
  for (Estimate& estimate : estimates) estimate.half_width = std::sqrt(estimate.half_width);
  return estimates;
}

std::vector<WeighedModel> weighed(const Trace& trace, const LoopModel& chosen,
                                  const std::vector<LoopModel>& models, const Evidence& evidence) {
  // A parameter has to save less to stay possible than to be chosen.
  const auto criterion = [&](const LoopModel& model) {
    return model.cost / evidence.inflation + 4 * burden_of(model);
  };
  double best = criterion(chosen);
  for (const LoopModel& model : models) best = std::min(best, criterion(model));
  std::vector<WeighedModel> result;
  const auto add = [&](const LoopModel& model) {
    const double weight = std::exp((best - criterion(model)) / 2);
    if (result.empty() || weight > 0.003)
      result.emplace_back(trace, model, evidence.inflation).weight = weight;
  };
  add(chosen);
  for (const LoopModel& model : models) {
    if (model.x != chosen.x || model.shift != chosen.shift) add(model);
  }
  return result;
}

Estimate pooled(const std::vector<WeighedModel>& models,
                const std::function<Estimate(const WeighedModel&)>& figure) {
  // A little over 95 %, as the noise is estimated too.
  constexpr double covered = 0.97;
  std::vector<Estimate> estimates;
  double total = 0;
  for (const WeighedModel& each : models) {
    estimates.push_back(figure(each));
    total += each.weight;
  }
  const double value = estimates.front().value;
  const auto holds = [&](double half_width) {
    double inside = 0;
    for (std::size_t k = 0; k < models.size(); ++k) {
      const double off = estimates[k].value - value;
      const double scale = std::numbers::sqrt2 * estimates[k].half_width + 1e-300;
      const double share =
          (std::erf((half_width - off) / scale) + std::erf((half_width + off) / scale)) / 2;
      inside += std::isnan(share) ? 0 : models[k].weight * share;
    }
    return inside >= covered * total;
  };
  const double widest = 100 * (std::abs(value) + 1);
  return {value, holds(widest) ? last_good(holds, widest, 1e-15 * widest, 1e-3) : HUGE_VAL};
}

Estimate pooled_parameter(const std::vector<WeighedModel>& models,
                          const std::function<double(const Parameters&)>& figure) {
  return pooled(models, [&](const WeighedModel& each) {
    return each.spread([&](const Parameters& x) { return std::vector{figure(x)}; }).front();
  });
}

}  // namespace pmsm_synth
