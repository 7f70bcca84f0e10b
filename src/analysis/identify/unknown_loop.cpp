#include "analysis/identify/unknown_loop.hpp"

#include <algorithm>
#include <cmath>

#include "control/law.hpp"
#include "model/loop_equation.hpp"

namespace pmsm_synth {
namespace {

using ModelKind = LoopModel::Kind;

/// R T / L of most drives lies within a factor of 10 of this.
constexpr double usual_decay = 0.04;

double bounded_exp(double x) { return std::exp(std::clamp(x, -14.0, 2.5)); }

/// With a period of 1 s and an inductance of 1 H, R is the decay in one period.
Motor unit_winding(double decay, double L = 1) { return {.R = decay, .L_d = L, .L_q = L}; }

LoopSetting unit_setting(const Parameters& x) {
  return {.omega = x[part::speed],
          .period = 1,
          .bandwidth = 0.05,
          .update_delay = delay_in(x),
          .sensing = {.dq_filter = filter_in(x)}};
}

/// C = K/b (z - z₀)/(z - 1), which covers each kind of integrator.
Transfer pi_transfer(const Parameters& x, Logged logged, double swing) {
  const double decay = bounded_exp(x[part::resistance]);
  const double P = bounded_exp(x[part::gain]) * decay / -std::expm1(-decay);
  const double Q = P * -std::expm1(-bounded_exp(x[part::resistance] + x[part::integral]));
  const Matrix I = Matrix::Identity();
  const LinearController controller{.P = P * I, .Q = Q * I, .W = x[part::feedforward] * P * I};
  return transfer_of(unit_winding(decay), unit_setting(x), form_of(controller), 1, logged,
                     lost_voltage_in(x, swing, 1));
}

/// With its zero on the winding's pole.
LoopModel cancelled_pi(const Trace& trace, int shift) {
  const double delay = std::max(trace.lag - 1.2 - shift, 0.2);
  LoopModel model{
      .kind = ModelKind::pi_loop,
      .transfer = [swing = trace.swing](
                      const Parameters& x) { return pi_transfer(x, Logged::reading, swing); },
      .x = Parameters(part::count),
      .shift = shift};
  model.x[part::resistance] = std::log(usual_decay);
  return model.freeing({part::gain}, -std::log(trace.time_constant + 2 * delay + 1))
      .freeing({part::delay}, delay);
}

LoopModel general_pi(const Trace& trace, const LoopModel& cancelled) {
  std::vector<LoopModel> starts;
  for (const double decay : {0.2, 0.015}) {
    starts.push_back(
        cancelled.freeing({part::resistance, std::log(usual_decay), 2.5}, std::log(decay))
            .freeing({part::integral, 0, 2}, 0));
  }
  return best_fitted(trace, starts);
}

/// The filter takes over a part of the delay. Without one, the winding's pole may have stood in for
/// it, so a second start forgets that fit.
LoopModel filtered_pi(const Trace& trace, const LoopModel& plain, Logged logged) {
  LoopModel near = plain.freeing({part::filter, 0, 5}, 0.7);
  near.transfer = [logged, swing = trace.swing](const Parameters& x) {
    return pi_transfer(x, logged, swing);
  };
  near.x[part::delay] = std::max(delay_in(plain.x) - 0.25, 0.4);
  LoopModel fresh = near;
  fresh.x = cancelled_pi(trace, plain.shift).x;
  fresh.x[part::filter] = std::sqrt(0.5 + trace.time_constant / 2);
  fresh.x[part::delay] = 0.9;
  return best_fitted(trace, {near, fresh});
}

Transfer observer_transfer(const Parameters& x) {
  Specification spec{.motor = unit_winding(bounded_exp(x[part::resistance]))};
  spec.target.controller = rival_of(published_law);
  spec.target.rejection_bandwidth = bounded_exp(x[part::integral]);
  LoopSetting setting = unit_setting(x);
  spec.drive.update_delay = setting.update_delay =
      std::min(delay_in(x), law_of(spec).longest_delay());
  const ControllerForm form = law_of(spec).linear_form(spec, setting);
  return transfer_of(unit_winding(spec.motor.R, bounded_exp(x[part::inductance])), setting,
                     {.fixed = form.at(bounded_exp(x[part::gain]))}, 1, Logged::reading);
}

/// The parameters of a shape are its gain at rest, the share of the reference that it passes at
/// once, and then four for each lag: these.
struct ShapeLag {
  double log_rate;
  double log_damping;  ///< of a lag of the second order, like `lead`
  double share;        ///< of the gain at rest; the first lag has what the others leave
  double lead;
};
constexpr std::size_t first_lag = 2;
constexpr std::size_t per_lag = 4;

Polynomial scaled_by(Polynomial p, double factor) {
  for (double& coefficient : p) coefficient *= factor;
  return p;
}

Transfer shape_transfer(const Parameters& x, const std::vector<int>& orders) {
  Transfer total{.numerator = {x[1]}, .denominator = {1}};
  double left = x[0] - x[1];
  for (std::size_t k = orders.size(); k-- > 0;) {
    const double* const own = &x[first_lag + per_lag * k];
    const ShapeLag lag{own[0], own[1], k == 0 ? left : own[2], own[3]};
    left -= lag.share;
    const double rate = bounded_exp(lag.log_rate);
    Polynomial below{-std::expm1(-rate), 1};
    if (orders[k] == 2) {
      const double damping = std::exp(std::clamp(lag.log_damping, -6.0, 6.0));
      const std::complex<double> apart = std::sqrt(std::complex<double>(damping * damping - 1));
      const std::complex<double> slow = 1.0 - std::exp(-rate / (damping + apart));
      const std::complex<double> fast = 1.0 - std::exp(-rate * (damping + apart));
      below = {(slow * fast).real(), (slow + fast).real(), 1};
    }
    const Polynomial above{lag.share * below[0], lag.lead * std::sqrt(below[0])};
    total.numerator = difference(product(total.numerator, below),
                                 product(scaled_by(above, -1), total.denominator));
    total.denominator = product(total.denominator, below);
  }
  return total;
}

/// A shape, and the orders of its lags.
struct LagSum {
  LoopModel model;
  std::vector<int> orders;

