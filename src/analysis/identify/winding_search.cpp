#include "analysis/identify/winding_search.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <optional>
#include <utility>

#include "numerics/search.hpp"

namespace pmsm_synth {
namespace {

/// Few drives are later than this many periods, but an oscilloscope's samples may be.
constexpr std::size_t usual_delay = 9;

bool is_inductance(WindingField field) { return field == &Winding::L_d || field == &Winding::L_q; }

double largest_voltage(const WindingRows& rows) {
  double largest = 0;
  for (std::size_t k = 0; k < rows.length(); ++k) {
    const double other = rows.axes().size() > 1 ? rows.voltage(k + rows.length()) : 0;
    if (const double size = std::hypot(rows.voltage(k), other); size > largest) largest = size;
  }
  return largest;
}

/// A change of `field` that makes a clear difference.
double scale_of(WindingField field, const Winding& winding, const WindingRows& rows) {
  const double L = std::min(winding.L_d, winding.L_q);
  const auto length = static_cast<double>(rows.length());
  const double R = std::abs(winding.R) + 3 * L / length;
  if (field == &Winding::R) return R;
  if (field == &Winding::elastance) return L * std::min(std::pow(R / L + 20 / length, 2), 1.0);
  if (field == &Winding::stiffness) return std::abs(winding.elastance) / winding.L_q + 1e-6;
  if (field == &Winding::damping) return 0.1;
  if (field == &Winding::speed) return std::min(R / L, 1.0);
  if (field == &Winding::emf_slope) return largest_voltage(rows) / length;
  if (field == &Winding::dead_voltage || field == &Winding::ceiling)
    return 0.3 * largest_voltage(rows);
  return field == &Winding::filter_pole ? 0.3 : 1;
}

/// The best of a grid of `decays`, which are R/L, and of delays. At each, the current is linear in
/// the gain. Empty if at none it follows the voltage with that `polarity`.
std::optional<Winding> coarse_winding(const WindingRows& rows, const std::vector<double>& decays,
                                      double polarity, std::size_t most_delay) {
  std::vector<double> unforced(rows.size());
  std::vector<double> forced(rows.size());
  std::optional<Winding> best;
  double least = std::numeric_limits<double>::infinity();
  const auto longest = static_cast<int>(std::min(most_delay, rows.length() / 4));
  for (const double decay : decays) {
    rows.residuals({.R = decay, .polarity = 0}, unforced);
    const double all = std::inner_product(unforced.begin(), unforced.end(), unforced.begin(), 0.0);
    for (int whole = 0; whole < longest; whole += std::max(1, whole / 4)) {
      const double delay = whole + 0.5;
      rows.residuals({.R = decay, .delay = delay, .polarity = polarity}, forced);
      double along = 0;
      double square = 0;
      for (std::size_t k = 0; k < forced.size(); ++k) {
        along += (unforced[k] - forced[k]) * unforced[k];
        square += (unforced[k] - forced[k]) * (unforced[k] - forced[k]);
      }
      // A periodic voltage fits as well a cycle later, so a long delay has to fit clearly better.
      const double cost = (all - along * along / square) * (1 + 0.002 * delay) + 1e-4 * all * delay;
      const double L = square / along;
      if (!(cost < least) || !std::isnormal(L) || L < 0) continue;
      least = cost;
      best = {.R = decay * L, .L_d = L, .L_q = L, .delay = delay, .polarity = polarity};
    }
  }
  return best;
}

/// Whether each residual resembles the one before it.
bool leaves_more_than_noise(const WindingRows& rows, const FittedWinding& fit) {
  std::vector<double> left(rows.size());
  rows.residuals(fit.best(), left);
  return std::inner_product(left.begin() + 1, left.end(), left.begin(), 0.0) > 0.2 * fit.cost();
}

/// R, L and the delay for one `polarity`.
FittedWinding polar_winding(const WindingRows& rows, const std::vector<WindingField>& free,
                            double polarity, std::size_t most_delay) {
  const std::vector<double> decays = log_grid(1 / static_cast<double>(rows.length()), 3, 12);
  FittedWinding best(rows, coarse_winding(rows, decays, polarity, most_delay).value_or(Winding{}),
                     free, FittedWinding::Work::values);
  const auto try_from = [&](const Winding& start) {
    if (FittedWinding trial(rows, start, free, FittedWinding::Work::values);
        trial.cost() < best.cost())
      best = trial;
  };
  // A grid's time constant can be too far off to show the delay.
  const double decay = std::clamp(best.best().R / best.best().L_d, decays.front(), decays.back());
  if (const auto start = coarse_winding(rows, {decay}, polarity, most_delay)) try_from(*start);
  // The cost has a kink at each whole delay, so the periods on both sides get a search too.
  const Winding found = best.best();
  for (const double step : {-1.0, 1.0}) {
    Winding start = found;
    start.delay = std::floor(found.delay) + 0.5 + step;
    if (start.delay > 0) try_from(start);
  }
  return best;
}

/// `winding` with the best of a grid of elastances, since a search cannot feel its way to a
/// resonance.
Winding with_rotor(const WindingRows& rows, Winding winding) {
  std::vector<double> residuals(rows.size());
  Winding best = winding;
  double least = std::numeric_limits<double>::infinity();
  for (const double resonance : log_grid(1 / static_cast<double>(rows.length()), 0.7, 66)) {
    winding.elastance = resonance * resonance * winding.L_q;
    rows.residuals(winding, residuals);
    const double cost =
        std::inner_product(residuals.begin(), residuals.end(), residuals.begin(), 0.0);
    if (cost < least) best = winding;
    least = std::min(least, cost);
  }
  return best;
}

/// Where to start the search with `field` set free.
std::vector<Winding> starts_for(WindingField field, Winding winding, const WindingRows& rows) {
  std::vector<Winding> starts;
  const auto add = [&](double value) {
    winding.*field = value;
    starts.push_back(winding);
  };
  if (field == &Winding::angle) {
    add(0.01);
    // Along axes that are askew, a plain fit finds two inductances that are too much alike.
    const double L = std::sqrt(winding.L_d * winding.L_q);
    winding.L_d = L / 1.2;
    winding.L_q = L * 1.2;
    winding.elastance = 0;
    for (const double angle : {0.8, -0.8}) add(angle);
  } else if (field == &Winding::ceiling) {
    for (const double share : {0.9, 0.5}) add(share * largest_voltage(rows));
  } else if (field == &Winding::filter_pole) {
    // Part of what seemed delay is then the filter's lag.
    for (const double pole : {0.05, 0.35}) {
      winding.delay -= pole;
      add(pole);
    }
  } else if (field == &Winding::elastance) {
    add(0);
    starts.push_back(with_rotor(rows, winding));
  } else {
    add(0);
  }
  return starts;
}

/// `base` with `field` set free, if that explains more than chance would and can be so.
std::optional<FittedWinding> extended(const WindingRows& rows, const FittedWinding& base,
                                      WindingField field, double signal) {
  std::vector<WindingField> free = base.free();
  free.push_back(field);
  for (const WindingField L : {&Winding::L_d, &Winding::L_q}) {
    if (field == &Winding::angle && !base.frees(L)) free.push_back(L);
  }
  std::optional<FittedWinding> best;
  for (const Winding& start : starts_for(field, base.best(), rows)) {
    FittedWinding trial(rows, start, free, FittedWinding::Work::values);
    if (!best || trial.cost() < best->cost()) best = std::move(trial);
  }
  const double gain = base.rms() * base.rms() - best->rms() * best->rms();
  const double chance = 12 * best->rms() * best->rms() * best->rms() * best->rms() / best->cost();
  if (!(gain > chance && gain > 1e-8 * signal * signal)) return std::nullopt;

  FittedWinding fit(rows, best->best(), free);
  const Estimate found = fit.estimate(field);
  // At right angles the axes are each other's, and a ceiling counts from the largest voltage down.
  double size = found.value;
  if (field == &Winding::angle) size = std::abs(std::remainder(found.value, std::acos(0.0)));
  for (const WindingField signed_field :
       {&Winding::speed, &Winding::emf_slope, &Winding::q_delay, &Winding::q_pole}) {
    if (field == signed_field) size = std::abs(size);
  }
  if (field == &Winding::ceiling) size = std::min(size, largest_voltage(rows) - size);
  // Where R and L can stand in for these two, it is their intervals that have to show it.
  const bool widens = field == &Winding::filter_pole || field == &Winding::dead_voltage;
  if (!(size > (widens ? 0.3 : 1.8) * found.half_width)) return std::nullopt;
  // A dead time that only trades with R is no finding.
  const Estimate R = fit.estimate(&Winding::R);
  if (field == &Winding::dead_voltage && R.value < 2 * R.half_width &&
      base.estimate(&Winding::R).half_width < 0.25 * base.best().R)
    return std::nullopt;
  // A ceiling can also trim a few peaks to suit the noise.
  if (field == &Winding::ceiling && fit.cost() > 0.6 * base.cost()) return std::nullopt;
  return fit;
}

}  // namespace

FittedWinding::FittedWinding(const WindingRows& rows, const Winding& start,
                             std::vector<WindingField> free, Work work)
    : start_(start), free_(std::move(free)) {
  for (const WindingField field : free_) scales_.push_back(scale_of(field, start, rows));
  int most_iterations = work == Work::values ? 12 : 20;
  // A long log starts from the fit to a part of it.
  if (rows.size() > 200'000) most_iterations = 4;
  fitted_ = least_squares(
      {.residuals = [&](const Parameters& x, std::span<double> r) { rows.residuals(at(x), r); },
       .rows = rows.size(),
       .start = Parameters(free_.size()),
       .projected = rows.projected(),
       .most_iterations = work == Work::intervals ? 0 : most_iterations,
       .with_covariance = work != Work::values});
}

bool FittedWinding::frees(WindingField field) const { return std::ranges::count(free_, field) > 0; }

Winding FittedWinding::at(const Parameters& x) const {
  Winding winding = start_;
  for (std::size_t k = 0; k < free_.size(); ++k) {
    double& value = winding.*free_[k];
    value = is_inductance(free_[k]) ? value * std::exp(x[k]) : value + scales_[k] * x[k];
  }
  // An axis without a voltage of its own is taken to be like the other.
  if (!frees(&Winding::L_d)) winding.L_d = winding.L_q;
  if (!frees(&Winding::L_q)) winding.L_q = winding.L_d;
  return winding;
}

Estimate FittedWinding::estimate(const std::function<double(const Winding&)>& figure) const {
  return {figure(best()), fitted_.half_width([&](const Parameters& x) { return figure(at(x)); })};
}

std::size_t memory_of(const Winding& winding) {
  const double fading = winding.filter_pole > 0.01 ? -4 / std::log(winding.filter_pole) : 0;
  return static_cast<std::size_t>(std::max(winding.delay, 0.0) + 2.5 + fading);
}

FittedWinding with_free_rotor(const WindingRows& rows, const FittedWinding& plain) {
  std::vector<WindingField> free = plain.free();
  free.push_back(&Winding::elastance);
  FittedWinding fit(rows, with_rotor(rows, plain.best()), free);
  if (leaves_more_than_noise(rows, fit)) {
    // A light rotor has bent the plain fit, and its friction blurs the resonance.
    std::vector<WindingField> more = free;
    more.push_back(&Winding::damping);
    for (const double resonance : log_grid(0.04, 0.6, 7)) {
      Winding start = plain.best();
      start.L_q *= 1 + resonance * resonance;
      start.elastance = resonance * resonance * start.L_q;
      start.damping = 0.3 * resonance;
      const FittedWinding trial(rows, start, more, FittedWinding::Work::values);
      if (trial.best().elastance > 0 && trial.cost() < 0.9 * fit.cost())
        fit = {rows, trial.best(), more};
    }
    free = fit.free();
  }
  const Estimate elastance = fit.estimate(&Winding::elastance);
  if (elastance.value < 0) {
    // No rotor has less than none, but the intervals are to allow for a little.
    Winding locked = plain.best();
    locked.elastance = 1e-12 * locked.L_q;
    return {rows, locked, free, FittedWinding::Work::intervals};
  }
  if (elastance.value < 3 * elastance.half_width) return fit;
  // The stiffness shares the resonance with the elastance.
  Winding start = fit.best();
  start.stiffness = std::min(0.2 * start.elastance / start.L_q, 0.1);
  start.elastance *= 0.8;
  free.push_back(&Winding::stiffness);
  return {rows, start, free};
}

FittedWinding plain_winding(WindingRows& rows) {
  std::vector<WindingField> free{&Winding::R, &Winding::delay};
  if (rows.is_excited(0)) free.push_back(&Winding::L_d);
  if (rows.is_excited(1)) free.push_back(&Winding::L_q);
  rows.set_memory(5);
  FittedWinding fit = polar_winding(rows, free, 1, usual_delay);
  // A periodic voltage also fits a cycle later, and with the other sign half a cycle later. So a
  // long delay and a reversed current have to fit clearly better, if more than noise is left.
  if (leaves_more_than_noise(rows, fit) || fit.best().delay > 4) {
    const FittedWinding reversed = polar_winding(rows, free, -1, usual_delay);
    if (reversed.cost() < 0.7 * fit.cost()) fit = reversed;
    const FittedWinding late = polar_winding(rows, free, 1, 100);
    if (late.cost() < 0.3 * fit.cost()) fit = late;
  }
  rows.set_memory(memory_of(fit.best()) + 1);
  return {rows, fit.best(), free, FittedWinding::Work::values};
}

FittedWinding full_winding(const WindingRows& rows, const FittedWinding& plain,
                           std::vector<WindingField> candidates, double signal) {
  FittedWinding fit = plain;
  for (;;) {
    std::optional<FittedWinding> best;
    WindingField chosen = nullptr;
    for (const WindingField field : candidates) {
      std::optional<FittedWinding> trial = extended(rows, fit, field, signal);
      if (!trial || (best && best->cost() <= trial->cost())) continue;
      best = std::move(trial);
      chosen = field;
    }
    if (!best) return fit;
    fit = *best;
    std::erase(candidates, chosen);
  }
}

}  // namespace pmsm_synth
