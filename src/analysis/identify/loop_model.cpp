#include "analysis/identify/loop_model.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <numeric>

namespace pmsm_synth {
namespace {

Parameters with_free(const LoopModel& model, const Parameters& values) {
  Parameters x = model.x;
  for (std::size_t k = 0; k < values.size(); ++k) x[model.free[k].index] = values[k];
  return x;
}

/// The whitened errors, and then each parameter's distance from its centre.
void model_residuals(const Trace& trace, const LoopModel& model, const Parameters& x, std::span<double> residuals) {
  const std::span<double> errors = residuals.first(residuals.size() - model.free.size());
  trace.left_over(predictor_of(model.transfer(x), model.shift), errors);
  const bool diverges = std::ranges::any_of(errors, [](double error) { return std::isinf(error); });
  trace.whiten(errors);
  if (diverges) errors.front() = HUGE_VAL;
  for (std::size_t k = 0; k < model.free.size(); ++k) {
    const auto& [index, centre, spread] = model.free[k];
    residuals[errors.size() + k] = (x[index] - centre) / spread;
  }
}

double akaike(const LoopModel& model, const Evidence& evidence) {
  return model.cost / evidence.inflation + 2 * static_cast<double>(model.free.size());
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
  std::vector<double> errors = trace.left_over(predict);
  if (std::ranges::any_of(errors, [](double error) { return std::isinf(error); })) return HUGE_VAL;
  trace.whiten(errors);
  return std::inner_product(errors.begin(), errors.end(), errors.begin(), 0.0);
}

LoopModel fitted(const Trace& trace, LoopModel model) {
  LeastSquares problem{.residuals = [&](const Parameters& values, std::span<double> residuals) {
                         model_residuals(trace, model, with_free(model, values), residuals);
                       },
                       .rows = trace.rows() + model.free.size(),
                       .most_iterations = 25,
                       .with_covariance = false};
  for (const LoopModel::Free& parameter : model.free) problem.start.push_back(model.x[parameter.index]);
  const Fitted result = least_squares(problem);
  model.x = with_free(model, result.x);
  model.cost = std::isfinite(result.cost) && model.transfer(model.x).stable() ? result.cost : HUGE_VAL;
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
  // Of two that explain as much, the PI says more.
  const double handicap = model.kind == LoopModel::Kind::shape ? 1 : 0;
  return model.cost + price * (static_cast<double>(model.free.size()) + handicap);
}

// The residuals are white and of variance 1, so the covariance is (JᵀJ)⁻¹.
WeighedModel::WeighedModel(const Trace& trace, LoopModel fitted_model, double inflation) : model(std::move(fitted_model)) {
  constexpr double step = 1e-6;
  const auto count = std::ssize(model.free);
  const std::size_t rows = trace.rows() + model.free.size();
  Eigen::VectorXd at_fit(rows);
  model_residuals(trace, model, model.x, {at_fit.data(), rows});
  Eigen::MatrixXd slopes(at_fit.size(), count);
  for (Eigen::Index k = 0; k < count; ++k) {
    Parameters x = model.x;
    x[model.free[static_cast<std::size_t>(k)].index] += step;
    model_residuals(trace, model, x, {slopes.col(k).data(), rows});
    slopes.col(k) = (slopes.col(k) - at_fit) / step;
  }
  slopes.topRows(at_fit.size() - count) /= std::sqrt(inflation);
  Eigen::MatrixXd gram = slopes.transpose().lazyProduct(slopes);
  gram.diagonal() *= 1 + 1e-12;
  const Eigen::MatrixXd root = gram.llt().matrixU().solve(Eigen::MatrixXd::Identity(count, count));
  for (Eigen::Index k = 0; k < count; ++k) {
    Parameters& move = moves_.emplace_back(model.x.size());
    for (Eigen::Index j = 0; j < count; ++j) move[model.free[static_cast<std::size_t>(j)].index] = root(j, k);
  }
}

std::vector<Estimate> WeighedModel::spread(const std::function<std::vector<double>(const Parameters&)>& figures) const {
  // A whole move would leave the curved valley in which vague parameters make up for each other.
  constexpr double share = 1e-4;
  std::vector<Estimate> estimates;
  for (const double value : figures(model.x)) estimates.push_back({value});
  for (const Parameters& move : moves_) {
    Parameters x = model.x;
    for (std::size_t k = 0; k < x.size(); ++k) x[k] += share * move[k];
    const std::vector<double> moved = figures(x);
    for (std::size_t k = 0; k < moved.size(); ++k)
      estimates[k].half_width += std::pow((moved[k] - estimates[k].value) / share, 2);
  }
  for (Estimate& estimate : estimates) estimate.half_width = std::sqrt(estimate.half_width);
  return estimates;
}

std::vector<WeighedModel> weighed(const Trace& trace, const LoopModel& chosen, const std::vector<LoopModel>& models,
                                  const Evidence& evidence) {
  double best = akaike(chosen, evidence);
  for (const LoopModel& model : models) best = std::min(best, akaike(model, evidence));
  std::vector<WeighedModel> result;
  const auto add = [&](const LoopModel& model) {
    const double weight = std::exp((best - akaike(model, evidence)) / 2);
    if (result.empty() || weight > 0.003) result.emplace_back(trace, model, evidence.inflation).weight = weight;
  };
  add(chosen);
  for (const LoopModel& model : models) {
    if (model.x != chosen.x || model.shift != chosen.shift) add(model);
  }
  return result;
}

Estimate pooled(const std::vector<WeighedModel>& models, const std::function<Estimate(const WeighedModel&)>& figure) {
  // A little over the 1.96 of a normal distribution, as the noise and the model are estimated too.
  constexpr double deviations = 2.2;
  const double value = figure(models.front()).value;
  double variance = 0;
  double weight = 0;
  for (const WeighedModel& each : models) {
    const Estimate estimate = figure(each);
    variance += each.weight * (std::pow(estimate.half_width, 2) + std::pow(estimate.value - value, 2));
    weight += each.weight;
  }
  return {value, deviations * std::sqrt(variance / weight)};
}

Estimate pooled_parameter(const std::vector<WeighedModel>& models, const std::function<double(const Parameters&)>& figure) {
  return pooled(models, [&](const WeighedModel& each) {
    return each.spread([&](const Parameters& x) { return std::vector{figure(x)}; }).front();
  });
}

}  // namespace pmsm_synth
