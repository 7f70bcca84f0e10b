#include "analysis/identify/trace.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "numerics/autoregression.hpp"

namespace pmsm_synth {
namespace {

Eigen::Map<Eigen::VectorXd> as_vector(std::span<double> values) {
  return {values.data(), std::ssize(values)};
}

/// Over each period, from the moment that a command of `lead` periods earlier acts.
void take_signs(const Stretch& stretch, double lead, std::vector<double>& signs) {
  const auto whole = static_cast<std::size_t>(std::lround(lead));
  const double fraction = lead + 0.5 - static_cast<double>(whole);
  const auto at = [&](std::size_t k) { return stretch.sign[std::min(k, signs.size() - 1)]; };
  for (std::size_t k = 0; k < signs.size(); ++k)
    signs[k] = at(k + whole) + fraction * (at(k + whole + 1) - at(k + whole)) - at(0);
}

}  // namespace

Predictor predictor_of(Transfer transfer, int shift) {
  return
      [transfer = std::move(transfer), shift](const Stretch& stretch, std::span<double> current) {
        // A current that is logged ahead of its reference has begun to answer before the first row.
        const auto early = static_cast<std::size_t>(std::max(-shift, 0));
        std::vector<double> input(current.size() + early);
        for (std::size_t k = 0; k < input.size(); ++k)
          input[k] = stretch.asked(k, std::max(shift, 0)) - stretch.level;
        std::vector<double> output(input.size(), transfer.settled() * stretch.level);
        add_response(transfer.numerator, transfer.denominator, input, output);
        std::ranges::copy(std::span(output).subspan(early), current.begin());
        if (transfer.push.empty() || stretch.sign.empty()) return;
        input.resize(current.size());
        take_signs(stretch, transfer.push_lead, input);
        add_response(transfer.push, transfer.denominator, input, current);
      };
}

std::size_t Trace::rows() const {
  std::size_t total = 0;
  for (const Stretch& stretch : stretches) total += stretch.current.size();
  return total;
}

std::size_t Trace::longest() const {
  std::size_t most = 0;
  for (const Stretch& stretch : stretches) most = std::max(most, stretch.current.size());
  return most;
}

double Trace::count() const {
  double total = 0;
  for (const Stretch& stretch : stretches) {
    for (const double current : stretch.current) total += std::isnan(current) ? 0 : 1;
  }
  return total;
}

void Trace::left_over(const Predictor& predict, std::span<double> errors) const {
  for (const Stretch& stretch : stretches) {
    const std::span<double> part = errors.first(stretch.current.size());
    errors = errors.subspan(part.size());
    predict(stretch, part);
    for (std::size_t k = 0; k < part.size(); ++k)
      part[k] = std::isnan(stretch.current[k]) ? 0 : stretch.current[k] - part[k];
    for (const std::vector<double>& signal : stretch.free_signals) {
      const Eigen::Map<const Eigen::VectorXd> free(signal.data(), std::ssize(signal));
      as_vector(part) -= free.dot(as_vector(part)) * free;
    }
    // A model that diverges must not pass for missing samples.
    if (!std::isfinite(as_vector(part).sum())) std::ranges::fill(part, HUGE_VAL);
    for (std::size_t k = 0; k < part.size(); ++k) part[k] += 0 * stretch.current[k];
  }
}

std::vector<double> Trace::left_over(const Predictor& predict) const {
  std::vector<double> errors(rows());
  left_over(predict, errors);
  return errors;
}

std::vector<double> Trace::predicted(const Predictor& predict) const {
  std::vector<double> current(rows());
  std::span<double> rest = current;
  for (const Stretch& stretch : stretches) {
    predict(stretch, rest.first(stretch.current.size()));
    rest = rest.subspan(stretch.current.size());
  }
  return current;
}

void Trace::whiten(std::span<double> errors) const {
  // A missing sample is taken to be what the noise before it lets one expect.
  const std::size_t order = colour.size();
  std::vector<double> filled(order);
  filled.insert(filled.end(), errors.begin(), errors.end());
  for (std::size_t k = order; k < filled.size(); ++k) {
    if (!std::isnan(filled[k])) continue;
    const double expected =
        std::inner_product(colour.rbegin(), colour.rend(), &filled[k - order], 0.0);
    filled[k] = std::abs(expected) > 1e-100 ? expected : 0;
  }
  for (std::size_t j = 0; j < order; ++j)
    as_vector(errors) -=
        colour[j] * as_vector(std::span(filled).subspan(order - 1 - j, errors.size()));
  const double scale = 1 / noise;
  for (double& error : errors) error = std::isnan(error) ? 0 : error * scale;
}

void Trace::whitened_errors(const Predictor& predict, std::span<double> errors) const {
  left_over(predict, errors);
  const bool diverges = std::ranges::any_of(errors, [](double error) { return std::isinf(error); });
  whiten(errors);
  if (diverges) std::ranges::fill(errors, HUGE_VAL);
}

void Trace::learn_noise(const std::vector<double>& errors) {
  const double samples = count();
  std::vector<double> lagged(std::min<std::size_t>(12, static_cast<std::size_t>(samples / 20)) + 1);
  for (std::size_t j = 0; j < lagged.size(); ++j) {
    for (std::size_t k = j; k < errors.size(); ++k) {
      const double both = errors[k] * errors[k - j];
      lagged[j] += std::isnan(both) ? 0 : both / samples;
    }
  }
  lagged[0] += least_noise() * least_noise();
  Autoregression model = autoregression_of(lagged, samples);
  colour = std::move(model.weights);
  noise = std::sqrt(model.innovation);
}

double rms_of(std::span<const double> values) {
  double sum = 0;
  double count = 0;
  for (const double value : values) {
    if (std::isnan(value)) continue;
    sum += value * value;
    ++count;
  }
  return std::sqrt(sum / std::max(count, 1.0));
}

double robust_rms(std::vector<double> values) {
  std::erase_if(values, [](double value) { return std::isnan(value); });
  if (values.empty()) return 0;
  for (double& value : values) value = std::abs(value);
  // 68 % of normal noise lies within its rms. The median would be 0 for a coarse converter.
  const auto edge = values.begin() + std::ssize(values) * 68 / 100;
  std::ranges::nth_element(values, edge);
  return *edge;
}

}  // namespace pmsm_synth
