#include "analysis/identify/loop_signs.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>

namespace pmsm_synth {
namespace {

/// What the integrator does while the voltage is at its limit.
enum class Windup { unwinds, stops, runs_on };

/// The parameters of a limited loop.
struct Limited {
  Limited(const Parameters& x, Windup kind)
      : K(std::exp(x[0])),
        delay(std::fmin(std::abs(x[1]), 6.9)),
        decay(std::exp(std::min(x[2], 2.0))),
        integral(-std::expm1(-std::exp(x[2] + x[3]))),
        limit(std::exp(x[4])),
        unwinding(kind == Windup::unwinds ? std::min(std::exp(x[2] + x[3] + x[5]), 1.0) : 0),
        windup(kind) {}

  double K;
  double delay;
  double decay;
  double integral;
  double limit;      ///< of the push: the change of current that a voltage gives in one period
  double unwinding;  ///< the share of the excess that is taken off the integrator
  Windup windup;
};

/// Returns the largest push that the controller asked for.
double run_limited(const Limited& loop, int shift, const Stretch& stretch,
                   std::span<double> current) {
  const auto whole = static_cast<std::size_t>(loop.delay);
  const double loss = -std::expm1(-loop.decay);
  const double newer =
      -std::expm1(-loop.decay * (1 - (loop.delay - static_cast<double>(whole)))) / loss;
  double i = stretch.level;
  double integrator = loss * i + 1e-100;
  std::array<double, 8> pushes{};
  pushes.fill(integrator);
  double most = 0;
  for (std::size_t k = 0; k < current.size(); ++k) {
    current[k] = i;
    const double proportional = loop.K * (stretch.asked(k, shift) - i + 1e-100);
    const double wanted = proportional + integrator;
    const double given = pushes[k % 8] = std::clamp(wanted, -loop.limit, loop.limit);
    most = std::max(most, std::abs(wanted));
    // It stops over a tenth of the limit, as a search needs a slope.
    const double running = loop.windup == Windup::stops
                               ? std::max(1 - 10 * std::abs(given - wanted) / loop.limit, 0.0)
                               : 1;
    integrator += running * loop.integral * proportional + loop.unwinding * (given - wanted);
    if (loop.windup != Windup::runs_on)
      integrator = std::clamp(integrator, -loop.limit, loop.limit);
    i += newer * pushes[(k - whole) % 8] + (1 - newer) * pushes[(k - whole - 1) % 8] - loss * i;
  }
  return most;
}

LimitedFit fit_limited_from(const Trace& trace, const Parameters& start, int shift, Windup windup) {
  double most = 0;
  const auto residuals = [&](const Parameters& x, std::span<double> all) {
    const std::span<double> errors = all.first(all.size() - 3);
    most = 0;
    trace.whitened_errors(
        [&](const Stretch& stretch, std::span<double> current) {
          most = std::max(most, run_limited(Limited(x, windup), shift, stretch, current));
        },
        errors);
    std::ranges::copy(std::array{(x[2] - start[2]) / 3, x[3] / 2, x[5] / 3}, all.last(3).begin());
  };
  const Fitted fit = least_squares({.residuals = residuals,
                                    .rows = trace.rows() + 3,
                                    .start = start,
                                    .most_iterations = 25,
                                    .with_covariance = false});
  std::vector<double> all(trace.rows() + 3);
  residuals(fit.x, all);
  return {fit.cost, Limited(fit.x, windup).limit / most};
}

/// Calls `visit(stretch, row, index)` for each row, with its index in a series over the trace.
template <typename Visit>
void for_each_row(const Trace& trace, Visit visit) {
  std::size_t index = 0;
  for (const Stretch& stretch : trace.stretches) {
    for (std::size_t k = 0; k < stretch.current.size(); ++k) visit(stretch, k, index++);
  }
}

}  // namespace

std::optional<double> clipped_reading(const Trace& trace) {
  for (const double side : {1.0, -1.0}) {
    double end = -HUGE_VAL;
    for_each_row(trace, [&](const Stretch& s, std::size_t k, std::size_t) {
      end = std::max(end, side * s.current[k]);
    });
    int run = 0;
    int stuck = 0;
    double beyond = 0;
    for_each_row(trace, [&](const Stretch& s, std::size_t k, std::size_t) {
      run = side * s.current[k] == end ? run + 1 : 0;
      if (run < 3) return;
      ++stuck;
      beyond += side * s.asked(k, trace.lag) - end;
    });
    // A clean log settles at its reference, and one on another scale does so in proportion.
    if (stuck >= 4 && beyond / stuck > 0.03 * trace.swing && end > 0 && trace.gain > 0.3)
      return side * end;
  }
  return std::nullopt;
}

std::optional<double> voltage_ceiling(const Trace& trace, const std::vector<double>& voltage) {
  if (voltage.empty()) return std::nullopt;
  double ceiling = 0;
  for_each_row(trace, [&](const Stretch& s, std::size_t k, std::size_t) {
    ceiling = std::max(ceiling, std::abs(voltage[s.first + k]));
  });
  // Until the current answers, a P controller holds its voltage too, so the run has to be longer.
  int run = 0;
  double from = 0;
  bool stuck = false;
  for_each_row(trace, [&](const Stretch& s, std::size_t k, std::size_t) {
    run = std::abs(voltage[s.first + k]) > 0.9995 * ceiling ? run + 1 : 0;
    if (run == 1) from = s.current[k];
    stuck =
        stuck || (run > 3 && std::abs(s.current[k] - from) > 0.15 * trace.swing &&
                  std::abs(s.reference[k] - s.current[k]) < 0.7 * std::abs(s.reference[k] - from));
  });
  return stuck && ceiling > 0 ? std::optional(ceiling) : std::nullopt;
}

LimitedFit fit_limited(const Trace& trace, const std::vector<LoopModel>& models) {
  const LoopModel& best = *std::ranges::min_element(models, {}, &LoopModel::cost);
  const std::vector<double> smooth = trace.predicted(best.predictor());
  double steepest = 0;
  double highest = 0;
  for_each_row(trace, [&](const Stretch&, std::size_t k, std::size_t index) {
    if (k > 0) steepest = std::max(steepest, std::abs(smooth[index] - smooth[index - 1]));
    highest = std::max(highest, std::abs(smooth[index]));
  });
  LimitedFit result;
  if (!(steepest > 0)) return result;
  // A ramp makes the first look see a lag that is not there.
  std::vector<int> shifts{0, 1};
  if (trace.lag < 1 || trace.lag > 4) shifts.push_back(trace.lag - 2);
  for (const int shift : shifts) {
    for (const double decay : {0.01, 0.06, 0.25}) {
      const double limit = std::max(0.9 * steepest, 1.1 * decay * highest);
      const double K = std::min(2.5 * steepest / trace.swing + 0.05, 0.35);
      for (const Windup windup : {Windup::unwinds, Windup::stops, Windup::runs_on}) {
        const LimitedFit fit = fit_limited_from(
            trace, {std::log(K), 0.9, std::log(decay), 0, std::log(limit), 0}, shift, windup);
        if (fit.cost < result.cost) result = fit;
      }
    }
  }
  return result;
}

double cross_coupling(const Trace& trace, const std::vector<double>& fitted, const AxisLog& other) {
  if (other.current.empty()) return 0;
  double largest = 0;
  // The other axis' loop takes the disturbance out again, sooner or later.
  for (const double slowness : {1, 4, 16, 64}) {
    const double keep = std::exp(-1 / (slowness * (trace.time_constant + 1)));
    const double follow = -std::expm1(-1 / (trace.time_constant + 1));
    double passed = 0;
    double x = 0;
    std::array<double, 6> sums{};  // of 1, x, y, xx, xy and yy
    double low = 0;
    double high = 0;
    bool asked = false;
    for_each_row(trace, [&](const Stretch& s, std::size_t k, std::size_t index) {
      passed = k == 0 ? 0 : keep * passed + fitted[index] - fitted[index - 1] + 1e-100;
      x = k == 0 ? 0 : x + follow * (passed - x);
      const double y = other.current[s.first + k];
      asked = asked || (!other.reference.empty() &&
                        std::abs(other.reference[s.first + k] - other.reference[s.first]) >
                            0.02 * trace.swing);
      if (std::isnan(y)) return;
      const std::array terms{1.0, x, y, x * x, x * y, y * y};
      for (std::size_t j = 0; j < sums.size(); ++j) sums[j] += terms[j];
      low = std::min(low, x);
      high = std::max(high, x);
    });
    const double xx = sums[3] - sums[1] * sums[1] / sums[0];
    const double xy = sums[4] - sums[1] * sums[2] / sums[0];
    const double yy = sums[5] - sums[2] * sums[2] / sums[0];
    if (!asked && xy * xy / (xx * yy) > std::max(0.2, 60 / sums[0]))
      largest = std::max(largest, std::abs(xy / xx) * std::max(high, -low) / trace.swing);
  }
  return largest;
}

Tone strongest_tone(const Trace& trace, const std::vector<double>& errors) {
  const std::span part(errors.data(),
                       std::min<std::size_t>(trace.stretches.front().current.size(), 1024));
  const auto rows = static_cast<double>(part.size());
  Tone tone;
  // From four periods in the part, on a grid fine enough to lose little between its points.
  for (std::size_t bin = 12; bin < 3 * part.size() / 2; ++bin) {
    const double frequency = two_pi * static_cast<double>(bin) / (3 * rows);
    const std::complex<double> turn = std::polar(1.0, frequency);
    std::complex<double> sum;
    for (const double error : part) sum = sum * turn + (std::isnan(error) ? 0 : error);
    if (2 * std::abs(sum) / rows > tone.amplitude) tone = {frequency, 2 * std::abs(sum) / rows};
  }
  // In fewer rows, noise alone has such a peak.
  if (part.size() >= 100) tone.share = std::pow(tone.amplitude / rms_of(part), 2) / 2;
  return tone;
}

}  // namespace pmsm_synth
