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
  const double R = std::abs(winding.R) + 3 * L / static_cast<double>(rows.length());
  if (field == &Winding::R) return R;
  if (field == &Winding::elastance) return R * std::min(R / L, 1.0);
  if (field == &Winding::speed) return std::min(R / L, 1.0);
  if (field == &Winding::dead_voltage || field == &Winding::ceiling)
    return 0.3 * largest_voltage(rows);
  return field == &Winding::filter_pole ? 0.3 : 1;
}

/// The best of a grid of time constants and delays. At each, the current is linear in the gain.
Winding coarse_winding(const WindingRows& rows) {
  std::vector<double> unforced(rows.size());
  std::vector<double> forced(rows.size());
  Winding best;
  double least = std::numeric_limits<double>::infinity();
  for (const double decay : log_grid(1 / static_cast<double>(rows.length()), 3, 12)) {
    rows.residuals({.R = decay, .polarity = 0}, unforced);
    const double all = std::inner_product(unforced.begin(), unforced.end(), unforced.begin(), 0.0);
    for (double delay = 0.5; delay < std::min(100.0, static_cast<double>(rows.length()) / 4);
         delay += std::max(1.0, std::floor(delay / 4))) {
      rows.residuals({.R = decay, .delay = delay}, forced);
      double along = 0;
      double square = 0;
      for (std::size_t k = 0; k < forced.size(); ++k) {
        along += (unforced[k] - forced[k]) * unforced[k];
        square += (unforced[k] - forced[k]) * (unforced[k] - forced[k]);
      }
      // A periodic voltage fits as well half a cycle later with the other sign, so a long delay
      // and a reversed current have to fit clearly better.
      const double handicap = (1 + 0.02 * std::log2(1 + delay)) * (along < 0 ? 1.1 : 1);
      const double cost = (all - along * along / square + 0.003 * all * delay) * handicap;
      if (!(cost < least) || !std::isnormal(square / along)) continue;
      least = cost;
      const double L = std::abs(square / along);
      best = {.R = decay * L, .L_d = L, .L_q = L, .delay = delay, .polarity = along < 0 ? -1. : 1.};
    }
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
    for (const double angle : {0.01, 0.8, -0.8}) add(angle);
  } else if (field == &Winding::ceiling) {
    for (const double share : {0.9, 0.5}) add(share * largest_voltage(rows));
  } else if (field == &Winding::filter_pole) {
    // Part of what seemed delay is then the filter's lag.
    for (const double pole : {0.05, 0.35}) {
      winding.delay -= pole;
      add(pole);
    }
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
    FittedWinding trial(rows, start, free, false);
    if (!best || trial.cost() < best->cost()) best = std::move(trial);
  }
  const double gain = base.rms() * base.rms() - best->rms() * best->rms();
  const double chance = 12 * best->rms() * best->rms() * best->rms() * best->rms() / best->cost();
  if (!(gain > chance && gain > 1e-6 * signal * signal)) return std::nullopt;

  FittedWinding fit(rows, best->best(), free);
  const Estimate found = fit.estimate(field);
  // At right angles the axes are each other's, and a ceiling counts from the largest voltage down.
  double size = found.value;
  if (field == &Winding::angle) size = std::abs(std::remainder(found.value, std::acos(0.0)));
  if (field == &Winding::speed) size = std::abs(found.value);
  if (field == &Winding::ceiling) size = std::min(size, largest_voltage(rows) - size);
  if (!(size > 1.8 * found.half_width)) return std::nullopt;
  return fit;
}

}  // namespace

FittedWinding::FittedWinding(const WindingRows& rows, const Winding& start,
                             std::vector<WindingField> free, bool with_intervals)
    : start_(start), free_(std::move(free)) {
  for (const WindingField field : free_) scales_.push_back(scale_of(field, start, rows));
  fitted_ = least_squares(
      {.residuals = [&](const Parameters& x, std::span<double> r) { rows.residuals(at(x), r); },
       .rows = rows.size(),
       .start = Parameters(free_.size()),
       .projected = rows.projected(),
       .most_iterations = rows.size() > 200'000 ? 8 : 30,
       .with_covariance = with_intervals});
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

FittedWinding plain_winding(WindingRows& rows) {
  std::vector<WindingField> free{&Winding::R, &Winding::delay};
  if (rows.is_excited(0)) free.push_back(&Winding::L_d);
  if (rows.is_excited(1)) free.push_back(&Winding::L_q);
  rows.set_memory(4);
  const Winding coarse = coarse_winding(rows);
  rows.set_memory(memory_of(coarse) + 1);
  // The cost has a kink at each whole delay, so the periods on both sides get a search too.
  FittedWinding best(rows, coarse, free, false);
  const Winding first = best.best();
  for (const double step : {-1.0, 1.0}) {
    Winding start = first;
    start.delay = std::floor(first.delay) + 0.5 + step;
    if (start.delay < 0) continue;
    if (FittedWinding trial(rows, start, free, false); trial.cost() < best.cost()) best = trial;
  }
  return best;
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
