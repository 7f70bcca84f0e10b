#include "input/logs/log_time.hpp"

#include <algorithm>
#include <cmath>

namespace pmsm_synth {
namespace {

/// A longer gap is not bridged, but starts a new stretch.
constexpr double longest_gap = 32;

/// The usual distance between two stamps: the mean of those near the median, which holds for
/// rounded stamps too. Sets `coarse` if many stamps repeat.
double usual_step(const std::vector<double>& stamps, bool& coarse) {
  constexpr std::size_t enough = 100'000;
  std::vector<double> steps;
  for (std::size_t k = 1; k < stamps.size() && steps.size() < enough; ++k) {
    if (stamps[k] >= stamps[k - 1]) steps.push_back(stamps[k] - stamps[k - 1]);
  }
  std::ranges::sort(steps);
  if (steps.empty() || !(steps.back() > 0)) return 0;
  const auto first_tick = std::ranges::upper_bound(steps, 0.0);
  coarse = steps[steps.size() / 20] == 0;
  // Below the median, as up to half of all rows may follow a drop.
  const double typical = *(first_tick + (steps.end() - first_tick) * 2 / 5);
  double sum = 0;
  double count = 0;
  for (const double step : steps) {
    if (coarse ? step > 4 * typical : std::abs(step / typical - 1) > 0.75) continue;
    sum += step;
    ++count;
  }
  return sum / count;
}

/// Carries on past the end of a counter's range, which is a power of 2 or of 10 ticks, or a minute.
void unwrap(std::vector<double>& stamps, double step) {
  double added = 0;
  for (std::size_t k = 1; k < stamps.size(); ++k) {
    const double fall = stamps[k - 1] - added - stamps[k];
    // A clock that starts again at zero has not wrapped, but begun another capture.
    if (fall > longest_gap * step && stamps[k] != stamps.front()) {
      for (const double range : {std::exp2(std::ceil(std::log2(fall))),
                                 std::pow(10, std::ceil(std::log10(fall))), 60.0}) {
        if (range <= fall || range - fall > 4.5 * step) continue;
        added += range;
        break;
      }
    }
    stamps[k] += added;
  }
}

/// How many steps lead from the time `before` to row `k`. A drop makes the following rows late
/// too, and jitter does not.
double steps_to(const std::vector<double>& stamps, std::size_t k, double before, double step) {
  double least = (stamps[k] - before) / step;
  for (std::size_t j = 1; j < 4 && k + j < stamps.size() && stamps[k + j] >= stamps[k]; ++j)
    least = std::min(least, (stamps[k + j] - before) / step - static_cast<double>(j));
  return std::max(std::round(least), 1.0);
}

/// Follows the stamps with a clock of its own, which they pull on only gently.
void place_rows(const std::vector<double>& stamps, const std::vector<std::size_t>& breaks,
                TimeGrid& grid) {
  grid.places.assign(stamps.size(), 0);
  grid.segment_starts = {0};
  grid.dropped = 0;
  double clock = stamps.front();
  for (std::size_t k = 1; k < stamps.size(); ++k) {
    const double steps = grid.coarse ? 1 : steps_to(stamps, k, clock, grid.step);
    const bool apart = !(steps <= longest_gap) || stamps[k] < stamps[k - 1] - 2 * grid.step ||
                       std::ranges::binary_search(breaks, k);
    const std::size_t advance = apart ? 1 : static_cast<std::size_t>(steps);
    grid.places[k] = grid.places[k - 1] + advance;
    grid.dropped += advance - 1;
    if (apart) grid.segment_starts.push_back(grid.places[k]);
    clock = apart ? stamps[k] : std::lerp(clock + steps * grid.step, stamps[k], 0.2);
  }
}

/// The slope of the stamps over the places, with a line of its own for each stretch.
void fit_step(const std::vector<double>& stamps, TimeGrid& grid) {
  double xx = 0;
  double xy = 0;
  double yy = 0;
  for (std::size_t first = 0, end = 0; first < stamps.size(); first = end) {
    double x_sum = 0;
    double y_sum = 0;
    do {
      const auto x = static_cast<double>(grid.places[end] - grid.places[first]);
      const double y = (stamps[end] - stamps[first]) / grid.step - x;
      x_sum += x;
      y_sum += y;
      xx += x * x;
      xy += x * y;
      yy += y * y;
    } while (++end < stamps.size() &&
             !std::ranges::binary_search(grid.segment_starts, grid.places[end]));
    const auto count = static_cast<double>(end - first);
    xx -= x_sum * x_sum / count;
    xy -= x_sum * y_sum / count;
    yy -= y_sum * y_sum / count;
  }
  if (!(xx > 0)) return;
  grid.step *= 1 + xy / xx;
  grid.jitter = std::sqrt(std::max(yy - xy * xy / xx, 0.0) / static_cast<double>(stamps.size()));
  grid.step_error = grid.jitter / std::sqrt(xx);
}

}  // namespace

TimeGrid time_grid(std::vector<double> stamps, const std::vector<std::size_t>& breaks) {
  TimeGrid grid;
  grid.step = usual_step(stamps, grid.coarse);
  if (!std::isnormal(grid.step)) return {};
  grid.start = stamps.front();
  unwrap(stamps, grid.step);
  for (int pass = 0; pass < 2; ++pass) {
    place_rows(stamps, breaks, grid);
    fit_step(stamps, grid);
    if (!std::isnormal(grid.step) || grid.step < 0) return {};
  }
  return grid;
}

}  // namespace pmsm_synth
