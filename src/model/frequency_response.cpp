#include "pmsm_synth/model/frequency_response.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/search.hpp"

namespace pmsm_synth {

double FrequencyResponse::peak() const {
  return std::sqrt(maximum([&](double f) { return std::norm(at(f)); }, grid).value);
}

double FrequencyResponse::lowest_gain(double frequency) const {
  std::vector<double> band(grid.begin(), std::ranges::lower_bound(grid, frequency));
  band.push_back(frequency);
  return std::sqrt(minimum([&](double f) { return std::norm(at(f)); }, band).value);
}

double FrequencyResponse::bandwidth() const {
  const Function shortfall = [&](double f) { return 0.5 - std::norm(at(f)); };
  double before = shortfall(grid.front());
  if (!(before < 0)) return 0;
  bool falling = false;
  for (std::size_t k = 1; k < grid.size(); ++k) {
    const double now = shortfall(grid[k]);
    if (falling && now < before) {
      // A notch may reach -3 dB between two points of the grid.
      const Extremum notch = local_maximum(shortfall, grid[k - 2], grid[k]);
      if (notch.value > 0) return find_root(shortfall, grid[k - 2], notch.at).value_or(NAN);
    }
    if (now >= 0) return find_root(shortfall, grid[k - 1], grid[k]).value_or(NAN);
    falling = now > before;
    before = now;
  }
  return pi;
}

double FrequencyResponse::lag(double frequency) const {
  // The principal value is off by one turn for each crossing of the negative real axis.
  double turns = 0;
  std::complex<double> before = at(0);
  const auto move_to = [&](double f) {
    const std::complex<double> now = at(f);
    if (now.real() + before.real() < 0 && (now.imag() > 0) != (before.imag() > 0))
      turns += now.imag() > 0 ? 1 : -1;
    before = now;
  };
  for (std::size_t k = 1; k < grid.size() && grid[k] < frequency; ++k) move_to(grid[k]);
  move_to(frequency);
  return two_pi * turns - std::arg(before);
}

double FrequencyResponse::delay_matched_at(double frequency) const {
  return (lag(frequency) - pi / 4) / frequency;
}

double FrequencyResponse::equivalent_delay(double target) const {
  return std::max(delay_matched_at(bandwidth()), delay_matched_at(target));
}

std::vector<double> frequency_grid(const Motor& motor, double omega, double period,
                                   double bandwidth) {
  const double decay = motor.R * period / motor.L_max();
  std::vector<double> grid;
  grid.reserve(64);
  grid.push_back(0);
  double f = std::max(std::min(bandwidth, decay) / 8, 1e-12);
  while (f < pi) {
    grid.push_back(f);
    f += std::min(0.35 * f, 0.2);  // logarithmic at first, then even
  }
  grid.push_back(pi);
  const double turn = std::abs(std::remainder(omega * period, two_pi));
  for (const double offset : {-6.0, -3.0, -1.5, -0.8, -0.3, 0.0, 0.3, 0.8, 1.5, 3.0, 6.0}) {
    const double near = turn + offset * decay;
    if (turn > 0 && near > 0 && near < pi) grid.insert(std::ranges::upper_bound(grid, near), near);
  }
  return grid;
}

double decibels(double gain) { return 20 * std::log10(gain); }

}  // namespace pmsm_synth
