#include "numerics/search.hpp"

#include <algorithm>
#include <array>
#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/toms748_solve.hpp>
#include <cstdint>

namespace pmsm_synth {
namespace {

constexpr int max_iterations = 100;
constexpr int root_bits = 42;    // a little over 12 digits
constexpr int summit_bits = 16;  // of its place; a summit is flat, so its height gets twice as many

}  // namespace

std::vector<double> linear_grid(double first, double last, int intervals) {
  std::vector<double> grid;
  grid.reserve(static_cast<std::size_t>(intervals) + 1);
  for (int k = 0; k <= intervals; ++k)
    grid.push_back(std::lerp(first, last, static_cast<double>(k) / intervals));
  return grid;
}

std::vector<double> log_grid(double first, double last, int intervals) {
  std::vector<double> grid = linear_grid(0, std::log(last / first), intervals);
  for (double& point : grid) point = first * std::exp(point);
  grid.back() = last;
  return grid;
}

std::optional<double> find_root(const Function& f, double low, double high) {
  const double f_low = f(low);
  const double f_high = f(high);
  if (f_low == 0 || f_high == 0) return f_low == 0 ? low : high;
  if (!(f_low < 0 && f_high > 0) && !(f_low > 0 && f_high < 0)) return std::nullopt;
  std::uintmax_t iterations = max_iterations;
  const auto bracket = boost::math::tools::toms748_solve(
      f, low, high, f_low, f_high, boost::math::tools::eps_tolerance<double>(root_bits),
      iterations);
  return (bracket.first + bracket.second) / 2;
}

double last_good(const Predicate& holds, double good, double bad, double tolerance,
                 const CloseEnough& close_enough) {
  for (int k = 0; k < max_iterations / 2 && std::abs(bad - good) > tolerance * std::abs(bad); ++k) {
    if (close_enough && close_enough(good, bad)) break;
    const double middle = (good + bad) / 2;
    (holds(middle) ? good : bad) = middle;
  }
  return good;
}

std::optional<double> edge_along(Edge edge, const Predicate& holds, const std::vector<double>& path,
                                 double tolerance, const CloseEnough& close_enough) {
  const bool first = edge == Edge::first_good;
  const auto turn = std::ranges::find_if(path, [&](double point) { return holds(point) == first; });
  if (turn == (first ? path.end() : path.begin())) return std::nullopt;
  if (turn == (first ? path.begin() : path.end())) return first ? path.front() : path.back();
  return last_good(holds, first ? *turn : turn[-1], first ? turn[-1] : *turn, tolerance,
                   close_enough);
}

Extremum local_maximum(const Function& f, double low, double high) {
  // Brent's stopping rule has an absolute term, so the interval is mapped onto [0, 1].
  std::uintmax_t iterations = max_iterations;
  const auto best = boost::math::tools::brent_find_minima(
      [&](double t) { return -f(std::lerp(low, high, t)); }, 0.0, 1.0, summit_bits, iterations);
  return {.at = std::lerp(low, high, best.first), .value = -best.second};
}

Extremum maximum(const Function& f, std::span<const double> grid) {
  std::vector<double> values(grid.size());
  std::ranges::transform(grid, values.begin(), std::cref(f));
  const std::size_t last = grid.size() - 1;
  // Rounding noise on a flat stretch makes many small summits; only the highest few can win.
  std::array<std::size_t, 5> ranking{};
  std::size_t count = 0;
  for (std::size_t k = 0; k <= last; ++k) {
    if (std::isnan(values[k])) return {.at = grid[k], .value = values[k]};
    if ((k == 0 || values[k] > values[k - 1]) && (k == last || values[k] >= values[k + 1])) {
      std::size_t place = count;
      for (; place > 0 && values[k] > values[ranking[place - 1]]; --place)
        ranking[place] = ranking[place - 1];
      ranking[place] = k;
      count = std::min(count + 1, ranking.size() - 1);
    }
  }
  const std::span summits(ranking.data(), count);

  Extremum best{.at = grid[summits.front()], .value = values[summits.front()]};
  for (const std::size_t k : summits) {
    const double low = grid[k == 0 ? k : k - 1];
    const double high = grid[k == last ? k : k + 1];
    const bool at_end = k == 0 || k == last;
    if (at_end && f(std::lerp(grid[k], k == 0 ? high : low, 1e-3)) <= values[k]) continue;
    const Extremum refined = local_maximum(f, low, high);
    if (refined.value > best.value) best = refined;
  }
  return best;
}

Extremum minimum(const Function& f, std::span<const double> grid) {
  const Extremum mirrored = maximum([&](double x) { return -f(x); }, grid);
  return {.at = mirrored.at, .value = -mirrored.value};
}

double integral(const Function& f, double low, double high, int panels) {
  const std::vector<double> edges = linear_grid(low, high, panels);
  double sum = 0;
  for (std::size_t k = 1; k < edges.size(); ++k)
    sum += boost::math::quadrature::gauss<double, 20>::integrate(f, edges[k - 1], edges[k]);
  return sum;
}

}  // namespace pmsm_synth
