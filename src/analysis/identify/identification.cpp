#include "analysis/identify/identification.hpp"

#include <algorithm>
#include <cmath>

namespace pmsm_synth {
namespace {

using Rows = Identification::Rows;

/// No current loop is faster, Hz.
constexpr double fastest_loop = 400e3;
/// Clocks differ by this much.
constexpr double same_rate = 0.02;

bool tells_winding(const WindingFit& fit) {
  return fit.L_d || fit.L_q || fit.time_constant_d || fit.time_constant_q;
}

/// Whether rows at `ratio` times the loop's rate can be of that loop at all.
bool could_be_of_loop(double ratio) {
  const double every = 1 / ratio;
  return ratio >= 4 || every > 8 ||
         (every > 0.9 && std::abs(every / std::round(every) - 1) < same_rate);
}

void take_sharper(std::optional<Estimate>& kept, const std::optional<Estimate>& other) {
  if (other && (!kept || other->half_width < kept->half_width)) kept = other;
}

void fit_log(Identification& result) {
  const bool loop_samples = result.rows == Rows::loop_samples;
  const bool has_voltage = !result.log.d.voltage.empty() || !result.log.q.voltage.empty();
  if (has_reference(result.log) || !has_voltage) result.loop = fit_loop(result.log, loop_samples);
  if (result.loop && result.rows == Rows::slower) allow_for_skipped_samples(*result.loop);
  // A reference that stands still leaves a voltage that was added to the loop's.
  if (has_voltage && result.loop && !result.loop->decided() &&
      result.loop->diagnoses.front().doubt == LoopDoubt::no_excitation)
    result.loop.reset();
  // A limit on the voltage spoils the loop's figures, but not the winding's.
  const bool usable = !result.loop || result.loop->decided() ||
                      result.loop->diagnoses.front().doubt == LoopDoubt::saturated;
  if (has_voltage && usable) {
    // On the other axis, the voltage is only the controller's answer to noise.
    if (result.loop) (result.loop->axis == 0 ? result.log.q : result.log.d).voltage = {};
    WindingFit& winding = result.winding.emplace(fit_winding(result.log));
    if (!loop_samples) winding.delay.reset();
    result.identified = {winding.R, winding.L_d, winding.L_q, winding.delay};
  }
  if (result.loop) take_sharper(result.identified.delay, result.loop->delay);
}

void compare_with_stated(Identification& result, const StatedDrive& stated) {
  const double rate = result.log.sampling_frequency;
  const double period = 1 / result.loop_rate.value_or(rate);
  if (result.loop && stated.controller &&
      !could_be_of_loop(rate / stated.sampling_frequency.value_or(rate))) {
    result.comparison = {.outcome = Comparison::Outcome::other_rate};
    return;
  }
  const Sensing& sensing = stated.spec.drive.sensing;
  if (result.identified.delay)
    result.identified.delay->value -=
        (sensing.current_delay + sensing.current_filter + sensing.dq_filter) / period;
  const Identified direct = result.identified;
  Comparison of_winding = compare_values(direct, stated, period);
  if (!result.loop || !stated.controller) {
    result.comparison = std::move(of_winding);
    return;
  }
  const bool loop_samples =
      result.rows == Rows::loop_samples && result.loop->period == result.log.period();
  Comparison& comparison =
      result.comparison.emplace(compare_loop(*result.loop, stated, loop_samples));
  if (comparison.motion) {
    result.loop->give_up({*comparison.motion});
    result.identified = {};
    return;
  }
  // What the voltage tells needs no trust in the file's gains.
  if (direct.L_d || direct.L_q) {
    const bool contradicts = comparison.outcome == Comparison::Outcome::differs &&
                             of_winding.outcome == Comparison::Outcome::agrees;
    if (contradicts) comparison.outcome = Comparison::Outcome::unexplained;
    if (of_winding.outcome == Comparison::Outcome::differs && result.loop->decided())
      comparison.outcome = of_winding.outcome;
    comparison.values = of_winding.values;
    return;
  }
  result.identified = comparison.identified;
  if (!comparison.adjusted) result.identified.delay = direct.delay;
}

}  // namespace

bool Identification::decided() const {
  return loop ? loop->decided() : winding && tells_winding(*winding);
}

std::optional<int> Identification::shift() const {
  if (!loop || !loop->model || !loop->decided() || !identified.delay) return std::nullopt;
  return comparison && comparison->adjusted ? comparison->adjusted->shift : loop->model->shift;
}

bool has_reference(const CurrentLog& log) {
  const auto is_asked = [](double value) { return std::abs(value) > 0; };
  return std::ranges::any_of(log.d.reference, is_asked) ||
         std::ranges::any_of(log.q.reference, is_asked);
}

Identification identify(CurrentLog log, std::optional<double> loop_rate,
                        std::optional<StatedDrive> stated) {
  Identification result{
      .log = std::move(log), .stated_rate = loop_rate, .stated = std::move(stated)};
  const double rate = result.log.sampling_frequency;
  const double ratio = rate / loop_rate.value_or(std::min(rate, fastest_loop / 4));
  if (loop_rate ? ratio > 1.9 : rate > fastest_loop) result.rows = Rows::faster;
  if (ratio < 0.55) result.rows = Rows::slower;
  if (result.log.from_probe || (result.stated && !could_be_of_loop(ratio)))
    result.rows = Rows::loop_samples;
  const bool loop_samples = result.rows == Rows::loop_samples;
  result.loop_rate = loop_samples ? rate : loop_rate;

  fit_log(result);
  if (!result.stated) return result;
  const Identified direct = result.identified;
  compare_with_stated(result, *result.stated);
  // Of the two delays that such a firmware may have, the log has now told which it is.
  if (const std::optional<Estimate> delay = result.identified.delay;
      result.stated->may_load_early && delay && delay->value < 0.75) {
    result.stated->spec.drive.update_delay_periods = 0.5;
    result.identified = direct;
    compare_with_stated(result, *result.stated);
  }
  return result;
}

}  // namespace pmsm_synth
