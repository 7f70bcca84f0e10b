#include "analysis/identify/comparison.hpp"

#include <algorithm>
#include <cmath>

#include "analysis/identify/unknown_loop.hpp"
#include "control/law.hpp"
#include "control/pi.hpp"

namespace pmsm_synth {
namespace {

using Outcome = Comparison::Outcome;

/// What still counts as agreement, unless the file's tolerances are wider. Copper gains 25 % in
/// 65 K.
constexpr double allowed_R = 0.25;
constexpr double allowed_L = 0.1;
constexpr double allowed_delay = 0.15;     // periods
constexpr double allowed_bandwidth = 0.1;  // and these where no value explains the difference
constexpr double allowed_overshoot = 0.05;

/// The file's loop. Its parameters are R and L over the file's, and the delay.
LoopModel stated_model(const LoopFit& fit, const StatedDrive& drive, Logged logged) {
  const double f_s = drive.sampling_frequency.value();
  const LoopSetting nominal = loop_setting(drive.spec, f_s, 0);
  const auto transfer = [=, at_rest = drive.controller(nominal), axis = fit.axis,
                         swing = fit.trace.swing](const Parameters& x) {
    const auto factor = [&](std::size_t k) { return std::exp(std::clamp(x[k], -7.0, 7.0)); };
    const Motor motor = deviated(
        drive.spec.motor, {.R = factor(part::resistance) - 1, .L = factor(part::inductance) - 1});
    LoopSetting setting = nominal;
    setting.omega = x[part::speed] * f_s;
    const ControllerForm form = setting.omega == 0 ? at_rest : drive.controller(setting);
    setting.update_delay = delay_in(x) / f_s - setting.sensing.current_delay;
    return transfer_of(motor, setting, form, axis, logged,
                       lost_voltage_in(x, swing, motor.L_q * f_s));
  };
  LoopModel model{
      .kind = LoopModel::Kind::stated, .transfer = transfer, .x = Parameters(part::count)};
  model.x[part::delay] = nominal.loop_delay();
  return model;
}

/// With R, L and the delay free, from the best few of a grid of starts.
LoopModel adjusted_model(const Trace& trace, const LoopModel& stated) {
  std::vector<LoopModel> starts;
  const double seen = std::max(trace.lag - 1.2 - stated.shift, 0.3);
  for (const double delay : {stated.x[part::delay] - 0.05, seen}) {
    std::vector<LoopModel> grid;
    for (const double L : {0.1, 0.25, 0.5, 0.7, 1.0, 1.5, 2.2, 4.0, 10.0}) {
      for (const double R : {0.3, 1.0, 3.0}) {
        LoopModel& start = grid.emplace_back(stated.freeing({part::resistance, 0, 3}, std::log(R))
                                                 .freeing({part::inductance, 0, 3}, std::log(L))
                                                 .freeing({part::delay}, delay));
        start.cost = cost_of(trace, start.predictor());
        if (std::isnan(start.cost)) start.cost = HUGE_VAL;
      }
    }
    starts.push_back(std::ranges::min(grid, {}, &LoopModel::cost));
  }
  return best_fitted(trace, starts);
}

/// One for each likely shift, and for the current before and behind any filter.
std::vector<LoopModel> adjusted_models(const LoopFit& fit, const StatedDrive& drive) {
  const Sensing& sensing = drive.spec.drive.sensing;
  std::vector<LoopModel> models;
  for (const Logged logged : {Logged::reading, Logged::winding}) {
    if (logged == Logged::winding && sensing.current_filter == 0 && sensing.dq_filter == 0) break;
    LoopModel model = stated_model(fit, drive, logged);
    for (const int shift : likely_shifts(fit.trace)) {
      model.shift = shift;
      models.push_back(adjusted_model(fit.trace, model));
    }
  }
  std::ranges::stable_sort(models, {}, &LoopModel::cost);
  for (std::size_t k = 0; k < 2 && crosses_zero(fit.trace); ++k)
    models.push_back(with_dead_time(fit.trace, models[k]));
  return models;
}

/// Whether a turning rotor accounts for what the `best` winding at standstill does not.
std::optional<LoopDoubt> motion_shown(const LoopFit& fit, const LoopModel& best) {
  const double price = fit.evidence.price;
  if (!std::isfinite(best.cost) || best.cost - fit.least_cost < 2 * price) return std::nullopt;
  const LoopModel moving = at_speed(fit.trace, best);
  if (best.cost - moving.cost > 4 * price && moving.cost < fit.least_cost + price &&
      std::abs(moving.x[part::speed]) * (fit.trace.time_constant + 2) > 0.1) {
    return LoopDoubt::turning;
  }
  const auto end_of = [&](const LoopModel& model) {
    return model.transfer(model.x).step(fit.horizon()).back();
  };
  const LoopModel& seen = fit.model.value();
  const bool falls_short =
      seen.kind == LoopModel::Kind::shape && end_of(seen) < std::min(end_of(best), 1.0) - 0.004;
  return falls_short && best.cost - fit.least_cost > 6 * price
             ? std::optional(LoopDoubt::speeding_up)
             : std::nullopt;
}

StepFigures predicted_figures(const LoopFit& fit, const LoopModel& stated, double period) {
  const Transfer transfer = stated.transfer(stated.x);
  if (!transfer.stable()) return {};
  const std::vector<double> step = transfer.step(static_cast<std::size_t>(
      std::clamp(static_cast<double>(fit.horizon()) * fit.period / period, 400.0, 1e6)));
  return {Estimate{bandwidth_of(transfer) / (two_pi * period)}, Estimate{rise_of(step) * period},
          Estimate{std::max(std::ranges::max(step) - 1, 0.0)}};
}

bool responds_otherwise(const StepFigures& measured, const StepFigures& predicted) {
  if (!predicted.bandwidth) return true;
  const auto apart = [](const std::optional<Estimate>& seen,
                        const std::optional<Estimate>& expected, double allowed) {
    return seen && expected &&
           std::abs(seen->value - expected->value) > std::max(allowed, 1.5 * seen->half_width);
  };
  return apart(measured.bandwidth, predicted.bandwidth,
               allowed_bandwidth * predicted.bandwidth->value) ||
         apart(measured.overshoot, predicted.overshoot, allowed_overshoot);
}

Identified identified_by(const std::vector<WeighedModel>& models, const LoopFit& fit,
                         const Specification& spec) {
  const Motor& motor = spec.motor;
  // The model of a dead time is rough, and so is one that a free shape fits better.
  const LoopModel& best = models.front().model;
  const bool exact = !best.frees(part::dead_time) && best.cost < fit.least_cost + 20;
  const auto scaled = [&](std::size_t index, double stated,
                          double widest) -> std::optional<Estimate> {
    const auto [logarithm, half_width] =
        pooled_parameter(models, [&](const Parameters& x) { return x[index]; });
    const double value = stated * std::exp(logarithm);
    if (!(half_width < widest)) return std::nullopt;
    return Estimate{value, value * std::hypot(std::expm1(half_width), exact ? 0.002 : 0.02)};
  };
  Identified identified{.R = scaled(part::resistance, motor.R, 0.3)};
  (fit.axis == 0 ? identified.L_d : identified.L_q) =
      scaled(part::inductance, fit.axis == 0 ? motor.L_d : motor.L_q, 0.2);
  const Estimate delay = pooled_parameter(models, delay_in);
  if (delay.half_width < 0.35)
    identified.delay = {delay.value - spec.drive.sensing.current_delay / fit.period,
                        std::hypot(delay.half_width, exact ? 0.005 : 0.04)};
  return identified;
}

}  // namespace

StatedDrive stated_drive(const ExistingDrive& drive) {
  return {drive.spec,
          drive.sampling_frequency(),
          [gains = drive.gains](const LoopSetting& setting) { return pi_form(gains, setting); },
          false,
          drive.doubts_any(doubt::delay) && !drive.firmware->name.empty(),
          drive.slew_limit};
}

StatedDrive stated_drive(const Design& design) {
  const auto controller = [spec = design.spec, K = design.gains.K](const LoopSetting& setting) {
    return ControllerForm{.fixed = law_of(spec).linear_form(spec, setting).at(K)};
  };
  return {design.spec, design.sampling_frequency(), controller, true};
}

Comparison compare_values(const Identified& measured, const StatedDrive& drive, double period) {
  Comparison comparison;
  const Tolerance tolerance = drive.spec.tolerance.value_or(Tolerance{});
  const auto add = [&](Difference::Of what, double stated, const std::optional<Estimate>& value,
                       double share, Spread spread) {
    if (!value) return;
    const double allowed =
        std::max(share, value->value > stated ? spread.high : -spread.low) * stated;
    comparison.values.push_back({what, stated, *value, allowed});
  };
  const Motor& motor = drive.spec.motor;
  add(Difference::Of::R, motor.R, measured.R, allowed_R, tolerance.R);
  add(Difference::Of::L_d, motor.L_d, measured.L_d, allowed_L, tolerance.L);
  add(Difference::Of::L_q, motor.L_q, measured.L_q, allowed_L, tolerance.L);
  if (measured.delay)
    comparison.values.push_back({Difference::Of::delay, drive.spec.drive.delay_periods(period),
                                 *measured.delay, allowed_delay});
  if (!comparison.values.empty())
    comparison.outcome = std::ranges::any_of(comparison.values, &Difference::counts)
                             ? Outcome::differs
                             : Outcome::agrees;
  return comparison;
}

Comparison compare_loop(const LoopFit& fit, const StatedDrive& drive, bool loop_samples) {
  const double period = 1 / drive.sampling_frequency.value();
  const LoopModel stated =
      stated_model(fit, drive, loop_samples ? Logged::reading : Logged::winding);
  Comparison comparison{.predicted = predicted_figures(fit, stated, period)};
  if (!fit.decided()) return comparison;
  if (!loop_samples) {
    comparison.outcome =
        responds_otherwise(fit.response, comparison.predicted) ? Outcome::vague : Outcome::agrees;
    return comparison;
  }

  const std::vector<LoopModel> models = adjusted_models(fit, drive);
  const LoopModel best = std::ranges::min(
      models, {}, [&](const LoopModel& model) { return fit.evidence.score(model); });
  LoopModel as_stated = best;
  as_stated.x = stated.x;
  const StepFigures predicted = predicted_figures(fit, as_stated, period);
  const bool otherwise = responds_otherwise(fit.response, predicted);
  comparison.motion = motion_shown(fit, best);
  if (comparison.motion) return comparison;

  // A real drive is never quite the model, so a misfit has to be a fair part of the signal as well.
  const double excess = best.cost - fit.least_cost;
  if (excess < 6 * fit.evidence.price || excess < 5e-4 * fit.evidence.signal) {
    const Identified identified =
        identified_by(weighed(fit.trace, best, models, fit.evidence), fit, drive.spec);
    comparison = compare_values(identified, drive, period);
    comparison.identified = identified;
    comparison.adjusted = best;
    comparison.hides_dead_time = crosses_zero(fit.trace);
    // A value within its tolerance may well move the response by more than is allowed without one.
    const bool accounted = (identified.L_d || identified.L_q) && identified.delay &&
                           std::ranges::all_of(comparison.values, [](const Difference& d) {
                             return d.size() <= d.allowed;
                           });
    if (comparison.outcome != Outcome::differs)
      comparison.outcome = otherwise && !accounted ? Outcome::vague : Outcome::agrees;
  } else {
    comparison.outcome =
        otherwise || excess > 5e-3 * fit.evidence.signal ? Outcome::unexplained : Outcome::agrees;
  }
  comparison.predicted = predicted;
  if (predicted.bandwidth) comparison.as_stated = as_stated;
  return comparison;
}

}  // namespace pmsm_synth