  [[nodiscard]] LagSum with_lag(int order, double time_constant) const {
    LagSum grown = *this;
    grown.orders.push_back(order);
    LoopModel& to = grown.model;
    to.transfer = [all = grown.orders](const Parameters& x) { return shape_transfer(x, all); };
    const std::size_t at = first_lag + per_lag * orders.size();
    to.x.resize(at + per_lag);
    to = to.freeing({at, -std::log(time_constant), 2}, -std::log(time_constant));
    if (!orders.empty()) to = to.freeing({at + 2, 0, 1}, 0);
    if (order == 2) to = to.freeing({at + 1, 0, 1.5}, -0.1).freeing({at + 3, 0, 2}, 0);
    return grown;
  }

  /// The best with one more lag, of any of the `time_constants`.
  [[nodiscard]] LagSum grown(const Trace& trace, int order,
                             const std::vector<double>& time_constants) const {
    std::vector<LoopModel> starts;
    starts.reserve(time_constants.size());
    for (const double time_constant : time_constants)
      starts.push_back(with_lag(order, time_constant).model);
    return {best_fitted(trace, starts), with_lag(order, 1).orders};
  }
};

LagSum first_shape(const Trace& trace, int order, double gain) {
  LagSum best;
  for (const int shift : {trace.lag - 1, trace.lag - 2, trace.lag}) {
    LoopModel bare = LoopModel{.x = {gain, 0}, .shift = shift}.freeing({1, 0, 1}, 0);
    if (gain != 1) bare = bare.freeing({0, gain, 10 * std::abs(gain)}, gain);
    LagSum shape = LagSum{bare, {}}.grown(trace, order, {trace.time_constant / order + 0.3});
    if (best.orders.empty() || shape.model.cost < best.model.cost) best = std::move(shape);
  }
  return best;
}

}  // namespace

double delay_in(const Parameters& x) {
  return std::fmin(std::abs(x[part::delay]), longest_loop_delay - 1);
}

double lost_voltage_in(const Parameters& x, double swing, double L_over_T) {
  return 0.01 * x[part::dead_time] * x[part::dead_time] * swing * L_over_T;
}

std::vector<int> likely_shifts(const Trace& trace) {
  std::vector<int> shifts{trace.lag, trace.lag - 1, trace.lag - 2, trace.lag - 3, trace.lag - 4};
  // A slow filter hides in the first look's lag.
  for (const int usual : {0, 1}) {
    if (trace.lag > 4 + usual && trace.lag < 14) shifts.push_back(usual);
  }
  return shifts;
}

bool crosses_zero(const Trace& trace) {
  return std::ranges::any_of(trace.stretches, [](const Stretch& s) {
    return !s.sign.empty() && std::ranges::max(s.sign) - std::ranges::min(s.sign) > 0.5;
  });
}

std::vector<LoopModel> pi_models(const Trace& trace) {
  std::vector<LoopModel> models;
  std::vector<LoopModel> general;
  for (const int shift : likely_shifts(trace)) {
    models.push_back(fitted(trace, cancelled_pi(trace, shift)));
    general.push_back(general_pi(trace, models.back()));
  }
  std::ranges::sort(general, {}, &LoopModel::cost);
  for (std::size_t k = 0; k < general.size(); ++k) {
    const LoopModel& plain = general[k];
    models.push_back(plain);
    if (k > 1 && plain.shift != 0) continue;
    models.push_back(filtered_pi(trace, plain, Logged::reading));
    models.push_back(filtered_pi(trace, plain, Logged::winding));
    models.push_back(fitted(trace, plain.freeing({part::feedforward, 0, 1}, 0)));
  }
  return models;
}

std::vector<LoopModel> observer_models(const Trace& trace) {
  if (trace.lag < 1 || trace.lag > 6) return {};
  LoopModel model{
      .kind = ModelKind::observer, .transfer = observer_transfer, .x = Parameters(part::count)};
  const double gain = -std::expm1(-1 / trace.time_constant);
  const double rejection = std::log(std::min(gain / two_pi, 0.05));
  model.x[part::resistance] = std::log(usual_decay);
  model.x[part::integral] = rejection;
  model = model.freeing({part::gain}, std::log(gain));
  const auto over_delays = [&](const LoopModel& start) {
    return best_fitted(trace, {start.freeing({part::delay}, std::max(trace.lag - 1.3, 0.5)),
                               start.freeing({part::delay}, trace.lag - 0.7)});
  };
  return {over_delays(model),
          over_delays(
              model.freeing({part::inductance, 0, 0.5}, 0.05)
                  .freeing({part::resistance, std::log(usual_decay), 2.5}, std::log(usual_decay))
                  .freeing({part::integral, rejection, 1}, rejection))};
}

std::vector<LoopModel> shape_models(const Trace& trace) {
  const double tau = trace.time_constant + 1;
  const LagSum second = first_shape(trace, 2, 1);
  const LagSum third = second.grown(trace, 1, {0.7, 4 * tau, 30 * tau});
  const LagSum fourth = second.grown(trace, 2, {0.7, 5 * tau});
  // Its gain is left open, for a current that is on another scale or has no integrator.
  const LagSum scaled = first_shape(trace, 2, trace.gain == 1 ? 1.001 : trace.gain);
  std::vector<LoopModel> models{first_shape(trace, 1, 1).model, second.model, third.model,
                                fourth.model, scaled.model};
  constexpr double worth_more = 0.97;
  if (std::min(third.model.cost, fourth.model.cost) < worth_more * second.model.cost) {
    models.push_back(fourth.grown(trace, 1, {0.7, 30 * tau}).model);
    models.push_back(scaled.grown(trace, 1, {0.7, 8 * tau}).model);
  }
  return models;
}

LoopModel with_dead_time(const Trace& trace, const LoopModel& model) {
  return fitted(trace, model.freeing({part::dead_time, 0, 10}, 0.5));
}

LoopModel at_speed(const Trace& trace, const LoopModel& model) {
  const LoopModel::Free speed{part::speed, 0, 0.5};
  const double rate = 1 / (trace.time_constant + 2);
  return best_fitted(trace, {model.freeing(speed, 0.15 * rate), model.freeing(speed, 0.7 * rate)});
}

}  // namespace pmsm_synth
